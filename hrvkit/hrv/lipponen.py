"""The beat classifier of Lipponen and Tarvainen (2019), J Med Eng Technol 43:173-181."""

import numpy as np

from hrvkit.arrays import Array, moving_median

_ALPHA, _C1, _C2 = 5.2, 0.13, 0.17
_THRESHOLD_BEATS, _MEDIAN_BEATS = 91, 11
# A rounded or very steady series has no spread at all, and every step would be an artefact.
_MIN_THRESHOLD_MS = 5.0


def classify(ibi_ms: Array) -> Array:
    """For each interval: '', 'ectopic', 'missed beat', 'extra beat' or 'long or short'."""
    steps_ms = np.diff(ibi_ms, prepend=ibi_ms[0])
    step = steps_ms / _threshold_ms(steps_ms)
    median_ms = moving_median(ibi_ms, _MEDIAN_BEATS)
    off_ms = ibi_ms - median_ms
    off_ms[off_ms < 0] *= 2
    limit_ms = _threshold_ms(off_ms)
    far = abs(off_ms) > 3 * limit_ms

    padded = np.pad(step, (1, 2))
    before, after, second = padded[:-3], padded[2:-1], padded[3:]
    ectopic = (step > 1) & (np.maximum(before, after) < -_C1 * step - _C2)
    ectopic |= (step < -1) & (np.minimum(before, after) > -_C1 * step + _C2)
    long = (step > 1) & (np.minimum(after, second) < -1)
    short = (step < -1) & (np.maximum(after, second) > 1)
    # The step that marks an ectopic beat is the one between its two intervals.
    ectopic[:-1] |= ectopic[1:]
    odd = (long | short | (far & (abs(step) > 1))) & ~ectopic
    # Where the step back comes one beat later, the next interval is odd too.
    odd[1:] |= (odd & (abs(after) < abs(second)))[:-1] & far[1:]

    reasons = np.where(odd, "long or short", "").astype(object)
    reasons[ectopic] = "ectopic"
    reasons[odd & long & (abs(ibi_ms / 2 - median_ms) < limit_ms)] = "missed beat"
    extra = odd & short & (abs(ibi_ms + np.r_[ibi_ms[1:], 0] - median_ms) < limit_ms)
    reasons[extra | np.r_[False, extra[:-1]]] = "extra beat"
    return reasons


def _threshold_ms(values_ms: Array) -> Array:
    """5.2 quartile deviations of the surrounding magnitudes."""
    padded = np.pad(abs(values_ms), _THRESHOLD_BEATS // 2, mode="symmetric")
    windows = np.lib.stride_tricks.sliding_window_view(padded, _THRESHOLD_BEATS)
    low, high = np.percentile(windows, [25, 75], axis=1)
    return np.maximum(_ALPHA * (high - low) / 2, _MIN_THRESHOLD_MS)
