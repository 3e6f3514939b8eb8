"""Whole recipes from a trace to judged intervals, one to a file."""
