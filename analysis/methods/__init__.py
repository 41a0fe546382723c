"""Signal processing and statistics, as pure functions on arrays."""
