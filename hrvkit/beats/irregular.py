"""Tell an irregular rhythm, which has no HRV, from a healthy one that swings widely.

Breathing moves the intervals in waves, so the last few foretell the next. In fibrillation they do
not, however many are known.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hrvkit.arrays import Array
from hrvkit.model.reasons import NOT_SINUS
from hrvkit.model.series import IBISeries

_WINDOW_BEATS, _LEAST_BEATS, _ORDER = 64, 20, 3
# The unforeseen part of an interval, as a share of it. A slow heart has far more of its own.
_AT_MS, _CHAOTIC_SHARE = (500.0, 1000.0), (0.09, 0.14)
# A wave leaves less than this share of the spread unforeseen, or this if it is noisy.
_FORETOLD, _FORETOLD_IN_NOISE = 0.7, 0.85
# With this share of intervals outside the sinus rhythm, what is left no longer describes it.
MAX_NOT_SINUS = 0.3


def chaotic(ibi_ms: Array, noise_ms: Array | None = None, margin: float = 1.0) -> Array:
    """For each interval, whether it lies in a stretch where none foretells the next.

    `noise_ms` is the standard error of each interval, where that is known.
    `margin` scales the limit.
    """
    count = len(ibi_ms)
    if count < _LEAST_BEATS:
        return np.zeros(count, bool)
    length = min(count, _WINDOW_BEATS)
    firsts = np.unique(np.r_[np.arange(0, count - length, length // 2), count - length])
    rows = firsts[:, None] + np.arange(length)
    own_noise_ms = None if noise_ms is None else noise_ms[rows]
    wild = _is_wild(ibi_ms[rows], own_noise_ms, margin, _FORETOLD, _spread)
    votes = np.bincount(rows.ravel(), np.repeat(wild, length), count)
    return 2 * votes >= np.bincount(rows.ravel(), minlength=count)


def is_chaotic_throughout(ibi_ms: Array, noise_ms: Array) -> bool:
    """The same test of all at once, which still holds where noise leaves each window in doubt."""
    if len(ibi_ms) < _LEAST_BEATS:
        return False
    return bool(_is_wild(ibi_ms[None], noise_ms[None], 1.0, _FORETOLD_IN_NOISE, _clipped_sd)[0])


def _is_wild(
    ibi_ms: Array,
    noise_ms: Array | None,
    margin: float,
    foretold: float,
    spread: Callable[[Array], Array],
) -> Array:
    """For each row of intervals."""
    level_ms = np.median(ibi_ms, axis=1)
    centred_ms = ibi_ms - level_ms[:, None]
    unforeseen_ms, spread_ms = _unforeseen(centred_ms, spread), spread(centred_ms)
    own_ms2 = unforeseen_ms**2
    if noise_ms is not None:
        own_ms2 = own_ms2 - np.mean(noise_ms**2, axis=1)
    wild = own_ms2 > (margin * level_ms * np.interp(level_ms, _AT_MS, _CHAOTIC_SHARE)) ** 2
    return wild & (unforeseen_ms > foretold * spread_ms)


def _spread(centred_ms: Array) -> Array:
    return 1.4826 * np.median(abs(centred_ms), axis=1)


def _clipped_sd(centred_ms: Array) -> Array:
    """Less bent by chance than `_spread`, and still little by a few ectopic beats."""
    limit_ms = 2.5 * _spread(centred_ms)[:, None]
    return np.sqrt(np.mean(centred_ms.clip(-limit_ms, limit_ms) ** 2, axis=1))


def _unforeseen(centred_ms: Array, spread: Callable[[Array], Array]) -> Array:
    """For each row, the spread of what a linear prediction misses, or the plain spread if less."""
    limit_ms = 3 * _spread(centred_ms)[:, None]  # or one ectopic beat would set the prediction
    lagged = np.lib.stride_tricks.sliding_window_view(
        centred_ms.clip(-limit_ms, limit_ms), _ORDER + 1, axis=1
    )
    past, present = lagged[..., :-1], lagged[..., -1:]
    gram = past.mT @ past + 1e-6 * np.eye(_ORDER)
    missed_ms = (present - past @ np.linalg.solve(gram, past.mT @ present))[..., 0]
    fitted = np.sqrt(missed_ms.shape[1] / (missed_ms.shape[1] - _ORDER))
    return np.minimum(fitted * spread(missed_ms), spread(centred_ms))


def not_sinus(series: IBISeries) -> Array:
    """Which intervals were left out because the heart itself was out of step."""
    return np.isin(series.reason, NOT_SINUS)


def restoring(series: IBISeries, mask: Array) -> IBISeries:
    """A copy in which the masked intervals count, whatever their verdict."""
    return replace(series, reason=np.where(mask, "", series.reason))
