"""Find beats by their own shape, with no assumption about when the next one comes.

This needs a clearer signal than a chain that expects a steady pace, but it also follows
fibrillation and bigeminy.
"""

from dataclasses import dataclass

import numpy as np

from hrvkit.arrays import Array, gaussian_mean, log_sum
from hrvkit.beats.timing.textbook import TEXTBOOK, beat_parts, noise_density
from hrvkit.beats.timing.whitening import Whitener

_FINER = 2  # positions to a sample
_SHORTEST_S, _USUAL_SHORTEST_S, _LONGEST_S = 0.28, 0.42, 2.3
# A beat that comes early finds the heart half filled. After a full pause a weak one is rare.
_SIZES = np.array([0.5, 1.0])
_WEAK_AT_S, _WEAK_ODDS = (0.55, 0.85), (0.4, 0.03)
_SAME_BEAT_S = 0.09
_MODEL_ERROR = 1e-4  # of the signal's power
_FIRST_PERIOD_S, _DRAWS = 0.75, 5


@dataclass(frozen=True, eq=False)
class FreeChain:
    """Chains of beats drawn from the posterior, and the log odds of a pulse against none."""

    draws: list[tuple[Array, Array]]  # beat times in seconds, and sizes
    log_odds: float
    model: Array  # for each sample, before whitening
    noise_ms: float  # of one beat's time
    beat_snr: float

    @property
    def beats_s(self) -> Array:
        """The mean time of each beat that most draws have."""
        every_s = np.sort(np.concatenate([beats_s for beats_s, _ in self.draws]))
        groups = np.split(every_s, np.flatnonzero(np.diff(every_s) > _SAME_BEAT_S) + 1)
        return np.array([group.mean() for group in groups if 2 * len(group) > len(self.draws)])


