"""When a muscle is on, and the measures of each activation."""
