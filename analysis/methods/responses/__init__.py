"""Stimuli in a trigger channel, and the responses to them."""
