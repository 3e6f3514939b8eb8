"""The exceptions that hrvkit raises on purpose."""


class HrvkitError(Exception):
    """Base class. The message is one line that names the cause and the remedy."""


class InputError(HrvkitError, ValueError):
    """An input or option cannot be used."""


class OutputError(HrvkitError):
    """A result could not be written. Whatever was there before is untouched."""
