"""Try several accounts of a span, and keep the one that its held-out signal supports best.

The ridge of the spectrum is right for most hearts. Where it leaves doubt, a textbook beat is sought
at every pace, and beats with no pace at all show whether the rhythm is irregular.
"""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace

import numpy as np

from hrvkit.arrays import Array
from hrvkit.beats.ectopy import find_ectopy
from hrvkit.beats.irregular import MAX_NOT_SINUS, chaotic, is_chaotic_throughout
from hrvkit.beats.timing.beat_times import Draft, Timing, find_beats, time_beats, unbroken
from hrvkit.beats.timing.channels import Channels
from hrvkit.beats.timing.free_chain import FreeChain, free_chain
from hrvkit.beats.timing.mixer import Mixer
from hrvkit.beats.timing.rhythm import Rhythm
from hrvkit.beats.timing.textbook import textbook_beats_s
from hrvkit.beats.timing.whitening import Whitener
from hrvkit.cores import aside
from hrvkit.model.reasons import IRREGULAR
from hrvkit.model.series import IBISeries

# Ratios of a beat's energy to the noise density: no other start could do better; the beats stand
# without a pace to hold them; even the small, early beats of an irregular rhythm are all seen.
_SOUND_SNR, CLEAR_SNR, COUNTABLE_SNR = 12.0, 30.0, 100.0
# A second start is one more chance for noise, so it must win by this ratio and these log odds.
_BETTER_RATIO, _BETTER_ODDS = 1.1, 15.0
# A shape twice as long can hold two beats, and gains from that alone.
_SLOWER_SHARE, _SLOWER_RATIO = 0.7, 1.5
# Of two firm rhythms, a bare sine is the sway, and the one with an upstroke the pulse.
_SINE, _UPSTROKE = 1.3, 1.6  # values of `Timing.sharpness`
_UPSTROKE_ODDS = 60.0  # the log odds that such a pulse needs
_SECOND_BEAT = 0.27  # regular pulses have a `Timing.second_rise` near zero
HIDES_BEATS_MS = 950.0  # an interval this long may be a beat and a premature one
_FREE_ROUNDS, _FREE_LEAST_ODDS, _FREE_HOPELESS = 7, 90.0, 0.8
# Free beats can also fit bursts of movement, so they must beat a paced chain by this ratio.
_IRREGULAR_RATIO = 1.8
# A chain that gives up this share of its intervals is under strain, and has no such head start.
_STRAINED = 0.15
_FIRM_ODDS = 200.0  # above these, timing the same beats again gains nothing
_SAME_BEAT_SHARE, _SAME_CHAIN = 0.15, 0.9
_LEAST_BEATS = 5
_END_BEATS = 4  # a chain reaches past both ends of its intervals


@dataclass(frozen=True, eq=False)
class Account:
    """A span's beats and the rhythm they started from.

    If `irregular`, no interval is kept, and only if `counted` do they include every beat.
    """

    rhythm: Rhythm
    timing: Timing
    irregular: bool = False
    counted: bool = True


def best_account(
    channels: Channels, mixer: Mixer, by_ridge: Callable[[], Rhythm], *, hurried: bool = False
) -> Account:
    """Find and time the beats of one span. `hurried` leaves out the textbook start."""
    plain = Whitener(channels)

    def draft_from(beats_s: Array, signal: Array) -> Draft:
        return find_beats(channels, Rhythm.of_beats(beats_s, signal, channels), mixer, refits=3)

    def textbook_start(timed: bool) -> tuple[Array, Array, Timing | None]:
        beats_s = textbook_beats_s(blind := mixer.blind(), plain)
        timed = timed and len(beats_s) >= _LEAST_BEATS
        return beats_s, blind, time_beats(draft_from(beats_s, blind)) if timed else None

    def or_from(beats_s: Array, signal: Array, timing: Timing | None) -> Account:
        firm = best.timing.log_odds > _FIRM_ODDS
        if len(beats_s) < _LEAST_BEATS or (firm and _agree(beats_s, best.timing.series)):
            return best
        least_odds = _least_to_win(best.timing, None)
        if timing is None and (draft := draft_from(beats_s, signal)).chains.log_odds > least_odds:
            timing = time_beats(draft)
        if timing is None or timing.log_odds <= _least_to_win(best.timing, timing):
            return best
        return Account(rhythm.following(beats_s, signal, channels), timing)

    # A spare core follows the textbook start to its end, before it is known to be needed.
    with nullcontext() if hurried else aside(lambda: textbook_start(timed=True)) as ahead:
        rhythm = by_ridge()
        best = Account(rhythm, time_beats(find_beats(channels, rhythm, mixer)))
        if best.timing.beat_snr < _SOUND_SNR and not hurried:
            best = or_from(*(ahead() if ahead else textbook_start(timed=False)))
    if _is_settled(best.timing):
        return best
    free, signal = _free_beats(best.timing, plain, mixer)
    loose = _intervals(free, channels)
    is_wild = _is_irregular(loose)
    if (
        _is_coupled(best.timing)
        or _is_chaotic(best.timing)
        or (is_wild and _outweighs(free, best.timing))
    ):
        log_odds = max(free.log_odds, best.timing.log_odds)
        timing = Timing(loose.rejecting(loose.kept, IRREGULAR), signal, log_odds, free.beat_snr)
        counted = free.beat_snr > COUNTABLE_SNR and is_wild
        return replace(best, timing=timing, irregular=True, counted=counted)
    return best


