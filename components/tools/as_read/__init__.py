"""The strip that says how a study's files were read, and the panels in which each of its parts is changed."""
