"""From a pulse to beats, and the `IBISeries` that holds them."""
