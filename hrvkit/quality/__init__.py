"""Decide what a recording can carry, and say why not."""
