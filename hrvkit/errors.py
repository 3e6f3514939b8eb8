"""The exceptions that hrvkit raises on purpose.

A message is written once, with the flags of the command line. In Python it names the arguments.
"""

import re
from collections.abc import Sequence

# Each flag's argument in Python.
_ARGUMENTS = {
    "start": "start_s",
    "end": "end_s",
    "every": "every_s",
    "step": "step_s",
    "offset": "offset_s",
    "fs": "rate_hz",
    "segment": "segments",
    "min-ibi": "min_ibi_ms",
    "max-ibi": "max_ibi_ms",
    **{name: name for name in ("fps", "face", "roi", "weights", "column", "unit", "clean")},
    **{name: name for name in ("method", "region", "filter", "rate", "rectify", "events")},
    **{name: name for name in ("unchecked", "timestamps")},
}
_FLAG = rf"(?<![\w./-])--({'|'.join(_ARGUMENTS)})(?![\w-]|\.\w)"
_WORDS = r"(?:beats-)?m?s|ticks|ns|us|none|fusion|deepphys|tscan|box"
_VALUE = rf"(?: (?:(-?\d[\d.e+]*(?<!\.)|nan|inf)|({_WORDS})|(HZ|NAME|FILE|COLUMN|[NS]))\b)?"
# Python has no argument for this flag: a DataFrame is split before it is passed.
_BY = r"--by (?:COLUMN,? here --by |(?!COLUMN))([^,.;]+)|--by COLUMN"
_COMMAND = r"'hrvkit process (\w+)(?: FILE)?([^']*)'"


class HrvkitError(Exception):
    """Base class. The message is one line that names the cause and the remedy."""

    def __init__(self, message: str = "", *more: object) -> None:
        self.command_line = str(message)  # the same message for users of the `hrvkit` command
        super().__init__(_for_python(self.command_line), *more)


class InputError(HrvkitError, ValueError):
    """An input or option cannot be used."""


class Undecided(InputError):
    """The input leaves something open that the user can settle.

    `argument` is the one that settles it, or `kind`, and `choices` are its values, where known.
    """

    def __init__(self, message: str, argument: str = "", choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.argument, self.choices = argument, tuple(choices)


class OutputError(HrvkitError):
    """A result could not be written. Whatever was there before is untouched."""


class Conflict(OutputError):
    """A result has changed since it was read, and writing would undo that change."""


def _for_python(message: str) -> str:
    def argument(found: re.Match[str]) -> str:
        name, number, word = _ARGUMENTS[found[1]], found[2], found[3]
        return f"{name}={number}" if number else f'{name}="{word}"' if word else f"`{name}`"

    message = re.sub(
        _COMMAND, lambda found: f"process_{found[1]}(){found[2] and ' with' + found[2]}", message
    )
    message = re.sub(
        _BY, lambda found: f"each group of pandas' groupby({(found[1] or 'COLUMN')!r})", message
    )
    return re.sub(_FLAG + _VALUE, argument, message)
