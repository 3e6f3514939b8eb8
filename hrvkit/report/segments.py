"""The report's part on conditions and on the time course."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hrvkit.arrays import Array
from hrvkit.hrv.catalogue import BREATHING_RATE, CATALOGUE
from hrvkit.model.result import Result
from hrvkit.model.segment import Segment
from hrvkit.report.document import HALF_IN, Block, Grid, Heading, Picture, Text
from hrvkit.report.drawing import BLUE, GREY, condition_colours, short_label, time_axis
from hrvkit.report.wording import (
    duration_text,
    interval_text,
    segment_names,
    title_text,
    value_text,
)

_COMPARED = ("mean_hr_bpm", "rmssd_ms", "sdnn_ms")
_IF_THERE = ("lf_ms2", "hf_ms2", "lf_hf", BREATHING_RATE)
# More than these are left to segments.csv.
_MAX_LABELS, _MAX_CONDITION_ROWS, _MAX_WINDOW_ROWS = 16, 100, 24
_ROW_IN = 0.34  # the height of one label in the picture
_SPREAD = 0.5  # of that height, over which the occurrences of a label are fanned out


def segment_blocks(result: Result) -> Iterator[Block]:
    """Nothing, unless some segment gives a number or is a condition."""
    named = [segment for segment in result.segments if segment.name]
    windows = [segment for segment in result.segments if not segment.name]
    if not _any_value(windows, "mean_hr_bpm"):
        windows = []
    if named:
        yield Heading("Conditions")
        yield from _conditions(result, named)
    if windows:
        yield Heading("Time course")
        yield from _windows(result, windows)
    if named or windows:
        table = "edited/segments.csv" if result.edits else "segments.csv"
        yield Text(f"Each segment is judged by itself. {table} has every metric of each.", "small")


def _conditions(result: Result, named: Sequence[Segment]) -> Iterator[Block]:
    labels = len({segment.name for segment in named})
    if len(named) > 1 and labels <= _MAX_LABELS and _any_value(named, "mean_hr_bpm"):
        caption = "A point for each time that a condition occurs."
        if any(segment.metrics["mean_hr_bpm"].low is not None for segment in named):
            caption += " Bars are 95% intervals of measurement error, and no test of a difference."
        height_in = 0.8 + _ROW_IN * labels
        yield Picture("Side by side", caption, partial(_compare, result, named), True, height_in)
    lengths_s = [s.end_s - s.start_s for s in named]
    if max(lengths_s) > 1.5 * min(lengths_s) and _any_value(named, "sdnn_ms"):
        yield Text("These differ in length; SDNN and LF power grow with length.", "small")
    yield from _table(named[:_MAX_CONDITION_ROWS], segment_names(named), "Condition")
    if len(named) > _MAX_CONDITION_ROWS:
        yield Text(f"These are the first {_MAX_CONDITION_ROWS} of {len(named):,}.", "small")


def _windows(result: Result, windows: Sequence[Segment]) -> Iterator[Block]:
    if sum(window.metrics["rmssd_ms"].value is not None for window in windows) > 2:
        caption = f"Windows of {duration_text(windows[0].end_s - windows[0].start_s)}"
        if step_s := result.settings.get("every_step_s"):
            caption += f", one every {duration_text(step_s)}"
        draw = partial(_time_course, result, windows)
        yield Picture("RMSSD over time", f"{caption}. A withheld one leaves a hole.", draw)
    if len(windows) <= _MAX_WINDOW_ROWS:
        yield from _table(windows, [str(number + 1) for number in range(len(windows))], "Window")


def _table(segments: Sequence[Segment], labels: Sequence[str], title: str) -> Iterator[Block]:
    names = [*_COMPARED, *(name for name in _IF_THERE if _any_value(segments, name))]
    rows, withheld = [], dict[str, list[str]]()
    is_noisy = any(segment.metrics["rmssd_ms"].data_share is not None for segment in segments)
    for segment, label in zip(segments, labels, strict=False):
        span = f"{round(segment.start_s, 1):.9g}-{round(segment.end_s, 1):.9g}"
        rows.append([label, span, str(segment.intervals_kept)])
        for name in names:
            estimate = segment.metrics[name]
            interval = interval_text(name, estimate) if name in _COMPARED else ""
            rows[-1].append(value_text(name, estimate) + (interval and f" ({interval})"))
        share = segment.metrics["rmssd_ms"].data_share
        rows[-1] += ["" if share is None else f"{share:.0%}"] * is_noisy
        if segment.reason:
            withheld.setdefault(segment.reason, []).append(label)
    yield Grid(
        [title, "Seconds", "Intervals", *map(title_text, names), *["RMSSD from data"] * is_noisy],
        rows,
    )
    for reason, which in withheld.items():
        yield Text(f"Withheld for {title.lower()} {', '.join(which)}: {reason}", "small")


def _any_value(segments: Sequence[Segment], name: str) -> bool:
    return any(segment.metrics[name].value is not None for segment in segments)


def _estimates(segments: Sequence[Segment], name: str) -> Array:
    found = [segment.metrics[name] for segment in segments]
    return np.array([[e.value, e.low, e.high] for e in found], float).T


def _compare(result: Result, named: Sequence[Segment], figure: Figure) -> None:
    names = [name for name in _COMPARED if _any_value(named, name)]
    names = names[:2] if figure.get_figwidth() <= HALF_IN else names
    axes, colours = (
        figure.subplots(1, len(names), sharey=True, squeeze=False)[0],
        condition_colours(result),
    )
    for ax, name in zip(axes, names, strict=True):
        for row, (label, colour) in enumerate(colours.items()):
            value, low, high = _estimates([s for s in named if s.name == label], name)
            rows = row + _SPREAD * (np.arange(len(value)) - (len(value) - 1) / 2) / len(value)
            ax.hlines(rows, low, high, color=colour, lw=1.6)
            ax.plot(value, rows, "o", color=colour, ms=5)
            if np.isnan(value).all():
                place = ax.get_yaxis_transform()
                ax.text(0.5, row, "withheld", transform=place, ha="center", va="center", color=GREY)
        ax.set_xlabel(f"{CATALOGUE[name].label} ({CATALOGUE[name].unit})")
        ax.margins(x=0.12)
        if name != "mean_hr_bpm":
            ax.set_xlim(0, None)
    axes[0].set_yticks(range(len(colours)), [short_label(label, 22) for label in colours])
    axes[0].set_ylim(len(colours) - 0.5, -0.5)


def _time_course(result: Result, windows: Sequence[Segment], figure: Figure) -> None:
    ax: Axes = figure.subplots()
    t = np.array([(window.start_s + window.end_s) / 2 for window in windows]) / time_axis(
        ax, result
    )
    value, low, high = _estimates(windows, "rmssd_ms")
    ax.plot(t, value, ".-", color=BLUE, lw=0.9, ms=3)
    ax.fill_between(t, low, high, color=BLUE, alpha=0.2, lw=0)
    ax.set(ylabel="RMSSD (ms)", ylim=(0, 1.2 * np.nanmax([value, high])))
