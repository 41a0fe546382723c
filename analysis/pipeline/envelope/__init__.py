"""From the raw signal to its envelope and amplitude."""
