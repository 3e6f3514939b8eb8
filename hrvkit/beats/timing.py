"""Time each beat of a fused signal to a fraction of a frame, with its uncertainty."""

from dataclasses import dataclass

import numpy as np

from hrvkit.arrays import Array, gaussian_mean, moving_median, robust_sd, runs
from hrvkit.beats.rhythm_model import MIN_INTERVALS, infer
from hrvkit.beats.sequence import Chain, likeliest_chain
from hrvkit.beats.series import IBISeries
from hrvkit.beats.template import BeatFit, fit_beats, local_period_s, shape_at
from hrvkit.beats.whitening import Whitener
from hrvkit.pulse.channels import Channels
from hrvkit.pulse.fusion import Rhythm, harmonic_count
from hrvkit.pulse.weights import WeightFitter

PREMATURE, AFTER_PREMATURE = "premature beat", "after premature beat"
IRREGULAR, WEAK = "irregular", "weak pulse"
ODD_SHARE, ODD_SDS = 0.15, 4.0
PACE_S = 6.0
SURE = 0.7
REFITS = 1
WEAK_SNR = 0.7


@dataclass(frozen=True, eq=False)
class Timing:
    """The intervals of one span, and the held-out signal that they were read from."""

    series: IBISeries
    signal: Array
    log_odds: float
    beat_snr: float


def time_beats(channels: Channels, rhythm: Rhythm, fitter: WeightFitter) -> Timing:
    """Fit shape, noise, weights and beat times in turn."""
    t_s, valid, plain = channels.t_s, channels.valid, Whitener(channels)
    count = harmonic_count(float(rhythm.heart_hz.mean()), channels.camera_hz)
    pace_hz = gaussian_mean(rhythm.heart_hz, PACE_S * channels.rate_hz)
    signal, trust = rhythm.signal, valid / channels.disturbance
    beats_s = np.interp(np.arange(np.ceil(rhythm.cycles[0]), rhythm.cycles[-1]), rhythm.cycles, t_s)
    for round_ in range(REFITS + 1):
        fit = fit_beats(signal, plain, trust, beats_s, count)
        beats_s = beats_s + _upstroke_cycles(fit.shape) * local_period_s(beats_s)
        if round_:
            signal = fitter.fuse(plain.observe(fit.model))
        noise = fit_beats(signal, plain, trust, beats_s, count).residual
        view = Whitener.fitted(channels, noise * np.sqrt(trust), signal * np.sqrt(trust))
        white = view.whiten(signal)
        fit = fit_beats(white, view, trust, beats_s, count)
        trust = valid / fit.noise_density
        chain = likeliest_chain(white, fit.noise_density, t_s, pace_hz, fit.seen_shape)
        beats_s = chain.beats_s
        for _ in range(2):
            beats_s = _quick_smooth(beats_s, fit_beats(white, view, trust, beats_s, count))
    for _ in range(2):
        fit = fit_beats(white, view, trust, beats_s, count)
        series, beats_s = _smooth(beats_s, fit, chain, channels)
    beat_snr = float(np.median(fit.snr[np.interp(beats_s, t_s, valid) > 0]))
    return Timing(series, signal, chain.log_odds, beat_snr)


def _upstroke_cycles(shape: Array) -> float:
    """Where in the cycle blood volume rises fastest."""
    cycles = np.arange(-100, 100) / 200
    return float(cycles[shape_at(shape, cycles).argmax()])


def _measured_s(beats_s: Array, fit: BeatFit) -> Array:
    reach_s = 0.25 * local_period_s(beats_s)
    return beats_s + fit.shift_s.clip(-reach_s, reach_s)


