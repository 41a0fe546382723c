"""A number leads back to its signal: the stretch that it came from, with what was measured drawn on it."""
