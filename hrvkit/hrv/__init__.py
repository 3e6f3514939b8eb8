"""From an `IBISeries` to metrics."""
