"""Options that several commands share."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from hrvkit.methods.registry import DEFAULT_METHOD, METHODS
from hrvkit.settings import Settings

PATH = click.Path(path_type=Path, readable=False)
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def bundle(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """One decorator out of several, listed in the order of the help."""

    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _parse_settings(_context: click.Context, _option: object, pairs: tuple[str, ...]) -> Settings:
    defaults, changes = asdict(Settings()), {}
    for pair in pairs:
        name, _, text = pair.partition("=")
        name = name.strip().replace("-", "_")
        if name not in defaults:
            raise click.BadParameter(f"{name!r} is no setting; choose from {', '.join(defaults)}.")
        kind = type(defaults[name])
        try:
            changes[name] = _TRUTH[text.lower()] if kind is bool else kind(text)
        except (KeyError, ValueError):
            example = str(defaults[name]).lower()
            raise click.BadParameter(f"{pair!r} should look like {name}={example}.") from None
    return Settings(**changes)


def _parse_roi(_context: click.Context, _option: object, text: str | None) -> object:
    if text is None:
        return None
    try:
        x, y, width, height = map(int, text.split(","))
    except ValueError:
        raise click.BadParameter("give four whole numbers, as in 200,80,120,60.") from None
    return x, y, width, height


method = click.option(
    "--method",
    type=click.Choice(list(METHODS), case_sensitive=False),
    help=f"How to find the pulse.  [default: {DEFAULT_METHOD}]",
)
settings = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_parse_settings,
    help="Change a setting; may be repeated.",
)
span = bundle(
    click.option("--start", "start_s", type=float, metavar="S", help="Begin at this second."),
    click.option("--end", "end_s", type=float, metavar="S", help="Stop at this second."),
)
fps = click.option("--fps", type=float, help="Frame rate, where the input has no times.")
face = bundle(
    click.option("--face", type=int, metavar="N", help="Follow the Nth largest face."),
    click.option(
        "--roi", metavar="X,Y,W,H", callback=_parse_roi, help="Measure this rectangle of skin."
    ),
)
quiet = click.option("--quiet", "-q", is_flag=True, help="Print errors only.")
output = bundle(
    click.option("--out", type=PATH, metavar="DIR", help="Result folder.  [default: NAME-hrvkit]"),
    click.option("--no-report", is_flag=True, help="Write no report."),
    click.option("--json", "as_json", is_flag=True, help="Print summary.json and nothing else."),
    quiet,
)


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The options that the user gave, so that the library's defaults serve for the rest."""
    return {name: value for name, value in options.items() if value not in (None, ())}
