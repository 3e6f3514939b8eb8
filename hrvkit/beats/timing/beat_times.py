"""Time each beat of a fused signal to a fraction of a frame, with its uncertainty."""

from dataclasses import dataclass

import numpy as np

from hrvkit.arrays import Array, gaussian_mean, robust_sd, runs
from hrvkit.beats.rhythm_model import FEW_DRAWS, MIN_INTERVALS, MeasuredIntervals, infer
from hrvkit.beats.timing.channels import Channels
from hrvkit.beats.timing.mixer import Mixer
from hrvkit.beats.timing.rhythm import Rhythm, harmonic_count
from hrvkit.beats.timing.sequence import Chain, Chains
from hrvkit.beats.timing.template import BeatFit, fit_beats, local_period_s, shape_at
from hrvkit.beats.timing.verdicts import judge_beats
from hrvkit.beats.timing.whitening import Whitener
from hrvkit.model.reasons import WEAK
from hrvkit.model.series import IBISeries

PACE_S = 6.0
# A dicrotic wave has begun by this time after the upstroke. A rise is the mean over these offsets.
_DICROTIC_UNTIL_S, _RISE_S = 0.42, (-0.05, 0.0, 0.05)
_BEFORE_S, _AFTER_S = 0.15, 0.2  # of signal around a beat
# The least usual change between intervals, as a share of one, and its degrees of freedom.
_BEND_SHARE, _BEND_TAILS = 0.045, 4.0
_CLEAN_SNR = 100.0  # of one channel; then the beats change more than noise moves them


@dataclass(frozen=True, eq=False)
class Timing:
    """The intervals of one span, and the held-out signal that they were read from."""

    series: IBISeries
    signal: Array
    log_odds: float
    beat_snr: float
    sharpness: float = 1.0  # see `BeatFit`
    second_rise: float = 0.0  # of the shape, too late for a dicrotic wave, as a share of the first
    neighbour_share: float = 0.0  # see `BeatFit`


@dataclass(frozen=True, eq=False)
class Draft:
    """Beats that are found, but not yet timed and judged. Their odds are final."""

    signal: Array
    view: Whitener
    trust: Array
    beats_s: Array
    harmonics: int
    chains: Chains


def find_beats(channels: Channels, rhythm: Rhythm, mixer: Mixer, refits: int = 1) -> Draft:
    """Fit shape, noise, weights and beat times in turn."""
    t_s, valid, plain = channels.t_s, channels.valid, Whitener(channels)
    count = harmonic_count(float(rhythm.heart_hz.mean()), channels.sensor_hz)
    pace_hz = gaussian_mean(rhythm.heart_hz, PACE_S * channels.rate_hz)
    signal, trust = rhythm.signal, valid / channels.disturbance
    beats_s = np.interp(np.arange(np.ceil(rhythm.cycles[0]), rhythm.cycles[-1]), rhythm.cycles, t_s)
    for round_ in range(refits + 1):
        fit = fit_beats(signal, plain, trust, beats_s, count)
        beats_s = beats_s + upstroke_cycles(fit.shape) * local_period_s(beats_s)
        if round_:
            signal = mixer.fuse(plain.observe(fit.model))
        noise = fit_beats(signal, plain, trust, beats_s, count).residual
        view = Whitener.fitted(channels, noise * np.sqrt(trust), signal * np.sqrt(trust))
        white = view.whiten(signal)
        fit = fit_beats(white, view, trust, beats_s, count)
        trust = valid / fit.noise_density
        chains = Chains(
            white, fit.noise_density, t_s, pace_hz, fit.seen_shape, strength=fit.strength
        )
        beats_s = chains.beats_s
        for _ in range(2):
            beats_s = _quick_smooth(beats_s, fit_beats(white, view, trust, beats_s, count))
    return Draft(signal, view, trust, beats_s, count, chains)


def time_beats(draft: Draft) -> Timing:
    """Fit the shape and smooth the beats by the rhythm model, in turn."""
    view, signal, chain = draft.view, draft.signal, draft.chains.likeliest()
    channels, white, beats_s, blur_s = view.channels, view.whiten(signal), draft.beats_s, 0.0
    for _ in range(2):
        fit = fit_beats(white, view, draft.trust, beats_s, draft.harmonics, blur_s)
        series, beats_s, blur_s = smooth_beats(beats_s, fit, chain, channels)
    beat_snr = float(np.median(fit.snr[np.interp(beats_s, channels.t_s, channels.valid) > 0]))
    rise = second_rise(fit.shape, float(np.median(np.diff(beats_s))))
    return Timing(
        series, signal, chain.log_odds, beat_snr, fit.sharpness, rise, fit.neighbour_share
    )


