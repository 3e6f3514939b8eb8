"""Metrics of the intervals' histogram."""

import numpy as np

from hrvkit.arrays import Array
from hrvkit.hrv.catalogue import Values
from hrvkit.hrv.normal import NormalIntervals
from hrvkit.hrv.tachogram import detrended

BIN_MS = 1000 / 128
_STRESS_BIN_MS, _STRESS_LAMBDA = 50.0, 500.0
_MAX_BINS = 1000
_ROUNDING_MS = 0.5


def histogram(nn_ms: Array, bin_ms: float) -> tuple[Array, Array]:
    """Bin centres and counts, with edges at multiples of `bin_ms`."""
    bins = np.floor(nn_ms / bin_ms + 1e-9).astype(int)
    counts = np.bincount(bins - bins.min())
    return (bins.min() + 0.5 + np.arange(len(counts))) * bin_ms, counts


def triangle(normal: NormalIntervals) -> Values:
    """The triangular index and TINN."""
    if np.ptp(normal.nn_ms) > _MAX_BINS * BIN_MS:
        reason = "The intervals range over many seconds; clean them first."
        return {"triangular_index": reason, "tinn_ms": reason}
    tallest = histogram(normal.nn_ms, BIN_MS)[1].max()
    # Rounded to whole ms, a 128 Hz clock falls either side of the edges and leaves a comb.
    counts = histogram(normal.nn_ms + _ROUNDING_MS, BIN_MS)[1]
    top = int(counts.argmax())
    bins = _best_flank(counts[top:]) + _best_flank(counts[top::-1])
    return {"triangular_index": len(normal.nn_ms) / tallest, "tinn_ms": bins * BIN_MS}


def _best_flank(counts: Array) -> int:
    """After how many bins a straight fall from the first count to zero fits best."""
    lengths = np.arange(1, len(counts) + 1)
    lines = counts[0] * (1 - np.arange(len(counts)) / lengths[:, None]).clip(0)
    return int(lengths[((lines - counts) ** 2).sum(axis=1).argmin()])


def stress(normal: NormalIntervals) -> Values:
    """sqrt(AMo / (2 Mo MxDMn)), with AMo in per cent and the others in seconds."""
    nn_ms = detrended(normal, _STRESS_LAMBDA).nn_ms
    if np.ptp(nn_ms) < 1e-3 or np.median(nn_ms) <= 0:
        return {"stress_index": "The intervals do not vary."}
    counts = np.bincount(((nn_ms - nn_ms.min()) // _STRESS_BIN_MS).astype(int))
    mode_pct = 100 * counts.max() / len(nn_ms)
    return {"stress_index": np.sqrt(1e6 * mode_pct / (2 * np.median(nn_ms) * np.ptp(nn_ms)))}
