"""The kept intervals of a series, as the metrics read them."""

from dataclasses import dataclass, replace

import numpy as np

from hrvkit.arrays import Array
from hrvkit.model.series import IBISeries, kept_follows


@dataclass(frozen=True, eq=False)
class NormalIntervals:
    """Kept intervals. `follows` says of each whether it comes straight after the one before."""

    t_s: Array
    nn_ms: Array
    follows: Array

    @classmethod
    def of(cls, series: IBISeries) -> "NormalIntervals":
        """The kept intervals of `series`."""
        kept = series.kept
        return cls(series.t_s[kept], series.ibi_ms[kept], kept_follows(series))

    def with_values(self, nn_ms: Array) -> "NormalIntervals":
        """Other intervals in the same places."""
        return replace(self, nn_ms=nn_ms)

    def rows(self, rows: slice) -> "NormalIntervals":
        """A run of them."""
        return NormalIntervals(self.t_s[rows], self.nn_ms[rows], self.follows[rows])

    @property
    def start_s(self) -> float:
        """The time of the first beat."""
        return float(self.t_s[0] - self.nn_ms[0] / 1000)

    @property
    def steps_ms(self) -> Array:
        """Successive differences, never across a gap or a rejected interval."""
        return np.diff(self.nn_ms)[self.follows[1:]]

    @property
    def duration_s(self) -> float:
        """The time inside the intervals."""
        return float(self.nn_ms.sum()) / 1000

    @property
    def span_s(self) -> float:
        """From the first beat to the last."""
        return float(self.t_s[-1] - self.start_s) if len(self.t_s) else 0.0
