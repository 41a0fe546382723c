"""EEG–EMG coupling."""
