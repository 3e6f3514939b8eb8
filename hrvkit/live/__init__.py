"""Measure frames as they arrive."""
