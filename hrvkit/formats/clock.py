"""The times of a table's samples, from a time column or a given rate."""

import numpy as np

from hrvkit.arrays import Array
from hrvkit.errors import InputError
from hrvkit.formats.table import Table

_STEMS = ("t", "time", "timestamp", "sensor_timestamp")
_UNITS_PER_S = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
TIME_COLUMNS = {f"{stem}_{unit}": per_s for stem in _STEMS for unit, per_s in _UNITS_PER_S.items()}
TIME_COLUMNS |= dict.fromkeys([*_STEMS, "seconds"], 1.0)


def sample_times(
    table: Table,
    values: Array,
    *,
    rate_hz: float | None,
    option: str,
    allowed_hz: tuple[float, float] | None,
) -> tuple[Array, Array, list[str]]:
    """Rising times in seconds, the rows of `values` that they belong to, and warnings."""
    filled = np.isfinite(values).sum(axis=1) > 0
    column = table.find(*TIME_COLUMNS)
    if column is None:
        if rate_hz is None:
            raise InputError(f"{table.source} has no t_s column; add one or give {option}")
        # An empty row between others is a sample that was missed.
        rows = np.arange(len(filled) - filled[::-1].argmax())
        return rows / rate_hz, rows, []

    warnings = [f"{option} was ignored, because the table has times."] if rate_hz else []
    t_s = table.numbers([column])[:, 0] / TIME_COLUMNS[table.header[column]]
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
            f"save more decimals, or remove the column and give {option}"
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
