"""The interval series that every source ends in and all HRV starts from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from hrvkit.arrays import Array, frozen
from hrvkit.errors import InputError
from hrvkit.model.estimate import Estimate
from hrvkit.model.segment import segment_table
from hrvkit.settings import Settings, check_choice

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("t_s", "ibi_ms", "kept", "reason", "sd_ms", "raw_ibi_ms", "raw_beat_sd_ms", "beat_snr")
# Only a face has these, so a table has them only where they are known.
FACE_COLUMNS = ("neighbour_share", "breath_cos", "breath_sin")
MS_PER_UNIT = {"ms": 1.0, "s": 1000.0}
# Devices round their times; a missing beat leaves far more than this.
_ADJACENT_SHARE = 0.1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IBISeries:
    """Interbeat intervals, each with a verdict. Immutable; build one with a `from_` method.

    Attributes:
        t_s: The time of the beat that ends each interval.
        ibi_ms: The intervals.
        reason: Why an interval was rejected; empty if it is kept.
        sd_ms: The standard error of each interval; NaN where none was estimated.
        raw_ibi_ms: The interval before smoothing; NaN where there was no smoothing.
        raw_beat_sd_ms: The timing noise of the beat that ends `raw_ibi_ms`.
        beat_snr: That beat's energy over the noise density; NaN where it is not known.
        neighbour_share: The share of each neighbouring beat in that beat's measured time.
        breath_cos: The chest's rise at that beat, in per cent of the distance between the eyes.
        breath_sin: The same wave a quarter of a breath earlier. Both are NaN if it was not seen.
    """

    t_s: Array
    ibi_ms: Array
    reason: Array = None  # type: ignore[assignment]
    sd_ms: Array = None  # type: ignore[assignment]
    raw_ibi_ms: Array = None  # type: ignore[assignment]
    raw_beat_sd_ms: Array = None  # type: ignore[assignment]
    beat_snr: Array = None  # type: ignore[assignment]
    neighbour_share: Array = None  # type: ignore[assignment]
    breath_cos: Array = None  # type: ignore[assignment]
    breath_sin: Array = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        count = len(_numbers(self.t_s, "times"))
        for field in fields(self):
            blank, dtype = ("", object) if field.name == "reason" else (np.nan, float)
            given = getattr(self, field.name)
            column = frozen(np.full(count, blank, dtype) if given is None else given, dtype)
            if column.shape != (count,):
                raise InputError(f"{field.name} must hold one value for each of {count} intervals")
            object.__setattr__(self, field.name, column)
        if not (np.isfinite(self.ibi_ms) & (self.ibi_ms > 0)).all():
            raise InputError("intervals must be positive numbers; remove zeros and NaN")
        if not np.isfinite(self.t_s).all() or (np.diff(self.t_s) <= 0).any():
            raise InputError("beat times must be finite and rising; sort them and remove repeats")

    @classmethod
    def from_intervals(cls, intervals: ArrayLike, *, unit: Literal["ms", "s"]) -> "IBISeries":
        """An unbroken series whose first beat is at time zero."""
        check_choice("unit", unit, MS_PER_UNIT)
        ibi_ms = _numbers(intervals, "intervals", unit) * MS_PER_UNIT[unit]
        return cls(t_s=np.cumsum(ibi_ms) / 1000, ibi_ms=ibi_ms)

    @classmethod
    def from_beats(cls, t_s: ArrayLike) -> "IBISeries":
        """An unbroken series from beat times in seconds."""
        beats_s = _numbers(t_s, "beat times", "s")
        if (np.diff(beats_s) <= 0).any():
            raise InputError("beat times must rise; sort them and remove repeats")
        return cls(t_s=beats_s[1:], ibi_ms=1000 * np.diff(beats_s))

    @classmethod
    def joined(cls, parts: Sequence["IBISeries"]) -> "IBISeries":
        """Series on one clock, one after another. Time between them is a gap."""
        parts = parts or [cls.from_beats([])]
        names = [field.name for field in fields(cls)]
        return cls(**{name: np.concatenate([getattr(p, name) for p in parts]) for name in names})

    @cached_property
    def kept(self) -> Array:
        """Whether each interval counts."""
        return frozen(self.reason == "", bool)

    @cached_property
    def adjacent(self) -> Array:
        """Whether each interval starts on the beat that ends the one before it."""
        slack_ms = 1000 * np.diff(self.t_s, prepend=-np.inf) - self.ibi_ms
        return frozen(abs(slack_ms) <= _ADJACENT_SHARE * self.ibi_ms, bool)

    def __len__(self) -> int:
        return len(self.t_s)

    def __getitem__(self, rows: slice | Array) -> "IBISeries":
        if isinstance(rows, int | np.integer):
            raise TypeError("take a slice of the series, or one value from .ibi_ms")
        return IBISeries(**{field.name: getattr(self, field.name)[rows] for field in fields(self)})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, IBISeries) and all(
            np.array_equal(getattr(self, f.name), getattr(other, f.name), f.name != "reason")
            for f in fields(self)
        )

    def __repr__(self) -> str:
        span = f", {self.t_s[0]:.1f}-{self.t_s[-1]:.1f} s" if len(self) else ""
        return f"IBISeries({len(self)} intervals, {self.kept.sum()} kept{span})"

    def between(self, start_s: float, end_s: float) -> "IBISeries":
        """The intervals that lie wholly within the span, on the same clock."""
        return self[rows_between(self, start_s, end_s)]

    def rejecting(self, mask: ArrayLike, reason: str) -> "IBISeries":
        """A copy that rejects the masked intervals. An earlier reason stands."""
        return replace(self, reason=np.where(np.asarray(mask) & self.kept, reason, self.reason))

    def to_frame(self) -> "pd.DataFrame":
        """The columns of ibi.csv."""
        import pandas as pd

        return pd.DataFrame(columns_of(self))

    # These three are conveniences that point downstream, hence the late imports.

    def clean(self, method: str = "auto", *, settings: Settings | None = None) -> "IBISeries":
        """A copy with artefacts and ectopic beats rejected: auto, median20, lipponen or none."""
        from hrvkit.hrv.cleaning import clean

        return clean(self, method, settings or Settings())

    def hrv(self, *, settings: Settings | None = None) -> dict[str, Estimate]:
        """The metrics of the kept intervals, by name."""
        from hrvkit.hrv.metrics import compute_metrics

        return compute_metrics(self, settings or Settings())

    def hrv_table(
        self,
        *,
        segments: Mapping[str, tuple[float, float]] | None = None,
        every_s: float | None = None,
        step_s: float | None = None,
        settings: Settings | None = None,
    ) -> "pd.DataFrame":
        """A row of metrics for each named (start, end) and for each `every_s` seconds.

        With `step_s`, those windows slide by that much.
        """
        import pandas as pd

        from hrvkit.hrv.catalogue import CATALOGUE
        from hrvkit.hrv.segments import measure_segments

        found = measure_segments(self, segments or {}, every_s, step_s, settings or Settings())
        header, rows = segment_table(found, CATALOGUE)
        cells = [[np.nan if cell is None else cell for cell in row] for row in rows]
        return pd.DataFrame(cells, columns=header)


def kept_follows(series: IBISeries) -> Array:
    """For each kept interval, whether it comes straight after another kept one."""
    kept = series.kept
    return (series.adjacent & np.r_[False, kept[:-1]][: len(kept)])[kept]


def columns_of(series: IBISeries) -> dict[str, Array]:
    """The columns of ibi.csv."""
    known = [name for name in FACE_COLUMNS if np.isfinite(getattr(series, name)).any()]
    return {name: getattr(series, name) for name in (*COLUMNS, *known)}


def rows_between(series: IBISeries, start_s: float, end_s: float) -> slice:
    """The rows of the intervals that lie wholly within the span."""
    firsts, stops = row_ranges(series, np.array([start_s]), np.array([end_s]))
    return slice(int(firsts[0]), int(stops[0]))


def row_ranges(series: IBISeries, starts_s: Array, ends_s: Array) -> tuple[Array, Array]:
    """The start and stop of `rows_between`, for many spans."""
    t_s = series.t_s
    firsts = np.searchsorted(t_s, starts_s, "right")
    inside = firsts < len(t_s)
    rows = firsts[inside]
    firsts[inside] += t_s[rows] - series.ibi_ms[rows] / 1000 < starts_s[inside] - 1e-6
    return firsts, np.maximum(firsts, np.searchsorted(t_s, ends_s + 1e-6))


def _numbers(values: ArrayLike, what: str, unit: Literal["ms", "s"] = "s") -> Array:
    try:
        if getattr(getattr(values, "dtype", None), "kind", "") == "M":
            values = values - values.min()  # type: ignore[union-attr]
        if np.asarray(values).dtype.kind == "m":  # or they would be read as nanoseconds
            values = np.asarray(values) / np.timedelta64(1, unit)
        numbers = np.asarray(values, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be numbers; convert them first") from error
    if numbers.ndim != 1:
        raise InputError(f"{what} have shape {numbers.shape}; give a flat sequence of numbers")
    return numbers
