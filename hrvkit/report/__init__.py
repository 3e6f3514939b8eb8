"""Plots, and reports as HTML or PDF."""
