"""Coupling between two signals, such as EEG and EMG."""
