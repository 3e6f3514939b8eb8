"""Work out whether a column holds seconds, milliseconds or beat times."""

import numpy as np

from hrvkit.arrays import Array
from hrvkit.errors import InputError

# Typical values that can mean only one thing. Between them lie heart rates and rodents.
_SECONDS, _MILLISECONDS = (0.05, 3.0), (250.0, 3000.0)


def _unit_of(typical: float) -> str | None:
    if _SECONDS[0] <= typical <= _SECONDS[1]:
        return "s"
    return "ms" if _MILLISECONDS[0] <= typical <= _MILLISECONDS[1] else None


def is_rising(values: Array) -> bool:
    """Whether the values run like a clock, but for the odd slip."""
    steps = np.diff(values)
    return len(steps) > 1 and bool(np.mean(steps > 0) > 0.95)


def possible_units(values: Array, stated: str | None = None) -> list[str]:
    """Every reading of finite `values` that a heart could have produced."""
    if not len(values):
        return []
    found = []
    rising = is_rising(values)
    # Intervals can rise for a while, but not from one size to many times that.
    if not rising or len(values) < 5 or values[-1] < 2 * values[0]:
        found.append(stated if stated and not rising else _unit_of(float(np.median(values))))
    if rising:
        step = float(np.median(np.diff(values)))
        unit = _unit_of(step) if step >= 0.2 else None
        unit = unit if stated in (None, unit) else stated if not any(found) else None
        found.append(unit and f"beats-{unit}")
    return [unit for unit in found if unit]


def infer_unit(values: Array, stated: str | None, source: str) -> str:
    """One of `UNITS`. `stated` is what the user or the header says."""
    if stated and stated.startswith("beats"):
        return stated
    units = possible_units(values, stated)
    if len(units) == 1:
        return units[0]
    if stated and (stated in units or not units):
        return stated
    if units:
        raise InputError(
            f"{source} could hold intervals or beat times; give --unit {' or '.join(units)}"
        )
    if is_rising(values):
        raise InputError(
            f"{source} rises like beat times, but in no clear unit; give --unit beats-s or beats-ms"
        )
    raise InputError(
        f"values near {np.median(values):.4g} in {source} are not clearly seconds or milliseconds; "
        "give --unit s or ms (heart rates in bpm cannot give HRV)"
    )
