"""Reads a table or an array as the user says it is laid out, where no guess would do."""
