"""Cutting gait into cycles, and averaging them."""
