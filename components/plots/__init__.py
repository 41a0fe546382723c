"""Panels and traces, and how they become a Plotly figure."""
