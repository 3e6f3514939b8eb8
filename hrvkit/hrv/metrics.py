"""Task Force (1996) statistics of the kept intervals."""

import numpy as np

from hrvkit.beats.series import IBISeries
from hrvkit.hrv.estimate import Estimate
from hrvkit.hrv.noise import has_timing_noise, plausible_intervals
from hrvkit.hrv.normal import NormalIntervals

RATE_METRICS = ("mean_hr_bpm", "mean_nn_ms")
NAMES = (*RATE_METRICS, "sdnn_ms", "rmssd_ms", "pnn50_pct")


def _values(normal: NormalIntervals) -> dict[str, float]:
    nn_ms, steps_ms = normal.nn_ms, normal.steps_ms
    values = {}
    if len(nn_ms):
        values |= {"mean_hr_bpm": 60_000 / nn_ms.mean(), "mean_nn_ms": nn_ms.mean()}
    if len(nn_ms) > 1:
        values["sdnn_ms"] = nn_ms.std(ddof=1)
    if len(steps_ms):
        values["rmssd_ms"] = np.sqrt(np.mean(steps_ms**2))
        values["pnn50_pct"] = 100 * np.mean(abs(steps_ms).round(6) > 50)
    return {name: float(value) for name, value in values.items()}


def compute_metrics(series: IBISeries) -> dict[str, Estimate]:
    """Every metric, as a value or as the reason why it is withheld."""
    normal = NormalIntervals.of(series)
    found = {name: Estimate(value) for name, value in _values(normal).items()}
    if has_timing_noise(series):
        raw = _values(normal.with_values(series.raw_ibi_ms[series.kept]))
        draws = [_values(normal.with_values(row)) for row in plausible_intervals(series)]
        for name, plain in found.items():
            low, value, high = np.percentile([d[name] for d in draws], [2.5, 50, 97.5]).tolist()
            value = plain.value if name in RATE_METRICS else value
            found[name] = Estimate(value, min(low, value), max(high, value), uncorrected=raw[name])
    too_few = Estimate(None, withheld="Too few intervals were kept.")
    return {name: found.get(name, too_few) for name in NAMES}
