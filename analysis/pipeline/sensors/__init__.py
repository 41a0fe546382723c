"""Forces, angles and the other channels that are measured as they were recorded."""