def unbroken(beats_s: Array, channels: Channels) -> Array:
    """For each interval, whether the signal runs through it and the upstrokes at its ends."""
    stretch = np.full(len(beats_s), -1)
    for index, run in enumerate(runs(channels.valid)):
        first_s, last_s = channels.t_s[run][[0, -1]]
        stretch[(beats_s > first_s + _BEFORE_S) & (beats_s < last_s - _AFTER_S)] = index
    return (stretch[1:] == stretch[:-1]) & (stretch[1:] >= 0)


def upstroke_cycles(shape: Array) -> float:
    """Where in the cycle blood volume rises fastest."""
    cycles = np.arange(-100, 100) / 200
    return float(cycles[shape_at(shape, cycles).argmax()])


def second_rise(shape: Array, period_s: float) -> float:
    """See `Timing`."""
    since_s = np.arange(_DICROTIC_UNTIL_S, period_s - _DICROTIC_UNTIL_S, 0.02)
    if not len(since_s):
        return 0.0
    upstroke = upstroke_cycles(shape)

    def rise(at_s: Array) -> Array:
        return np.mean(
            [shape_at(shape, upstroke + (at_s + by_s) / period_s) for by_s in _RISE_S], 0
        )

    run_off = np.median(rise(np.arange(0, period_s, 0.02)))
    return float((rise(since_s).max() - run_off) / (rise(np.zeros(1))[0] - run_off + 1e-300))


def measured_s(beats_s: Array, fit: BeatFit) -> Array:
    """Where the signal itself puts each beat."""
    reach_s = 0.25 * local_period_s(beats_s)
    return beats_s + fit.shift_s.clip(-reach_s, reach_s)


def _quick_smooth(beats_s: Array, fit: BeatFit) -> Array:
    """A cheap stand-in for the rhythm model, good enough to refit the shape."""
    raw_s, sd_s = measured_s(beats_s, fit), fit.sd_s.clip(1e-4, 1.0)
    bend = np.diff(np.eye(len(raw_s)), 2, axis=0)
    usual_s = max(_BEND_SHARE * np.median(np.diff(raw_s)), robust_sd(bend @ beats_s))
    smooth_s = beats_s
    for _ in range(2):  # a bend far beyond the usual ones is the heart's own, and costs less
        stiffness = 1 / (usual_s**2 + (bend @ smooth_s) ** 2 / _BEND_TAILS)
        smooth_s = np.linalg.solve(np.diag(sd_s**-2) + bend.T * stiffness @ bend, raw_s / sd_s**2)
    return _in_order(smooth_s)


def _in_order(beats_s: Array) -> Array:
    least_s = 0.2 * np.arange(len(beats_s))
    return np.maximum.accumulate(beats_s - least_s) + least_s


def smooth_beats(
    beats_s: Array, fit: BeatFit, chain: Chain, channels: Channels
) -> tuple[IBISeries, Array, float]:
    """The intervals under the rhythm model, the beat times that go with them, and their error."""
    raw_s = _in_order(measured_s(beats_s, fit))
    seen = unbroken(beats_s, channels)
    verdicts = judge_beats(raw_s, fit, chain, seen)
    reasons, sd_s = verdicts.reasons, verdicts.sd_s
    normal = seen & (reasons == "")
    raw_ms, rows = 1000 * np.diff(raw_s), np.flatnonzero(normal)
    smooth_s, sd_ms = raw_s.copy(), 1000 * np.hypot(sd_s[1:], sd_s[:-1])
    if len(rows) >= MIN_INTERVALS:
        adjacent = np.diff(rows, prepend=-2) == 1
        quickly = channels.values.shape[1] == 1 and bool(np.median(fit.snr) > _CLEAN_SNR)
        # The shape is fitted to the beats as they are measured, with their neighbours' share.
        unused = np.zeros(len(rows))
        given = MeasuredIntervals(
            raw_s[1:][rows], raw_ms[rows], 1000 * sd_s[1:][rows], adjacent, unused, unused
        )
        posterior = infer(given, FEW_DRAWS, quickly=quickly, fit_noise=True)
        smooth_s[rows] = raw_s[rows] - posterior.start_error_ms / 1000
        smooth_s[rows + 1] = raw_s[rows + 1] - posterior.end_error_ms / 1000
        sd_ms[rows] = posterior.sd_ms
        blur_s = posterior.beat_sd_ms / 1000
    else:
        blur_s = 0.0
        reasons[normal] = WEAK
    smooth_s = _in_order(np.where(np.r_[seen, False] | np.r_[False, seen], smooth_s, beats_s))
    series = IBISeries(
        t_s=smooth_s[1:].round(6),
        ibi_ms=(1000 * np.diff(smooth_s)).round(3),
        reason=reasons,
        sd_ms=sd_ms.round(3),
        raw_ibi_ms=raw_ms.round(3),
        raw_beat_sd_ms=(1000 * sd_s[1:]).round(3),
        beat_snr=fit.snr[1:].round(2),
    )
    # The shape must go on being fitted where a beat was seen, even if its time is in doubt.
    return series[seen], _in_order(np.where(verdicts.displaced, raw_s, smooth_s)), blur_s
