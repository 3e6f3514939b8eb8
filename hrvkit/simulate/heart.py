"""Simulated beats and the blood volume that they drive."""

from collections.abc import Callable

import numpy as np

from hrvkit.arrays import Array, moving_mean
from hrvkit.model.series import IBISeries
from hrvkit.simulate.rhythms import PACED_HZ, with_rhythm
from hrvkit.simulate.scene import Scene

Wave = Callable[[Array], Array]
_LEAD_S = 4.0
_TONES = 48
_PREMATURITY = 0.3
# A beat that comes early finds the heart partly filled, and is small.
_FILLING_AT, _FILLING = (0.6, 0.85), (0.5, 1.0)


def smooth_noise(t_s: Array, rng: np.random.Generator, low_hz: float, high_hz: float) -> Array:
    """A wave of about unit variance whose power is even over the octaves of a band."""
    return _random_wave(rng, low_hz, high_hz)(t_s)


def _random_wave(rng: np.random.Generator, low_hz: float, high_hz: float) -> Wave:
    tones_hz = np.exp(rng.uniform(np.log(low_hz), np.log(high_hz), _TONES))
    phases = rng.random(_TONES)

    def wave(t_s: Array) -> Array:
        total = np.zeros(len(t_s))
        for hz, phase in zip(tones_hz, phases, strict=True):
            total += np.cos(2 * np.pi * (hz * t_s + phase))
        return total * np.sqrt(2 / _TONES)

    return wave


def draw_beats(scene: Scene, rng: np.random.Generator) -> IBISeries:
    """A rhythm of breathing, blood-pressure waves and jitter that overhangs the scene's ends."""
    return draw_beats_and_chest(scene, rng)[0]


def draw_beats_and_chest(scene: Scene, rng: np.random.Generator) -> tuple[IBISeries, Wave]:
    """The beats, and the rise of the chest that drives them, of about unit variance."""
    period_s = 60 / scene.hr_bpm
    spare = 1.2 if scene.rhythm == "rest" else 2
    t_s = np.arange(-_LEAD_S, spare * scene.duration_s + 2 * _LEAD_S, period_s)
    breath_hz = rng.uniform(0.17, 0.33)
    breath_hz = scene.breathing_per_min / 60 or breath_hz
    breath = _random_wave(rng, 0.88 * breath_hz, 1.12 * breath_hz)
    swing = breath(t_s)
    swing += rng.uniform(0.5, 1.3) * smooth_noise(t_s, rng, 0.03, 0.13)
    swing += rng.uniform(0.1, 0.4) * rng.standard_normal(len(t_s))
    shown = (t_s >= -period_s) & (t_s <= scene.duration_s + 2 * period_s)
    swing = (swing - swing[shown].mean()) / np.sqrt(np.mean(np.diff(swing[shown]) ** 2))
    ibi_s = np.clip(period_s + swing * scene.rmssd_ms / 1000, 0.55 * period_s, 1.6 * period_s)
    ibi_s, odd = with_rhythm(scene.rhythm, ibi_s, scene.duration_s + _LEAD_S, rng)
    places = np.flatnonzero(shown)[5:-8:5]
    early = rng.choice(places, min(scene.premature_beats, len(places)), replace=False)
    ibi_s[early] -= _PREMATURITY * period_s
    ibi_s[early + 1] += _PREMATURITY * period_s
    series = IBISeries.from_beats(np.r_[0, np.cumsum(ibi_s)] - _LEAD_S)
    odd[[*early, *(early + 1)]] = True

    def chest(at_s: Array) -> Array:
        """The heart speeds up as the chest rises."""
        if scene.rhythm == "paced-breathing":
            return -np.sqrt(2) * np.sin(2 * np.pi * PACED_HZ * (at_s + _LEAD_S))
        # The wave was read at even steps, and each beat came when it came.
        return -breath(np.interp(at_s, series.t_s, t_s))

    return series.rejecting(odd, "premature"), chest


def blood_volume(t_s: Array, beats_s: Array, rng: np.random.Generator) -> Array:
    """A pulse of unit swing whose upstroke is steepest at each beat time."""
    pace = min(1.0, float(np.median(np.diff(beats_s))) / 0.85) ** 0.6
    rise_s, decay_s = rng.uniform(0.025, 0.045) * pace, rng.uniform(0.3, 0.5) * pace
    echo, echo_s = rng.uniform(0.05, 0.25), rng.uniform(0.3, 0.4) * pace
    wave = np.zeros(len(t_s))
    before_s = np.diff(beats_s, prepend=2 * beats_s[0] - beats_s[1])
    usual_s = moving_mean(before_s, 5)
    sizes = np.interp(before_s / usual_s, _FILLING_AT, _FILLING)
    for beat_s, size in zip(beats_s, sizes, strict=True):
        rows = slice(*np.searchsorted(t_s, [beat_s - 0.4, beat_s + 4]))
        age_s = t_s[rows] - beat_s
        run_off = np.exp(-np.logaddexp(0, (age_s - 3 * rise_s) / rise_s) * rise_s / decay_s)
        wave[rows] += size * run_off / (1 + np.exp(-age_s / rise_s))
        wave[rows] += size * echo * np.exp(-(((age_s - echo_s) / (0.08 * pace)) ** 2))
    low, high = np.percentile(wave, [3, 97])
    return (wave - wave.mean()) / (high - low) * (1 + 0.1 * smooth_noise(t_s, rng, 0.03, 0.35))
