"""What the terminal shows."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

from hrvkit.formats.folder import summary_json
from hrvkit.hrv.estimate import Estimate
from hrvkit.result import Result

HEADLINES = {
    "mean_hr_bpm": ("Heart rate", "bpm"),
    "sdnn_ms": ("SDNN", "ms"),
    "rmssd_ms": ("RMSSD", "ms"),
    "pnn50_pct": ("pNN50", "%"),
}


@contextmanager
def progress_bar(label: str, quiet: bool) -> Iterator[Callable[[float, float | None], None] | None]:
    """Yield a function of work done and work expected, or None if nobody is watching."""
    if quiet or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, refresh_per_second=5) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total and max(done, total))


def say(line: str = "", *, err: bool = False) -> None:
    """Print one line, with whatever in a file name a terminal cannot or should not take removed."""
    encoding = (sys.stderr if err else sys.stdout).encoding or "utf-8"
    safe = "".join(char if char.isprintable() else "?" for char in line)
    click.echo(safe.encode(encoding, "replace").decode(encoding), err=err)


def table(rows: Sequence[Sequence[str]]) -> None:
    """Print aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        say("  " + "   ".join(map(str.ljust, row, widths)).rstrip())


def value_cells(estimate: Estimate, unit: str) -> list[str]:
    """An estimate and its interval."""
    if estimate.value is None:
        return ["withheld", ""]
    interval = "" if estimate.low is None else f"95%: {estimate.low:.1f} to {estimate.high:.1f}"
    return [f"{estimate.value:5.1f} {unit}", interval]


def show(result: Result, folder: Path, *, as_json: bool, quiet: bool) -> None:
    """Warnings and any refusal on stderr, the summary on stdout."""
    status, reason = result.quality["status"], result.quality["reason"]
    if not quiet:
        for warning in result.warnings:
            say(f"Warning: {warning}", err=True)
    if status == "refused":
        say(f"Refused: {reason}", err=True)
    if as_json:
        click.echo(summary_json(result.summary()), nl=False)
    elif not quiet:
        if status != "refused":
            _summary(result)
        say(f"Saved in {folder}")


def _summary(result: Result) -> None:
    method = result.settings.get("method")
    say(
        f"{result.input['name']}: {result.input['duration_s']:.0f} s, "
        f"{result.ibi.kept.sum()} of {len(result.ibi)} intervals kept"
        + (f", method {method}" if method else "")
    )
    table(
        [
            [label, *value_cells(result.metrics[name], unit)]
            for name, (label, unit) in HEADLINES.items()
        ]
    )
    if result.quality["reason"]:
        say(f"HRV withheld: {result.quality['reason']}")
