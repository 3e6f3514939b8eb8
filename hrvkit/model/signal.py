"""Anything that was sampled over time, and where it breaks off."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hrvkit.arrays import Array, runs

_FROZEN_S = 1.5  # no living signal holds one value for longer
_DROPPED_STEPS = 1.5  # a step this many times the usual one hides a lost sample
_LEAST_SAMPLES = 4  # fewer cannot be interpolated


class Sampled(ABC):
    """What a `Signal` and a `ColorTrace` share: rising times, with gaps and repeats."""

    t_s: Array
    time_sd_s: Array | None  # the standard error of each time, where a clock was recovered

    @property
    @abstractmethod
    def seen(self) -> Array:
        """For each sample, whether anything was measured."""

    @abstractmethod
    def repeats(self) -> Array:
        """For each sample but the first, whether it equals the one before."""

    @cached_property
    def rate_hz(self) -> float:
        """The usual rate, which dropped samples and gaps do not lower."""
        steps = np.diff(self.t_s)
        if not len(steps):
            return 0.0
        # A mean, because containers round timestamps to as much as a millisecond.
        return float(1 / steps[steps < _DROPPED_STEPS * np.median(steps)].mean())

    def fresh(self, max_gap_s: float) -> Array:
        """Which samples hold a measurement of their own.

        A briefly repeated sample is a dropped one in disguise, and a long freeze is a gap. Repeats
        between those two lengths stay: a coarse signal really can hold one value for half a beat.
        """
        fresh, t_s = self.seen.copy(), self.t_s
        for run in runs(np.r_[False, self.repeats()][: len(t_s)] & fresh):
            held_s = t_s[min(run.stop, len(t_s) - 1)] - t_s[run.start - 1]
            if held_s <= max_gap_s or held_s > _FROZEN_S:
                fresh[run] = False
        return fresh

    def stretches(self, max_gap_s: float) -> list[Array]:
        """The sample numbers of each unbroken stretch."""
        rows = np.flatnonzero(self.fresh(max_gap_s))
        parts = np.split(rows, np.flatnonzero(np.diff(self.t_s[rows]) > max_gap_s) + 1)
        return [part for part in parts if len(part) >= _LEAST_SAMPLES]

    def rows_between(self, start_s: float, end_s: float) -> slice:
        """The samples from `start_s` to `end_s`."""
        return slice(np.searchsorted(self.t_s, start_s), np.searchsorted(self.t_s, end_s, "right"))


@dataclass(frozen=True, eq=False)
class Signal(Sampled):
    """Channels on one clock, such as a contact pulse or the leads of an ECG.

    `values` is (samples, channels), with NaN where nothing was measured.
    """

    t_s: Array
    values: Array
    names: tuple[str, ...] = ()
    time_sd_s: Array | None = None

    @cached_property
    def seen(self) -> Array:
        return np.asarray(np.isfinite(self.values).any(axis=1))

    def repeats(self) -> Array:
        now = self.values[1:]
        return ((now == self.values[:-1]) | np.isnan(now)).all(axis=1)

    def between(self, start_s: float, end_s: float) -> "Signal":
        """The samples from `start_s` to `end_s`, on the same clock."""
        rows = self.rows_between(start_s, end_s)
        time_sd_s = None if self.time_sd_s is None else self.time_sd_s[rows]
        return Signal(self.t_s[rows], self.values[rows], self.names, time_sd_s)
