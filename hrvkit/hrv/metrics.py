"""Task Force (1996) statistics of the kept intervals."""

import numpy as np

from hrvkit.beats.series import IBISeries
from hrvkit.hrv.estimate import Estimate

NAMES = ("mean_hr_bpm", "mean_nn_ms", "sdnn_ms", "rmssd_ms", "pnn50_pct")


def compute_metrics(series: IBISeries) -> dict[str, Estimate]:
    """Every metric, as a value or as the reason why it is withheld."""
    kept = series.kept
    nn_ms = series.ibi_ms[kept]
    steps_ms = np.diff(series.ibi_ms)[(kept & series.adjacent)[1:] & kept[:-1]]
    values = {}
    if len(nn_ms):
        values |= {"mean_hr_bpm": 60_000 / nn_ms.mean(), "mean_nn_ms": nn_ms.mean()}
    if len(nn_ms) > 1:
        values["sdnn_ms"] = nn_ms.std(ddof=1)
    if len(steps_ms):
        values["rmssd_ms"] = np.sqrt(np.mean(steps_ms**2))
        values["pnn50_pct"] = 100 * np.mean(abs(steps_ms).round(6) > 50)
    too_few = Estimate(None, withheld="Too few intervals were kept.")
    return {name: Estimate(float(values[name])) if name in values else too_few for name in NAMES}
