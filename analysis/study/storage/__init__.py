"""What users keep: studies, corrections and reports. It lives apart from the cache."""
