"""Completes what the user said of a table, which may be nothing, into layouts for the parser."""
