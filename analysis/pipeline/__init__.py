"""Study + recipe → results and tables. Pages, the command line and the report all come through here."""
