"""Read and write colour traces."""

import re
from pathlib import Path
from typing import TextIO

import numpy as np

from hrvkit.arrays import Array
from hrvkit.errors import InputError
from hrvkit.formats.table import Table, parse_table
from hrvkit.formats.text import Held, read_text
from hrvkit.formats.trace_times import FPS_RANGE, frame_times
from hrvkit.model.trace import (
    CHEST_RISE,
    DECIMALS,
    FIRST_CELL,
    KEYFRAME_AGE,
    ROOM_RISE,
    UNNAMED_REGION,
    ColorTrace,
)

_COLOUR = re.compile(r"(?:(.+)_)?(r|g|b|red|green|blue)")
_OTHER = re.compile(
    rf"(head|pose|surround|network)_.+|(yaw|pitch|roll)(_.+)?|{KEYFRAME_AGE}|{CHEST_RISE}|{ROOM_RISE}"
)
# A table that starts later than this runs on a device's clock, not the recording's.
_OWN_CLOCK_S = 600
_CHUNK_ROWS = 200
_DIGITS = 5  # before the point, at most


def colour_columns(table: Table) -> dict[str, dict[str, int]]:
    """For each region, the column of each of r, g and b that it has."""
    regions: dict[str, dict[str, int]] = {}
    for column, name in enumerate(table.header):
        if found := _COLOUR.fullmatch(name):
            channels = regions.setdefault(found[1] or UNNAMED_REGION, {})
            if found[2][0] in channels:
                raise InputError(f"{table.source} has two columns for {name}; remove one")
            channels[found[2][0]] = column
    return regions


def read_trace(
    path: Path | Held, *, fps: float | None = None, keep_clock: bool = False
) -> tuple[ColorTrace, list[str]]:
    """A trace, and warnings about how it was read."""
    table = parse_table(read_text(path), path.name)
    regions = colour_columns(table)
    if not regions:
        raise InputError(
            f"{path.name} has no columns r, g and b; add a header line such as t_s,r,g,b"
        )
    for region, channels in regions.items():
        if missing := [channel for channel in "rgb" if channel not in channels]:
            name = f"{region}_{missing[0]}".lstrip("_")
            raise InputError(f"{path.name} has no column {name}; give r, g and b for each region")
    others = [column for column, name in enumerate(table.header) if _OTHER.fullmatch(name)]
    colours = [channels[channel] for channels in regions.values() for channel in "rgb"]
    values = table.numbers(colours + others)
    filled = np.isfinite(values[:, : len(colours)]).any(axis=0).reshape(-1, 3)
    if not keep_clock and (lacking := ~filled & filled.any(axis=1, keepdims=True)).any():
        name = table.label(colours[lacking.argmax()])
        raise InputError(f"the column {name} of {path.name} is empty; export all three colours")
    if np.nanmax(abs(values), initial=0) > 1e12:
        raise InputError(f"{path.name} holds values past 1e12; give mean pixel values")
    t_s, rows, warnings = frame_times(
        table, values, rate_hz=fps, allowed_hz=None if keep_clock else FPS_RANGE
    )
    if not (keep_clock or FIRST_CELL in regions or 0 <= t_s[0] <= _OWN_CLOCK_S):
        t_s = t_s - t_s[0]
    values = values[rows].astype(np.float32)
    rgb = values[:, : len(colours)].reshape(len(values), -1, 3)
    names = tuple(table.header[column] for column in others)
    trace = ColorTrace.with_columns(
        t_s.round(6), tuple(regions), rgb, names, values[:, len(colours) :]
    )
    if not trace.is_skin.any():
        raise InputError(f"{path.name} has background columns only; add a region of skin")
    return trace, warnings


def write_trace(trace: ColorTrace, file: TextIO) -> None:
    """Write a trace so that reading it gives the same numbers."""
    names = [f"{region}_{channel}".lstrip("_") for region in trace.regions for channel in "rgb"]
    others = trace.columns
    file.write(",".join(["t_s", *names, *others]) + "\n")
    for first in range(0, len(trace.t_s), _CHUNK_ROWS):
        rows = slice(first, first + _CHUNK_ROWS)
        values = np.c_[trace.rgb[rows].reshape(-1, len(names)), *(v[rows] for v in others.values())]
        lines = _fixed_lines(values) if _are_rounded(values) else _exact_lines(values)
        file.writelines(map("{!r}{}\n".format, trace.t_s[rows].tolist(), lines))


def _are_rounded(values: Array) -> bool:
    rounded = values.astype(float).round(DECIMALS).astype(np.float32)
    return (
        np.array_equal(rounded, values, equal_nan=True) and not (abs(values) >= 10**_DIGITS).any()
    )


def _exact_lines(values: Array) -> list[str]:
    pattern = ",%.9g" * values.shape[1]
    return [(pattern % tuple(row)).replace("nan", "") for row in values.tolist()]


def _fixed_lines(values: Array) -> list[str]:
    """Each value after a comma, with `DECIMALS` places. Python's own way is far slower."""
    known = np.isfinite(values)
    rest = np.rint(np.where(known, abs(values), 0).astype(float) * 10**DECIMALS).astype(np.uint32)
    # A comma, a sign, digits, a point and decimals for each. Zero stands for no character.
    point = 2 + _DIGITS
    text = np.zeros((point + 1 + DECIMALS, *values.shape), np.uint8)
    for place in [*range(len(text) - 1, point, -1), *range(point - 1, 1, -1)]:
        is_shown = known if place >= point - 1 else rest > 0
        tens = rest // 10
        text[place], rest = (rest - 10 * tens + ord("0")) * is_shown, tens
    text[0], text[1], text[point] = ord(","), ord("-") * (values < 0), ord(".") * known
    return [row.tobytes().translate(None, b"\0").decode() for row in text.transpose(1, 2, 0)]
