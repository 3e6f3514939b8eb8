"""The times of a colour trace's frames, from a time column or a given rate."""

import numpy as np

from hrvkit.arrays import Array
from hrvkit.errors import InputError, Undecided
from hrvkit.formats.evidence.clocks import Clock, clocks_of
from hrvkit.formats.evidence.columns import surveyed
from hrvkit.formats.table import Table
from hrvkit.formats.table.names import Role, role_of

FPS_RANGE = (2.0, 500.0)  # narrower than the step between two units, so at most one fits


def frame_times(
    table: Table,
    values: Array,
    *,
    rate_hz: float | None,
    allowed_hz: tuple[float, float] | None,
) -> tuple[Array, Array, list[str]]:
    """Rising times in seconds, the rows of `values` that they belong to, and warnings."""
    filled = np.isfinite(values).sum(axis=1) > 0
    if (clock := _clock(table)) is None:
        if rate_hz is None:
            raise Undecided(f"{table.source} has no t_s column; add one or give --fps", "fps")
        # An empty row between others is a sample that was missed.
        rows = np.arange(len(filled) - filled[::-1].argmax())
        return rows / rate_hz, rows, []

    warnings = ["--fps was ignored, because the table has times."] if rate_hz else []
    t_s = clock.read(table.arrays_of(clock.indices)) / round(1 / (clock.scale_s or 1), 9)
    if (untimed := filled & np.isnan(t_s)).any() or np.isnan(t_s).all():
        number = table.rows[untimed.argmax()][0]
        raise InputError(f"{table.source}, line {number}: the time is missing; add it")
    rows = np.flatnonzero(np.isfinite(t_s))
    steps_s = np.diff(t_s[rows])
    if (steps_s < 0).any():
        number = table.rows[rows[(steps_s < 0).argmax() + 1]][0]
        raise InputError(f"{table.source}, line {number}: time runs backwards; sort the rows")
    repeated = steps_s < 1e-6
    if repeated.sum() > len(rows) / 4:
        raise InputError(
            f"{table.source} repeats most of its times, as if they were rounded; "
            "save more decimals, or remove the column and give --fps"
        )
    if repeated.any():
        warnings.append(f"{repeated.sum()} row(s) that repeat a time were skipped.")
    rows = rows[np.r_[True, ~repeated]]
    if allowed_hz and len(rows) > 1:
        found_hz = 1 / np.median(steps_s[~repeated])
        if not allowed_hz[0] <= found_hz <= allowed_hz[1]:
            raise InputError(
                f"the times in {table.source} give {found_hz:.3g} samples a second; "
                "name the column t_s for seconds or t_ms for milliseconds"
            )
    return t_s[rows], rows, warnings


def _clock(table: Table) -> Clock | None:
    """`t_s` if there is one, or else the first column of times."""
    if (own := table.find("t_s")) is not None:
        return Clock(surveyed(table, own))
    timed = [i for i in range(table.width) if role_of(*table.title(i)) == Role.TIME]
    columns = [surveyed(table, index) for index in dict.fromkeys([*timed, *table.stamps])]
    return next(iter(clocks_of(columns)), None)
