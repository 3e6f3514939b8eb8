"""Judge each timed beat by its own evidence, against this heart's variability."""

from dataclasses import dataclass

import numpy as np

from hrvkit.arrays import Array, moving_median, robust_sd, runs
from hrvkit.beats.ectopy import find_ectopy
from hrvkit.beats.timing.sequence import Chain
from hrvkit.beats.timing.template import BeatFit
from hrvkit.model.reasons import AFTER_PREMATURE, DOUBTFUL, PREMATURE, WEAK

SURE = 0.7  # the chain's probability of a beat
# To be called premature, a beat and its neighbours must each be this sure and this clear, and
# the beat must be early by this share and this many standard errors.
_CERTAIN, _CLEAR_SNR = 0.95, 12.0
_EARLY_SHARE, _EARLY_ERRORS = 0.17, 5.0
_ODD_ERRORS = 3.5
# A long interval is doubtful at this probability of a beat within it. A faint chain is too sure.
_PASSED_AT_SNR, _PASSED_OVER, _PASSED_SHARE = (25.0, 55.0), (0.04, 0.3), 0.25
# Where a strong pulse is this much fainter, something disturbs it in ways that noise does not.
_DISTURBED_SHARE = 0.1
_HIDING = 1.35  # times the longer neighbour: a heart that slows of itself stays slow a while
_STRAY_SHARE, _STRAY_SDS, _QUIET_SHARE = 0.15, 4.0, 0.25
# A faint beat is now and then matched to noise, so its error has Student's tails. Their degrees of
# freedom are this times the beat's signal-to-noise ratio. A fast heart takes no large steps of its
# own, so there an outlier counts for less.
TAILS_AT_S, TAILS_PER_SNR = (0.67, 0.85), (0.3, 3.0)
_UNSEEN = 0.3  # the share of a beat's error variance that passes for rhythm


@dataclass(frozen=True, eq=False)
class Verdicts:
    """Why each interval is left out, or '', and each beat's timing error with doubt included."""

    reasons: Array
    sd_s: Array
    displaced: Array  # for each beat, whether it is so far out of place that its time is unknown


def judge_beats(raw_s: Array, fit: BeatFit, chain: Chain, seen: Array) -> Verdicts:
    """`seen` says of each interval whether the signal runs through it."""
    ibi_s = np.diff(raw_s)
    freedom = 2 + np.interp(np.median(ibi_s), TAILS_AT_S, TAILS_PER_SNR) * fit.snr
    sd_s = fit.sd_s * np.sqrt((freedom + _UNSEEN + (fit.shift_s / fit.sd_s) ** 2) / (freedom + 1))
    present = np.r_[seen, False] | np.r_[False, seen]
    weak = chain.probability < SURE
    weak |= fit.snr < min(_CLEAR_SNR, _DISTURBED_SHARE * np.median(fit.snr))
    reasons = np.where(weak[1:] | weak[:-1] | ~seen, WEAK, "").astype(object)
    rows = np.flatnonzero(seen)
    displaced = np.zeros(len(raw_s), bool)
    if len(rows) < 5:
        return Verdicts(reasons, sd_s, displaced)
    noise_s, usual_s = np.hypot(sd_s[1:], sd_s[:-1]), moving_median(ibi_s, 9)
    off_s, quiet = ibi_s - usual_s, fit.snr > _QUIET_SHARE * np.median(fit.snr[present])
    odd, follows = np.full(len(ibi_s), "", object), np.diff(rows, prepend=-2) == 1
    odd[rows] = find_ectopy(1000 * ibi_s[rows], follows, 1000 * noise_s[rows])
    odd[(odd == "") & _unsupported(ibi_s, usual_s, quiet, seen)] = DOUBTFUL
    passed = chain.passed_over > np.interp(fit.snr, _PASSED_AT_SNR, _PASSED_OVER)
    odd[passed[1:] & seen & (off_s > _PASSED_SHARE * usual_s)] = DOUBTFUL
    clear = (chain.probability > _CERTAIN) & (fit.snr > _CLEAR_SNR)
    for run in runs(odd != ""):
        if (abs(off_s[run]) < _ODD_ERRORS * noise_s[run]).all():
            continue  # plain noise, which the rhythm model deals with
        early = np.flatnonzero(odd[run] == PREMATURE) + run.start
        least_s = np.maximum(_EARLY_SHARE * usual_s[early], _EARLY_ERRORS * noise_s[early])
        shown = clear[run.start : run.stop + 1].all() and (-off_s[early] > least_s).any()
        if shown and np.isin(odd[run], [PREMATURE, AFTER_PREMATURE]).all():
            reasons[run] = odd[run]
        elif run.stop - run.start == 2 and _cancels(off_s[run]):
            # One beat is out of place, be it noise or heart: its time is taken as unknown.
            sd_s[run.start + 1] = max(sd_s[run.start + 1], np.ptp(ibi_s[run]))
            displaced[run.start + 1] = True
        elif (abs(off_s[run]) > _EARLY_SHARE * usual_s[run]).any():
            reasons[run] = np.where(reasons[run] == "", DOUBTFUL, reasons[run])
    return Verdicts(reasons, sd_s, displaced)


def _unsupported(ibi_s: Array, usual_s: Array, quiet: Array, seen: Array) -> Array:
    """Intervals that may hide a small beat, or that stand out just where the signal is poor."""
    around_s = np.pad(ibi_s, 1, mode="reflect")
    hiding = ibi_s > _HIDING * np.max([around_s[:-2], around_s[2:], usual_s], axis=0)
    usual_s = moving_median(ibi_s, 21)
    limit_s = np.maximum(_STRAY_SHARE * usual_s, _STRAY_SDS * robust_sd((ibi_s - usual_s)[seen]))
    stray = (abs(ibi_s - usual_s) > limit_s) & ~(quiet[1:] & quiet[:-1])
    return seen & (hiding | stray)


def _cancels(offsets_s: Array) -> bool:
    return bool(abs(offsets_s.sum()) < 0.3 * abs(offsets_s).sum())
