"""The breathing wave."""

from dataclasses import dataclass

import numpy as np

from hrvkit.arrays import Array


@dataclass(frozen=True, eq=False)
class Breathing:
    """The movement of the chest on an even clock. It has no samples where no chest was in view.

    Attributes:
        t_s: The time of each sample.
        rise_pct: How far the chest has risen, in per cent of the distance between the eyes.
        rate_per_min: The rate at that moment; NaN where the movement is no clear breathing.
    """

    t_s: Array
    rise_pct: Array
    rate_per_min: Array

    @property
    def is_clear(self) -> Array:
        """For each sample, whether it shows breathing."""
        return np.asarray(np.isfinite(self.rate_per_min))

    def between(self, start_s: float, end_s: float) -> "Breathing":
        """The samples from `start_s` up to, but not at, `end_s`."""
        rows = slice(*np.searchsorted(self.t_s, [start_s, end_s]))
        return Breathing(self.t_s[rows], self.rise_pct[rows], self.rate_per_min[rows])
