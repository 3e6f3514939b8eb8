"""The breathing rate of a recording or a segment."""

import math

import numpy as np

from hrvkit.model.breathing import Breathing
from hrvkit.model.estimate import Estimate

_LEAST_CLEAR_SHARE, _LEAST_BREATHS = 0.45, 3
_MISCOUNT_BREATHS = 0.25  # the standard error of the count, from its two ends
_NO_CHEST = "No chest is in view. Frame the face with the shoulders."
_UNCLEAR = "The shoulders show no clear breathing: it may be irregular, or hidden by movement."


def breathing_rate(breathing: Breathing, span_s: float) -> Estimate:
    """The median rate. `span_s` is the time that it is to stand for."""
    if len(breathing.t_s) < 2:
        return Estimate(None, withheld=_NO_CHEST)
    rates = breathing.rate_per_min[breathing.is_clear]
    clear_s = len(rates) * float(np.median(np.diff(breathing.t_s)))
    clear_share = min(1.0, clear_s / max(span_s, 1e-3))
    if clear_share < _LEAST_CLEAR_SHARE:
        return Estimate(None, withheld=_UNCLEAR)
    per_min = float(np.median(rates))
    breaths = per_min * clear_s / 60
    if breaths < _LEAST_BREATHS:
        return Estimate(None, withheld=f"It needs {_LEAST_BREATHS} clear breaths.")
    # The median of uneven breaths is uncertain, and those that were not seen may differ.
    spread = float(rates.std()) * math.hypot(1.25 / math.sqrt(breaths), 1 - clear_share)
    reach = 1.96 * math.hypot(spread, _MISCOUNT_BREATHS * per_min / breaths)
    return Estimate(per_min, max(0.0, per_min - reach), per_min + reach)