def free_chain(signal: Array, plain: Whitener, start: FreeChain | None = None) -> FreeChain:
    """One round of fitting noise, shape and beats, from a textbook beat or an earlier round.

    The shape is fitted to drawn chains. The likeliest chain holds only the larger beats, and a
    shape fitted to those would lose more of the others in every round.
    """
    t_s, valid, rate_hz = plain.channels.t_s, plain.channels.valid, plain.channels.rate_hz
    size = 256 * (int(len(t_s) + 4 * rate_hz) // 256 + 1)
    hz = np.fft.rfftfreq(size, 1 / rate_hz)
    parts, fine_hz = beat_parts(hz), _FINER * rate_hz

    def trains(draws: list[tuple[Array, Array]]) -> Array:
        places = [np.rint((beats_s - t_s[0]) * fine_hz).astype(int) for beats_s, _ in draws]
        spikes = [np.bincount(at, d[1], _FINER * size) for at, d in zip(places, draws, strict=True)]
        return np.fft.rfft(spikes)[:, : len(hz)]

    def in_time(spectra: Array) -> Array:
        return np.fft.irfft(spectra, size)[..., : len(t_s)] * valid

    def fit(white: Array, view: Whitener, beats: Array) -> tuple[Array, Array]:
        design = in_time((parts * view.response(hz))[:, None] * beats)
        flat = (design * root).reshape(len(parts), -1)
        gram, pull = flat @ flat.T, flat @ np.tile(white * root, len(beats))
        shape = np.linalg.solve(gram + (1e-5 * np.trace(gram) + 1e-30) * np.eye(len(gram)), pull)
        return shape, white - np.tensordot(shape, design, 1)

    root = np.sqrt(valid / plain.channels.disturbance)
    if start is None:
        view = Whitener.fitted(plain.channels, signal, signal)
        white, period_s = view.whiten(signal), _FIRST_PERIOD_S
        # Half of the signal is taken for noise, and half for beats.
        energy = np.sum(np.fft.irfft(view.response(hz) * (TEXTBOOK @ parts), size) ** 2)
        shape = TEXTBOOK * np.sqrt(0.5 * white[valid].var() * rate_hz * period_s / energy)
        misfit = 0.5 * white**2
    else:
        beats, period_s = trains(start.draws), np.ptp(t_s) / len(start.draws[0][0])
        view = Whitener.fitted(
            plain.channels, fit(signal, plain, beats)[1][0] * root, signal * root
        )
        white = view.whiten(signal)
        shape, residuals = fit(white, view, beats)
        misfit = np.mean(residuals**2, axis=0)
    precision = valid / noise_density(misfit + _MODEL_ERROR * white.var(), view)

    seen = view.response(hz) * (shape @ parts)
    match = np.fft.irfft(np.fft.rfft(white * precision, size) * seen.conj(), _FINER * size)
    overlap = _FINER * np.fft.irfft(abs(seen) ** 2, _FINER * size)[: round(4 * fine_hz)]
    fine = np.repeat(gaussian_mean(precision, 0.1 * rate_hz), _FINER)
    places, log_odds = _draw(_FINER * match[: len(fine)], fine, overlap, fine_hz, period_s)
    draws = [(t_s[0] + at / fine_hz, sizes) for at, sizes in places]
    usual = np.median(precision[valid])
    slope_energy = np.sum(np.fft.irfft(2j * np.pi * hz * seen, size) ** 2)
    return FreeChain(
        draws,
        log_odds,
        model=in_time(plain.response(hz) * (shape @ parts) * trains(draws).mean(axis=0)),
        noise_ms=float(1000 / np.sqrt(usual * slope_energy + 1e-30)),
        beat_snr=float(usual * overlap[0]),
    )


def _draw(
    match: Array, precision: Array, overlap: Array, rate_hz: float, period_s: float
) -> tuple[list[tuple[Array, Array]], float]:
    """Chains of positions and sizes, and the log odds of any chain against none.

    `overlap` is the shape's autocorrelation: what two beats both explain counts only once.
    """
    lengths = np.arange(round(_SHORTEST_S * rate_hz), round(_LONGEST_S * rate_hz))
    lengths_s, count, reach = lengths / rate_hz, len(match), lengths[-1]
    density = np.minimum(1, (lengths_s / _USUAL_SHORTEST_S) ** 6) / lengths_s**2
    weak = np.interp(lengths_s, _WEAK_AT_S, _WEAK_ODDS)
    # Axes: length, size of the earlier beat, size of the later one.
    prior = np.log(density[:, None] / density.sum() * np.c_[weak, 1 - weak])[:, None, :]
    # The beats before the last are taken to be spread evenly.
    beyond = np.cumsum(overlap[::-1])[::-1] / (period_s * rate_hz)
    beyond = np.interp(lengths + period_s * rate_hz / 2, np.arange(len(beyond)), beyond)
    shared = (overlap[lengths, None] * _SIZES + beyond[:, None])[..., None] * _SIZES
    gain = match[:, None] * _SIZES - 0.5 * overlap[0] * precision[:, None] * _SIZES**2
    edge = np.where(np.arange(count) < reach, -np.arange(count) / rate_hz, -1e30)
    # Positions before the start wrap round to spare rows, which are impossible.
    forward = np.full((count + reach, len(_SIZES)), -1e30)

    def ways_to(here: Array) -> Array:
        """(positions, ways, sizes). The last way is for a beat to be the first."""
        links = prior - precision[here, None, None, None] * shared
        ways = forward[here[:, None] - lengths][..., None] + links
        first = np.tile(edge[here, None, None] - np.log(rate_hz), len(_SIZES))
        return np.hstack([ways.reshape(len(here), -1, len(_SIZES)), first])

    for here in np.split(np.arange(count), np.arange(lengths[0], count, lengths[0])):
        forward[here] = log_sum(ways_to(here), axis=1) + gain[here]
    endings, rng = (forward[:count] + edge[::-1, None]).ravel(), np.random.default_rng(0)

    def pick(logs: Array) -> Array:
        return (logs + rng.gumbel(size=logs.shape)).argmax(axis=1)

    here, kind = np.divmod(pick(np.tile(endings, (_DRAWS, 1))), len(_SIZES))
    paths, going = [list[tuple[int, float]]() for _ in range(_DRAWS)], np.arange(_DRAWS)
    while len(going):
        for path, place, size in zip(going, here, _SIZES[kind], strict=True):
            paths[path].append((place, size))
        back, kind = np.divmod(pick(ways_to(here)[np.arange(len(here)), :, kind]), len(_SIZES))
        on = back < len(lengths)
        going, here, kind = going[on], here[on] - lengths[back[on]], kind[on]
    tables = [np.array(path[::-1]) for path in paths]
    return [(table[:, 0], table[:, 1]) for table in tables], float(log_sum(endings))
