"""Statistics of the intervals and of their successive differences (Task Force 1996)."""

import numpy as np

from hrvkit.hrv.catalogue import Values
from hrvkit.hrv.normal import NormalIntervals

_EPOCH_S = 300.0
_NO_NEIGHBOURS = "Too few kept intervals follow each other without a break."


def statistics(normal: NormalIntervals) -> Values:
    """Location and spread."""
    nn_ms = normal.nn_ms
    return {
        "mean_hr_bpm": 60_000 / nn_ms.mean(),
        "mean_nn_ms": nn_ms.mean(),
        "median_nn_ms": float(np.median(nn_ms)),
        "min_nn_ms": nn_ms.min(),
        "max_nn_ms": nn_ms.max(),
        "sdnn_ms": nn_ms.std(ddof=min(1, len(nn_ms) - 1)),
    }


def successive(normal: NormalIntervals) -> Values:
    """What pairs of neighbours give, the Poincaré plot's axes included."""
    steps_ms = normal.steps_ms
    found: Values = dict.fromkeys(
        ("rmssd_ms", "pnn20_pct", "pnn50_pct", "sdsd_ms", "sd1_ms", "sd2_ms"), _NO_NEIGHBOURS
    )
    if len(steps_ms):
        # Rounded, or a difference of exactly 50 ms would count or not by floating-point luck.
        sizes_ms = abs(steps_ms).round(6)
        found["rmssd_ms"] = np.sqrt(np.mean(steps_ms**2))
        found |= {f"pnn{limit}_pct": 100 * np.mean(sizes_ms > limit) for limit in (20, 50)}
    if len(steps_ms) > 1:
        sums_ms = (normal.nn_ms[1:] + normal.nn_ms[:-1])[normal.follows[1:]]
        found["sdsd_ms"] = steps_ms.std(ddof=1)
        found["sd1_ms"] = steps_ms.std(ddof=1) / np.sqrt(2)
        found["sd2_ms"] = sums_ms.std(ddof=1) / np.sqrt(2)
    return found


def five_minute(normal: NormalIntervals) -> Values:
    """Statistics over those 5 min epochs that are at least half filled."""
    epoch = (normal.t_s - normal.start_s - 1e-6) // _EPOCH_S
    parts = np.split(normal.nn_ms, np.flatnonzero(np.diff(epoch)) + 1)
    parts = [part for part in parts if part.sum() >= 500 * _EPOCH_S and len(part) > 1]
    if len(parts) < 2:
        reason = "Fewer than two 5 min epochs are at least half filled."
        return {"sdann_ms": reason, "sdnn_index_ms": reason}
    return {
        "sdann_ms": float(np.std([part.mean() for part in parts], ddof=1)),
        "sdnn_index_ms": float(np.mean([part.std(ddof=1) for part in parts])),
    }
