"""What a heart does other than rest, laid over a resting rhythm."""

import numpy as np

from hrvkit.arrays import Array

PACED_HZ, _BREATH_SWING = 0.1, 0.2
# A few ever quicker beats, then a pause at a stroke, as in a young heart after a deep breath.
_SLOWING, _SLOWING_EVERY = np.array([0.93, 0.86, 0.8, 0.76, 1.3, 1.17, 1.08, 1.03]), 24
# Seconds from standing up, and the rate against that at rest.
_STANDING_S, _STANDING_RATE = (0, 10, 14, 20, 30), (1, 1.55, 1.5, 1.1, 1.3)
_FIBRILLATION_SPREAD, _SHORTEST_S = 0.25, 0.3
_COUPLING = 0.62  # a ventricular beat's interval, as a share of the sinus one


def with_rhythm(
    name: str, rest_s: Array, duration_s: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The intervals of the named rhythm, and for each whether it is no sinus interval."""
    ibi_s, odd = rest_s.copy(), np.zeros(len(rest_s), bool)
    if name in ("paced-breathing", "stand-up"):
        now_s = 0.0
        for index in range(len(ibi_s)):
            if name == "stand-up":
                ibi_s[index] /= np.interp(now_s - 0.4 * duration_s, _STANDING_S, _STANDING_RATE)
            else:
                ibi_s[index] *= 1 + _BREATH_SWING * np.sin(2 * np.pi * PACED_HZ * now_s)
            now_s += ibi_s[index]
    elif name == "abrupt-slowing":
        for first in range(_SLOWING_EVERY // 2, len(ibi_s) - len(_SLOWING), _SLOWING_EVERY):
            ibi_s[first : first + len(_SLOWING)] *= _SLOWING
    elif name == "fibrillation":
        ibi_s *= rng.lognormal(-(_FIBRILLATION_SPREAD**2) / 2, _FIBRILLATION_SPREAD, len(ibi_s))
        return ibi_s.clip(_SHORTEST_S), ~odd
    elif name in ("bigeminy", "frequent-ectopy"):
        steps = np.full(len(ibi_s), 2) if name == "bigeminy" else rng.integers(2, 6, len(ibi_s))
        early = np.cumsum(steps)
        early = early[early < len(ibi_s) - 1]
        ibi_s[early + 1] += (1 - _COUPLING) * ibi_s[early]
        ibi_s[early] *= _COUPLING
        odd[early] = odd[early + 1] = True
    return ibi_s, odd
