"""The Data page: bring files in, check what was understood, and label the study."""
