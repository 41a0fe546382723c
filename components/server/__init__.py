"""Callbacks and routes, and who may call them."""
