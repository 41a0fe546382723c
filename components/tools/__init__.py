"""What works on any view: pin, sweep, compare, report, lessons and script."""
