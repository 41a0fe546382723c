"""What a recording holds, and whether it is any good."""
