"""Reflexes, M waves, evoked potentials and reactions."""
