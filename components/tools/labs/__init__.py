"""Guided labs: their files, a student's way through one, its report, and handing one out."""
