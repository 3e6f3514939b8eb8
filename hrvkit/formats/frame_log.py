"""Read the log of frame times that a lab keeps beside a video."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from hrvkit.arrays import Array
from hrvkit.errors import InputError
from hrvkit.formats.evidence.clocks import Clock, clocks_of, usual_step
from hrvkit.formats.evidence.columns import survey
from hrvkit.formats.references import is_ubfc_log, ubfc_rows
from hrvkit.formats.table import Table, parse_table
from hrvkit.formats.text import read_text
from hrvkit.formats.trace_times import FPS_RANGE
from hrvkit.paths import PathLike, local_path

_MAX_REPEATED_SHARE = 0.25
_APART_S = 1e-4  # a coarse clock can give two frames one time, and both still count


@dataclass(frozen=True, eq=False)
class FrameLog:
    """Rising seconds from the first frame, and that frame's date and time if the log tells them."""

    t_s: Array
    started: datetime | None = None


def read_frame_log(path: PathLike) -> FrameLog:
    """A table with a row for each frame, or the time row of UBFC-rPPG's ground_truth.txt."""
    file = local_path(path)
    if is_ubfc_log(file):
        return FrameLog(_rising(ubfc_rows(file)[1], file.name))
    table = parse_table(read_text(file), file.name)
    # A spreadsheet saves an empty row as its separators.
    table = replace(table, rows=[row for row in table.rows if row[1].strip(',;\t" ')])
    clock, scale_s = _clock(table)
    times = clock.read(table.arrays_of(clock.indices))
    if (missing := np.isnan(times)).any():
        raise InputError(
            f"{file.name}, line {table.line(int(missing.argmax()))}: the time is missing; add it"
        )
    t_s = _rising((times - times[0]) * scale_s, file.name)
    return FrameLog(t_s, clock.moment(times[0] * scale_s, scale_s))


def _clock(table: Table) -> tuple[Clock, float]:
    """The first column of times that gives a camera's frame rate, and the seconds in its unit."""
    for clock in clocks_of(survey(table)):
        step = usual_step(clock.opening)
        for scale_s in [] if clock.column.is_counter else clock.scales_s:
            if 1 / FPS_RANGE[1] <= step * scale_s <= 1 / FPS_RANGE[0]:
                return clock, scale_s
    raise InputError(
        f"{table.source} has no column of times that rise at a camera's frame rate; "
        "give a row for each frame, with its time in s, ms, µs or ns, or as a clock time"
    )


def _rising(t_s: Array, name: str) -> Array:
    steps_s = np.diff(t_s)
    if not (steps_s >= 0).all():
        raise InputError(
            f"in {name}, time runs backwards at frame {np.argmin(steps_s >= 0) + 2}; "
            "give the times of one video, in the order of its frames"
        )
    if not len(steps_s) or np.mean(steps_s == 0) > _MAX_REPEATED_SHARE:
        raise InputError(f"{name} repeats its times, as if they were rounded; save more decimals")
    apart_s = _APART_S * np.arange(len(t_s))
    return np.maximum.accumulate(t_s - t_s[0] - apart_s) + apart_s
