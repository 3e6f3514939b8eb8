"""Readers of interval files, chosen by content."""
