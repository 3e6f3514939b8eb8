"""Entropy and detrended fluctuation analysis, in memory that grows linearly."""

import numpy as np

from hrvkit.arrays import Array
from hrvkit.hrv.catalogue import Values
from hrvkit.hrv.normal import NormalIntervals

_LENGTH, _TOLERANCE_SDS = 2, 0.2
_BLOCK = 128
_BOXES = {"dfa_alpha1": range(4, 13), "dfa_alpha2": range(13, 65)}
_CONSTANT = "The intervals do not vary."


def entropies(normal: NormalIntervals) -> Values:
    """Sample and approximate entropy, over templates that span no break."""
    tolerance_ms = _TOLERANCE_SDS * normal.nn_ms.std(ddof=1)
    if tolerance_ms < 1e-6:
        return {"sampen": _CONSTANT, "apen": _CONSTANT}
    shares, logs = [], []
    for length in (_LENGTH, _LENGTH + 1):
        templates = np.lib.stride_tricks.sliding_window_view(normal.nn_ms, length)
        unbroken = np.lib.stride_tricks.sliding_window_view(normal.follows, length)[:, 1:]
        templates = templates[unbroken.all(axis=1)]
        count = len(templates)
        if count < len(normal.nn_ms) / 4:
            return dict.fromkeys(("sampen", "apen"), "The kept intervals are too broken up.")
        matches, repeats = _matches(templates, tolerance_ms)
        shares.append((matches - 1) @ repeats / (count * (count - 1)))
        logs.append(np.log(matches / count) @ repeats / count)
    sampen = np.log(shares[0] / shares[1]) if min(shares) > 0 else "No pattern of intervals recurs."
    return {"sampen": sampen, "apen": logs[0] - logs[1]}


def _matches(templates: Array, tolerance_ms: float) -> tuple[Array, Array]:
    """For each distinct template, how many lie within the tolerance of it, and how many equal it.

    Devices round their intervals, so few are distinct; sorted, each need only meet its neighbours.
    """
    distinct, repeats = np.unique(templates.round(3), axis=0, return_counts=True)
    columns, weights = np.ascontiguousarray(distinct.T, np.float32), repeats.astype(np.float32)
    matches = np.empty(len(distinct))
    for first in range(0, len(distinct), _BLOCK):
        block = columns[:, first : first + _BLOCK]
        reach_ms = [block[0, 0] - 1.001 * tolerance_ms, block[0, -1] + 1.001 * tolerance_ms]
        near = slice(*np.searchsorted(columns[0], reach_ms))
        close = np.ones((block.shape[1], near.stop - near.start), bool)
        for own, others in zip(block, columns[:, near], strict=True):
            close &= others >= own[:, None] - np.float32(tolerance_ms)
            close &= others <= own[:, None] + np.float32(tolerance_ms)
        matches[first : first + _BLOCK] = close @ weights[near]
    return matches, repeats


def fluctuation(normal: NormalIntervals) -> Values:
    """DFA slopes, from boxes that do not overlap and their pooled residual."""
    profile = np.cumsum(normal.nn_ms - normal.nn_ms.mean())
    found: Values = {}
    for name, sizes in _BOXES.items():
        if len(profile) >= sizes[-1]:
            rms = np.array([_residual_rms(profile, size) for size in sizes])
            varies = rms.min() > 1e-6
            found[name] = np.polyfit(np.log(sizes), np.log(rms), 1)[0] if varies else _CONSTANT
    return found


def _residual_rms(profile: Array, size: int) -> float:
    boxes = profile[: len(profile) // size * size].reshape(-1, size)
    ramp = np.arange(size) - (size - 1) / 2
    rest = boxes - boxes.mean(axis=1, keepdims=True) - np.outer(boxes @ ramp / (ramp @ ramp), ramp)
    return float(np.sqrt(np.mean(rest**2)))