def _least_to_win(held: Timing, rival: Timing | None) -> float:
    """The log odds that a second start must pass; for one not yet timed, the least they can be."""
    if rival and len(rival.series) < _SLOWER_SHARE * len(held.series):
        return _SLOWER_RATIO * max(0, held.log_odds) + _BETTER_ODDS
    log_odds = _BETTER_RATIO * max(0, held.log_odds) + _BETTER_ODDS
    is_sway = held.sharpness < _SINE and (rival is None or rival.sharpness > _UPSTROKE)
    return min(log_odds, _UPSTROKE_ODDS) if is_sway else log_odds


def _outweighs(free: FreeChain, paced: Timing) -> bool:
    """Whether the free beats are to be believed. In a faint signal they always look irregular."""
    ratio = 1 if _is_strained(paced) else _IRREGULAR_RATIO
    return free.log_odds > max(_FREE_LEAST_ODDS, ratio * paced.log_odds)


def _is_settled(timing: Timing) -> bool:
    series = timing.series
    if timing.beat_snr < CLEAR_SNR or len(series) < _LEAST_BEATS:
        return False
    is_even = not (_is_strained(timing) or _is_chaotic(timing))
    return is_even and bool(np.median(series.ibi_ms) < HIDES_BEATS_MS)


def _is_coupled(timing: Timing) -> bool:
    """Whether the one shape holds two beats, as in bigeminy."""
    return timing.beat_snr > _SOUND_SNR and timing.second_rise > _SECOND_BEAT


def _is_chaotic(timing: Timing) -> bool:
    """Whether the paced chain's own intervals are irregular beyond their noise."""
    series = timing.series
    is_firm = timing.log_odds > _FREE_LEAST_ODDS
    return is_firm and is_chaotic_throughout(series.raw_ibi_ms, np.sqrt(2) * series.raw_beat_sd_ms)


def _is_strained(timing: Timing) -> bool:
    return bool(np.sum(~timing.series.kept) >= _STRAINED * len(timing.series))


def _agree(beats_s: Array, series: IBISeries) -> bool:
    """Whether they are the same beats, but for a constant delay."""
    if len(series) < _LEAST_BEATS:
        return False
    apart_s = beats_s[:, None] - series.t_s
    delay_s = np.median(apart_s[np.arange(len(beats_s)), abs(apart_s).argmin(axis=1)])
    near = abs(apart_s - delay_s) < _SAME_BEAT_SHARE * np.median(series.ibi_ms) / 1000
    return bool(
        near.any(axis=0).mean() > _SAME_CHAIN and 0 <= len(beats_s) - len(series) <= _END_BEATS
    )


def _free_beats(paced: Timing, plain: Whitener, mixer: Mixer) -> tuple[FreeChain, Array]:
    """Fit shape, weights and beats in turn, for as long as that gains and might still win."""
    signal = paced.signal
    chain = free_chain(signal, plain, free_chain(signal, plain))
    for _ in range(_FREE_ROUNDS):
        behind = chain.log_odds < _FREE_HOPELESS * paced.log_odds and not _is_strained(paced)
        if behind and paced.beat_snr < CLEAR_SNR:
            break
        signal, before = mixer.fuse(chain.model), chain.log_odds
        chain = free_chain(signal, plain, chain)
        if chain.log_odds < max(_BETTER_RATIO * before, _FREE_LEAST_ODDS / 2):
            break
    return chain, signal


def _intervals(free: FreeChain, channels: Channels) -> IBISeries:
    beats_s = free.beats_s.round(6)
    series = IBISeries.from_beats(beats_s)
    noise_ms = np.full(len(series), round(np.sqrt(2) * free.noise_ms, 3))
    series = replace(series, ibi_ms=series.ibi_ms.round(3), sd_ms=noise_ms)
    return series[unbroken(beats_s, channels)]


def _is_irregular(series: IBISeries) -> bool:
    if len(series) < _LEAST_BEATS:
        return False
    odd = find_ectopy(series.ibi_ms, series.adjacent, series.sd_ms) != ""
    return bool(np.mean(odd | chaotic(series.ibi_ms, series.sd_ms)) > MAX_NOT_SINUS)
