"""One recording as its chart shows it: segments, channels that are not EMG, and the figures that are handed in."""
