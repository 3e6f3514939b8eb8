"""From a `ColorTrace` to a `Pulse`."""
