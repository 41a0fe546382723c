"""What serves only earlier releases: their names for recordings and channels, and their stored formats."""