def _odd_intervals(raw_s: Array, sd_s: Array, seen: Array | bool = True) -> Array:
    """Why each interval is no part of the normal rhythm, or ''."""
    ibi_s, noise_s = np.diff(raw_s), np.hypot(sd_s[1:], sd_s[:-1])
    usual_s = moving_median(ibi_s, 7)
    ibi_s = np.where(seen, ibi_s, usual_s)
    deviation_s = ibi_s - usual_s
    spread_s = np.maximum(robust_sd(ibi_s - moving_median(ibi_s, 15)), noise_s)
    odd = abs(deviation_s) > np.maximum(ODD_SHARE * usual_s, ODD_SDS * spread_s)
    # A short interval that the next one makes up for is one misplaced beat: twice the evidence.
    rebound_s = np.r_[np.diff(ibi_s), 0]
    paired = (deviation_s < -ODD_SHARE * usual_s) & (rebound_s > ODD_SDS * 1.6 * spread_s)
    early = (odd & (deviation_s < 0)) | paired
    reasons = np.where(odd, IRREGULAR, "").astype(object)
    reasons[1:][early[:-1]] = AFTER_PREMATURE
    reasons[early] = PREMATURE
    return reasons


def _quick_smooth(beats_s: Array, fit: BeatFit) -> Array:
    """A cheap stand-in for the rhythm model, good enough to refit the shape."""
    raw_s = _measured_s(beats_s, fit)
    sd_s = fit.sd_s.clip(1e-4, 1.0)
    normal = _odd_intervals(raw_s, sd_s) == ""
    bend = np.diff(np.eye(len(raw_s)), 2, axis=0)[normal[1:] & normal[:-1]]
    allowed_s = 0.05 * np.median(np.diff(raw_s))
    smooth_s = np.linalg.solve(np.diag(sd_s**-2) + bend.T @ bend / allowed_s**2, raw_s / sd_s**2)
    return _in_order(smooth_s)


def _in_order(beats_s: Array) -> Array:
    least_s = 0.2 * np.arange(len(beats_s))
    return np.maximum.accumulate(beats_s - least_s) + least_s


def _smooth(
    beats_s: Array, fit: BeatFit, chain: Chain, channels: Channels
) -> tuple[IBISeries, Array]:
    """The intervals under the rhythm model, and the beat times that go with them."""
    raw_s, sd_s = _in_order(_measured_s(beats_s, fit)), fit.sd_s
    stretch = np.full(len(beats_s), -1)
    for index, run in enumerate(runs(channels.valid)):
        first_s, last_s = channels.t_s[run][[0, -1]]
        stretch[(beats_s > first_s + 0.15) & (beats_s < last_s - 0.2)] = index
    seen = (stretch[1:] == stretch[:-1]) & (stretch[1:] >= 0)
    reasons = _odd_intervals(raw_s, sd_s, seen)
    weak = gaussian_mean(fit.snr, 2.0, 1.0 * (stretch >= 0)) < WEAK_SNR
    weak |= chain.probability < SURE
    reasons[weak[1:] | weak[:-1]] = WEAK
    normal = seen & (reasons == "")
    raw_ms, rows = 1000 * np.diff(raw_s), np.flatnonzero(normal)
    smooth_s, sd_ms = raw_s.copy(), 1000 * np.hypot(sd_s[1:], sd_s[:-1])
    if len(rows) >= MIN_INTERVALS:
        adjacent = np.diff(rows, prepend=-2) == 1
        posterior = infer(raw_s[1:][rows], raw_ms[rows], 1000 * sd_s[1:][rows], adjacent)
        smooth_s[rows] = raw_s[rows] - posterior.start_error_ms / 1000
        smooth_s[rows + 1] = raw_s[rows + 1] - posterior.end_error_ms / 1000
        sd_ms[rows] = posterior.draws_ms.std(axis=0)
    else:
        reasons[normal] = WEAK
    smooth_s = _in_order(np.where(stretch >= 0, smooth_s, beats_s))
    series = IBISeries(
        t_s=smooth_s[1:].round(6),
        ibi_ms=(1000 * np.diff(smooth_s)).round(3),
        reason=reasons,
        sd_ms=sd_ms.round(3),
        raw_ibi_ms=raw_ms.round(3),
        raw_beat_sd_ms=(1000 * sd_s[1:]).round(3),
    )
    return series[seen], smooth_s
