"""From files to a study, and what users keep."""
