"""Breathing from the rise and fall of the shoulders in a video."""

import numpy as np

from hrvkit.arrays import Array, gaussian_mean, gaussian_sum, moving_quantile
from hrvkit.beats.timing.ridge import best_path
from hrvkit.dsp.filters import apply_gain, band_gain
from hrvkit.dsp.sampling import even_clock
from hrvkit.model.breathing import Breathing
from hrvkit.model.trace import CHEST_RISE, HEAD_PLACE, HEAD_SIZE, ROOM_RISE, ColorTrace

RATE_HZ = 5.0
_LOW_HZ, _HIGH_HZ = 0.05, 1.3
_OCTAVE = 12  # scales of the wavelet transform
# 4 to 64 breaths a minute, with an octave below for drift and one above for harmonics.
_SCALES_HZ = 2 / 60 * 2 ** (np.arange(6 * _OCTAVE + 1) / _OCTAVE)
_MAX_HOLE_S, _LEAST_STRETCH_S = 1.5, 8.0
_SHAKE_S = 0.15  # quicker movement than this is the camera's or the body's, and no breath
_LEAST_SHAKE_PCT = 0.05  # with less of it, the room is taken to move as the chest does
# A shift of posture is this many times as quick as the breaths within so many seconds.
_SHIFT_RATIO, _USUAL_S = 3.0, 40.0
_WAVELET_CYCLES = 0.8  # the standard deviation of its envelope
_RIDGE_STIFFNESS = 0.03  # the cost of changing the rate by 6% in a second
# Breathing holds this share of the movement's power over so many breaths, and is this deep.
_CLEAR_SHARE, _CLARITY_BREATHS, _LEAST_DEPTH_PCT = 0.55, 2.0, 0.1


def breathing_of(trace: ColorTrace) -> Breathing | None:
    """None if the trace holds no motion. Empty if no chest was in view."""
    if CHEST_RISE not in trace.motion or HEAD_SIZE not in trace.head:
        return None
    rows = np.flatnonzero(np.isfinite(trace.motion[CHEST_RISE] + trace.head[HEAD_SIZE]))
    stretches = np.split(rows, np.flatnonzero(np.diff(trace.t_s[rows]) > _MAX_HOLE_S) + 1)
    parts = [
        _measured(trace, own)
        for own in stretches
        if len(own) and np.ptp(trace.t_s[own]) >= _LEAST_STRETCH_S
    ]
    t_s, rise_pct, rate_per_min = np.hstack([np.empty((3, 0)), *parts])
    return Breathing(t_s.round(3), rise_pct.round(4), rate_per_min.round(2))


def _measured(trace: ColorTrace, rows: Array) -> Array:
    """(3, samples): the columns of `Breathing` for one unbroken stretch."""
    known_s, size_px = trace.t_s[rows], max(1.0, np.median(trace.head[HEAD_SIZE][rows]))
    t_s, absent = even_clock(known_s[0], known_s[-1], RATE_HZ), np.zeros(len(trace.t_s))

    def steps_pct(rise_px: Array) -> Array:
        own_px = rise_px[rows].astype(float)
        return 100 / size_px * np.nan_to_num(np.diff(own_px, prepend=own_px[0]))

    room = steps_pct(trace.motion.get(ROOM_RISE, absent))
    chest, head = (
        _less_shared(steps_pct(rise_px), room, 1.0, known_s)
        for rise_px in (trace.motion[CHEST_RISE], -trace.head.get(HEAD_PLACE[1], absent))
    )
    # Before a plain wall, only the head shows that the camera moves. But it also moves by itself.
    found = [
        _wave(np.interp(t_s, known_s, np.cumsum(steps)))
        for steps in (chest, _less_shared(chest, head, 0.0, known_s))
    ]
    rise_pct, rate_per_min = max(found, key=lambda pair: np.isfinite(pair[1]).sum())
    return np.array([t_s, rise_pct, rate_per_min])


def _less_shared(steps: Array, other: Array, usual_gain: float, t_s: Array) -> Array:
    """The chest's steps less the other's, at the gain that their quick movements show."""
    width = _SHAKE_S / np.median(np.diff(t_s))
    quick, other_quick = (values - gaussian_mean(values, width) for values in (steps, other))
    doubt = len(steps) * _LEAST_SHAKE_PCT**2
    gain = (quick @ other_quick + doubt * usual_gain) / (other_quick @ other_quick + doubt)
    return steps - max(0.0, gain) * other


def _wave(rise_pct: Array) -> tuple[Array, Array]:
    """The movement without shifts of posture, and the rate wherever it is clearly breathing."""
    steps = np.diff(rise_pct, prepend=rise_pct[0])
    speed = np.sqrt(gaussian_mean(steps**2, 0.5 * RATE_HZ))
    usual = moving_quantile(speed, round(_USUAL_S * RATE_HZ), 0.6)
    is_still = speed <= _SHIFT_RATIO * usual
    steps = (steps - steps[is_still].mean()) * is_still
    level = np.cumsum(steps)
    level -= gaussian_mean(level, RATE_HZ / _LOW_HZ / 4)
    wave = apply_gain(level, RATE_HZ, lambda hz: band_gain(hz, _LOW_HZ, _HIGH_HZ))
    rate_hz, share, depth_pct = _ridge(steps)
    is_clear = is_still & (share > _CLEAR_SHARE) & (depth_pct > _LEAST_DEPTH_PCT)
    return wave, np.where(is_clear, 60 * rate_hz, np.nan)


def _ridge(steps_pct: Array) -> tuple[Array, Array, Array]:
    """Along the wavelet transform's ridge: the rate, its share of the power, and the amplitude."""
    places = np.arange(len(steps_pct))

    def wavelet(hz: float) -> Array:
        turn = np.exp(2j * np.pi * hz / RATE_HZ * places)
        gain = 2 * np.sin(np.pi * hz / RATE_HZ)  # of taking steps
        return gaussian_sum(steps_pct / turn, _WAVELET_CYCLES * RATE_HZ / hz) * turn / gain

    transform = np.array([wavelet(hz) for hz in _SCALES_HZ])
    # Halfway from position to speed: drift outweighs breathing in one, and tremor in the other.
    power = abs(transform) ** 2 * _SCALES_HZ[:, None] + 1e-30
    scales = np.arange(len(_SCALES_HZ))
    shares = (abs(scales[:, None] - scales) <= _OCTAVE // 4) @ power / power.sum(axis=0)
    # A breath is no sine, so its second harmonic counts for it too.
    shares = shares[:-_OCTAVE] + np.minimum(shares[_OCTAVE:], shares[:-_OCTAVE] / 2)
    shares[:_OCTAVE] = 0
    each_second = slice(None, None, round(RATE_HZ))
    path = best_path(shares[:, each_second].T, _RIDGE_STIFFNESS)
    ridge = np.rint(np.interp(places, places[each_second], path)).astype(int)
    turns = np.angle(transform[ridge[1:], places[1:]] * transform[ridge[1:], places[:-1]].conj())
    width = _CLARITY_BREATHS * RATE_HZ / np.median(_SCALES_HZ[ridge])
    return (
        np.r_[turns[0], turns] * RATE_HZ / (2 * np.pi),
        gaussian_mean(shares[ridge, places], width),
        2 * abs(transform[ridge, places]),
    )
