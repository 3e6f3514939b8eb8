"""Errors that the rhythm model knows nothing of, and that the 95% intervals must still cover."""

import math

import numpy as np

from hrvkit.hrv.normal import NormalIntervals
from hrvkit.model.series import IBISeries

_CLOCK_ERROR = 0.0006  # of a consumer camera
_MEMORY_S = 30.0  # beyond this, the rate in a gap owes nothing to that at its ends
# The risk of a missed or extra beat, at each doubtful run and each beat that barely stands out.
_SLIP_PER_DOUBT, _SLIP_PER_FAINT, _FAINT_SNR = 0.25, 0.06, 4.0
# A sudden long interval that was kept may yet hide a small beat.
_ABRUPT_STEP, _UNMISTAKABLE_SNR = 0.35, 150.0

# The pulse's shape changes a little from beat to beat, which moves the spread by a share, and RMSSD
# by some ms. In a faint pulse, most of the latter is counted with the noise.
_MODEL_ERROR, _MAX_SHAPE_SHARE = 0.02, 0.1
_SHAPE_AT_SNR, _SHAPE_ERROR_MS = (80.0, 160.0), (1.0, 3.2)
# The more of a series is noise, the more its correction leans on the assumed spectra.
_SPECTRUM_ERROR = 0.08
_UNSEEN_SPREAD = 0.6  # of `unseen_share`


def level_error_ms(series: IBISeries, doubtful_runs: int) -> float:
    """The standard error of the mean interval: from gaps, miscounts and the camera's clock."""
    normal, kept = NormalIntervals.of(series), series[series.kept]
    mean_ms = float(normal.nn_ms.mean())
    faint_beats = np.nansum(np.exp(-kept.beat_snr / _FAINT_SNR))
    abrupt = np.r_[False, abs(np.diff(np.log(normal.nn_ms))) > _ABRUPT_STEP]
    doubts = doubtful_runs + np.nansum(np.exp(-kept.beat_snr[abrupt] / _UNMISTAKABLE_SNR))
    slips = _SLIP_PER_DOUBT * doubts + _SLIP_PER_FAINT * faint_beats
    return math.hypot(
        unseen_share(normal) * normal.nn_ms.std(),
        mean_ms * slips**0.5 / len(kept),
        mean_ms * _CLOCK_ERROR,
    )


def spread_error(series: IBISeries) -> float:
    """The standard error of the intervals' spread, as a share of it."""
    normal, kept = NormalIntervals.of(series), series[series.kept]
    rmssd_ms = np.sqrt(np.mean(np.diff(normal.nn_ms) ** 2)) + 1e-9
    shape_ms = np.interp(np.median(np.nan_to_num(kept.beat_snr)), _SHAPE_AT_SNR, _SHAPE_ERROR_MS)
    noise_ms2 = 6 * np.mean(kept.raw_beat_sd_ms**2)
    return math.hypot(
        _MODEL_ERROR,
        min(_MAX_SHAPE_SHARE, shape_ms / rmssd_ms),
        _SPECTRUM_ERROR * noise_ms2 / (noise_ms2 + rmssd_ms**2),
        _UNSEEN_SPREAD * unseen_share(normal),
    )


def unseen_share(normal: NormalIntervals) -> float:
    """The error that gaps give the mean interval, as a share of the intervals' spread."""
    beat_s = normal.nn_ms.mean() / 1000
    holes_s = (np.diff(normal.t_s) - normal.nn_ms[1:] / 1000)[~normal.follows[1:]].clip(0)
    holes_s = np.r_[holes_s, beat_s, beat_s]  # a beat may be lost at either end
    return float(np.sqrt(np.sum(holes_s * np.minimum(holes_s, _MEMORY_S)))) / normal.span_s
