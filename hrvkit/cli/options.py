"""Options that several commands share."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from hrvkit.methods.registry import DEFAULT_METHOD, METHODS, STAGES
from hrvkit.settings import CLEANERS, SPECTRA, UNITS, Settings, check_choice, settings_among

SOME_FAILED, BAD_INPUT, NO_USABLE_PULSE, INTERRUPTED = 1, 2, 3, 130
PATH = click.Path(path_type=Path, readable=False)
_BAND_EDGES = {
    "vlf": ("vlf_low_hz", "lf_low_hz"),
    "lf": ("lf_low_hz", "hf_low_hz"),
    "hf": ("hf_low_hz", "hf_high_hz"),
}
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def bundle(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """One decorator out of several, listed in the order of the help."""

    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _parse_settings(_context: click.Context, _option: object, pairs: tuple[str, ...]) -> object:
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
    return changes


def _parse_roi(_context: click.Context, _option: object, text: str | None) -> object:
    if text is None:
        return None
    try:
        x, y, width, height = map(int, text.split(","))
    except ValueError:
        raise click.BadParameter("give four whole numbers, as in 200,80,120,60.") from None
    return x, y, width, height


def _parse_spans(
    _context: click.Context, option: click.Parameter, pairs: tuple[str, ...]
) -> object:
    spans: dict[str, tuple[float, float]] = {}
    for pair in pairs:
        name, _, span = pair.rpartition("=")
        try:
            low, high = map(float, span.split(":"))
        except ValueError:
            raise click.BadParameter(f"{pair!r} should look like {option.metavar}.") from None
        if name in spans:
            raise click.BadParameter(f"{name!r} is given twice.")
        spans[name] = low, high
    return spans or None


method = click.option(
    "--method",
    type=click.Choice(list(METHODS), case_sensitive=False),
    help=f"How to find the pulse.  [default: {DEFAULT_METHOD}]",
)
stages = bundle(
    *(
        click.option(f"--{stage}", type=click.Choice(names), help="In place of the method's own.")
        for stage, names in STAGES.items()
    )
)
unchecked = click.option(
    "--unchecked", is_flag=True, help="Give the method's own numbers, and check nothing."
)
by = click.option("--by", metavar="COLUMN", help="One result for each value in this column.")
weights = click.option("--weights", type=PATH, metavar="FILE", help="For deepphys or tscan.")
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
timestamps = click.option(
    "--timestamps", type=PATH, metavar="FILE", help="A log with the time of each frame."
)
face = bundle(
    click.option("--face", type=int, metavar="N", help="Follow the Nth largest face."),
    click.option(
        "--roi", metavar="X,Y,W,H", callback=_parse_roi, help="Measure this rectangle of skin."
    ),
)
hrv = bundle(
    click.option(
        "--segment",
        "segments",
        multiple=True,
        metavar="NAME=START:END",
        callback=_parse_spans,
        help="Also analyse these seconds by themselves; may be repeated.",
    ),
    click.option(
        "--events",
        metavar="FILE",
        help="Conditions from a table of events; 'markers' takes those in the input.",
    ),
    click.option("--every", "every_s", type=float, metavar="S", help="Epochs of the time course."),
    click.option(
        "--step", "every_step_s", type=float, metavar="S", help="Slide them by this much."
    ),
    click.option("--spectrum", type=click.Choice(SPECTRA), help="How to estimate the spectrum."),
    click.option(
        "--band",
        "bands",
        multiple=True,
        metavar="NAME=LOW:HIGH",
        callback=_parse_spans,
        help="Move the edges in Hz of vlf, lf or hf, and so of its neighbour.",
    ),
    click.option(
        "--detrend",
        "hrv_detrend_lambda",
        type=float,
        metavar="LAMBDA",
        help="Detrend the intervals; 500 is usual.",
    ),
)
column = click.option("--column", help="The column to read: a name, or a number from 1.")
sampling = click.option(
    "--fs", "rate_hz", type=float, help="Samples a second, if the file does not say."
)
unit = click.option(
    "--unit", type=click.Choice(UNITS), help="What the numbers are, if it is unclear."
)
intervals = bundle(
    click.option("--clean", type=click.Choice(CLEANERS), help="Cleaning.  [default: auto]"),
    unit,
    click.option("--min-ibi", "min_ibi_ms", type=float, metavar="MS", help="Shortest to keep."),
    click.option("--max-ibi", "max_ibi_ms", type=float, metavar="MS", help="Longest to keep."),
)
of_any_input = bundle(
    *(span, hrv, settings, method, stages, unchecked, weights, fps, timestamps, face),
    *(column, sampling, intervals, by),
)
quiet = click.option("--quiet", "-q", is_flag=True, help="Print errors only.")
output = bundle(
    click.option("--out", type=PATH, metavar="DIR", help="Result folder.  [default: NAME-hrvkit]"),
    click.option("--no-report", is_flag=True, help="Write no report."),
    click.option("--json", "as_json", is_flag=True, help="Print summary.json and nothing else."),
    quiet,
)


def exit_code(status: str) -> int:
    """The exit code for a result's status."""
    return NO_USABLE_PULSE if status == "refused" else 0


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The options that the user gave, so that the library's defaults serve for the rest."""
    return {n: v for n, v in options.items() if v is not None and v is not False and v != ()}


def arguments(options: dict[str, Any]) -> dict[str, Any]:
    """Keyword arguments for the library, with every flag that is a setting gathered in one."""
    chosen = given(options)
    changes = dict(chosen.pop("settings", {}))
    changes |= {name: chosen.pop(name) for name in asdict(Settings()) if name in chosen}
    if "every_step_s" in chosen:  # the setting `step_s` is another thing
        chosen["step_s"] = chosen.pop("every_step_s")
    edges: dict[str, float] = {}
    for band, span_hz in chosen.pop("bands", {}).items():
        check_choice("band", band.lower(), _BAND_EDGES)
        for name, hz in zip(_BAND_EDGES[band.lower()], span_hz, strict=True):
            if edges.setdefault(name, hz) != hz:
                raise click.UsageError("Neighbouring bands must share their edge.")
    return chosen | {"settings": settings_among(changes | edges)}
