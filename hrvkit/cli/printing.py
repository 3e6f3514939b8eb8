"""What the terminal shows."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hrvkit.formats.folder import SEGMENTS, summary_json
from hrvkit.hrv.catalogue import CATALOGUE
from hrvkit.model.estimate import Estimate
from hrvkit.model.result import Result
from hrvkit.report.wording import (
    NOT_ECG,
    PULSE_KINDS,
    data_share_text,
    duration_text,
    headlines,
    interval_text,
    number_text,
    plain_file_text,
    reading_text,
    segment_names,
)

if TYPE_CHECKING:
    from hrvkit.report.document import Grid

_IF_THERE = ("lf_ms2", "hf_ms2", "lf_hf")
_MAX_ROWS = 24
_REDRAW_S = 0.2


@contextmanager
def progress_bar(label: str, quiet: bool) -> Iterator[Callable[[float, float | None], None] | None]:
    """Yield a function of work done and work expected, or None if nobody is watching."""
    if quiet or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    # Drawn on demand: a thread of its own would keep hrvkit from using a second core.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task, due_s = bar.add_task(label, total=None), 0.0

        def update(done: float, total: float | None) -> None:
            nonlocal due_s
            if (now_s := time.monotonic()) >= due_s or done == total:
                due_s = now_s + _REDRAW_S
                bar.update(task, completed=done, total=total and max(done, total), refresh=True)

        yield update


def say(line: str = "", *, err: bool = False) -> None:
    """Print one line, with whatever in a file name a terminal cannot or should not take removed."""
    encoding = (sys.stderr if err else sys.stdout).encoding or "utf-8"
    safe = "".join(char if char.isprintable() else "?" for char in line)
    click.echo(safe.encode(encoding, "replace").decode(encoding), err=err)


def warn(warnings: Sequence[str], quiet: bool) -> None:
    """Print warnings on stderr."""
    for warning in () if quiet else warnings:
        say(f"Warning: {warning}", err=True)


def table(rows: Sequence[Sequence[str]]) -> None:
    """Print aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        say("  " + "   ".join(map(str.ljust, row, widths)).rstrip())


def grid(content: "Grid") -> None:
    """Print a report's table, with its headings on two lines so that it fits."""
    halves = [heading.rpartition(" ")[::2] for heading in content.header]
    table([*zip(*halves, strict=True), *([str(cell) for cell in row] for row in content.rows)])


def value_cells(name: str, estimate: Estimate) -> list[str]:
    """An estimate and its interval."""
    interval = interval_text(name, estimate)
    if estimate.value is None:
        return ["withheld", interval]
    value = f"{number_text(name, estimate.value):>5} {CATALOGUE[name].unit}"
    return [value, interval and f"95%: {interval}"]


def show(result: Result, folder: Path, *, as_json: bool, quiet: bool) -> None:
    """Warnings and any refusal on stderr, the summary on stdout."""
    status, reason = result.quality["status"], result.quality["reason"]
    warn(result.warnings, quiet)
    if status == "refused":
        say(f"Refused: {reason}", err=True)
    if as_json:
        click.echo(summary_json(result.summary()), nl=False)
    elif not quiet:
        if status != "refused":
            _summary(result)
        _segments(result)
        say(f"Saved in {folder}")


def _summary(result: Result) -> None:
    facts, method = result.input, result.settings.get("method")
    how = f"method {method}" if method else f"read as {reading_text(facts)}"
    how += "" if result.quality.get("checked", True) else ", unchecked"
    say(
        f"{facts['name']}: {duration_text(facts['duration_s'])}, "
        f"{result.ibi.kept.sum()} of {len(result.ibi)} intervals kept, {how}"
    )
    names = [
        *headlines(result),
        *(name for name in _IF_THERE if result.metrics[name].value is not None),
    ]
    table([[CATALOGUE[name].label, *value_cells(name, result.metrics[name])] for name in names])
    if result.quality["reason"]:
        say(f"HRV withheld: {result.quality['reason']}")
    elif facts["kind"] in PULSE_KINDS:
        for note in filter(None, (data_share_text(result), plain_file_text(result), NOT_ECG)):
            say(note)


def _segments(result: Result) -> None:
    named = [segment for segment in result.segments if segment.name]
    names = headlines(result)
    if any(segment.status != "refused" for segment in named):
        rows = [
            [label, f"{s.start_s:.0f}-{s.end_s:.0f}", s.status or ""]
            + [value_cells(name, s.metrics[name])[0] for name in names]
            for label, s in zip(segment_names(named), named[:_MAX_ROWS], strict=False)
        ]
        say()
        table([["Segment", "Seconds", "Status", *(CATALOGUE[n].label for n in names)], *rows])
    if len(named) > _MAX_ROWS or (result.settings.get("every_s") and result.segments):
        standing = sum(segment.status == "ok" for segment in result.segments)
        say(f"{SEGMENTS} has all {len(result.segments)} segments; {standing} give HRV.")
