"""Text tables and workbooks. The guesser only proposes a layout, and the parser carries it out."""
