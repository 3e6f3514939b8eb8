"""Time a recording of any length, and join what its spans show.

The spans overlap. They let weights, shape and noise follow change, and keep time linear and memory
flat.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np

from hrvkit.beats.irregular import not_sinus
from hrvkit.beats.recording_fit import fitted_to_recording
from hrvkit.beats.timing.channels import Channels
from hrvkit.beats.timing.odds import Presence
from hrvkit.beats.timing.rhythm import waveform
from hrvkit.beats.timing.search import Account
from hrvkit.beats.windows import judge, window_starts_s
from hrvkit.cores import shared_map
from hrvkit.model.measurement import Evidence, Measurement
from hrvkit.model.progress import Progress
from hrvkit.model.pulse import Pulse
from hrvkit.model.reasons import WEAK
from hrvkit.model.series import IBISeries
from hrvkit.model.signal import Sampled
from hrvkit.settings import Settings

SPAN_S, OVERLAP_S = 80.0, 10.0
_LONG_GAP_S = 15.0  # after a longer one, nothing of the weights or the shape is worth keeping
# Log odds that show a pulse, and those that do where a neighbouring span shows the same rate.
SURE_ODDS, LIKELY_ODDS = 9.0, 2.0
_FIRM_ODDS = 70.0  # above these the rate is right, however many beats are doubtful
_SAME_RATE = 0.08
_ODDS_PER_LOG_SPANS = 4.0  # every further span is one more chance for noise
_NEW_SHARE = 0.6  # of an interval, that must lie past the last beat taken from the span before


@dataclass(frozen=True)
class Span:
    """What one span shows."""

    pulse: Pulse
    ibi: IBISeries
    evidence: Evidence

    @classmethod
    def of(cls, channels: Channels, found: Account, presence: Presence) -> "Span":
        """The part of an account that is kept."""
        rhythm, timing = found.rhythm, found.timing
        evidence = Evidence(
            presence.log_odds,
            timing.beat_snr,
            tuple(rhythm.flicker_hz.tolist()),
            presence.impostor,
            uncounted=found.irregular and not found.counted,
        )
        return cls(waveform(timing.signal, channels, rhythm), timing.series, evidence)

    @property
    def period_ms(self) -> float:
        return float(np.median(self.ibi.ibi_ms)) if len(self.ibi) else math.nan

    @property
    def holds_together(self) -> bool:
        """A faint chain that had to give up most of its beats is likely at the wrong rate."""
        counted = self.ibi.kept | not_sinus(self.ibi)
        return self.evidence.log_odds > _FIRM_ODDS or 2 * counted.sum() > len(counted)


def measure_spans(
    source: Sampled,
    measure: Callable[[float, float], Span | None],
    settings: Settings,
    progress: Progress | None = None,
    completed: Callable[[IBISeries], IBISeries] = lambda series: series,
) -> Measurement:
    """Call `measure` with the start and end of each span, and make one measurement of them.

    `completed` adds what else the rhythm model is to know of the beats.
    """
    planned = plan_spans(source, settings.max_gap_s)
    spans = [
        span for span in shared_map(lambda ends_s: measure(*ends_s), planned, progress) if span
    ]
    showing = _showing_pulse(spans)
    parts = [
        span.ibi if shown else replace(span.ibi, reason=np.full(len(span.ibi), WEAK))
        for span, shown in zip(spans, showing, strict=True)
    ]
    ends_s = [span.pulse.t_s[[0, -1]] for span in spans]
    seams_s = [(a[1] + b[0]) / 2 for a, b in pairwise(ends_s)]
    edges_s = [-math.inf, *seams_s, math.inf]
    pulse = Pulse.joined([s.pulse.between(*edges_s[i : i + 2]) for i, s in enumerate(spans)])
    starts_s = window_starts_s(source.t_s[0], source.t_s[-1], settings)
    series = fitted_to_recording(completed(_stitch(parts, edges_s[1:])))
    series, readings = judge(series, starts_s, settings)
    return Measurement(pulse, series, readings, _pooled([span.evidence for span in spans], showing))


def plan_spans(source: Sampled, max_gap_s: float) -> list[tuple[float, float]]:
    """Equal, overlapping spans that cover the measured time and skip long gaps."""
    groups: list[list[float]] = []
    for rows in source.stretches(max_gap_s):
        first_s, last_s = source.t_s[rows[[0, -1]]].tolist()
        if groups and first_s - groups[-1][1] < _LONG_GAP_S:
            groups[-1][1] = last_s
        else:
            groups.append([first_s, last_s])
    spans = []
    for first_s, last_s in groups:
        count = max(1, math.ceil((last_s - first_s - OVERLAP_S) / (SPAN_S - OVERLAP_S)))
        starts_s = np.linspace(first_s, last_s - OVERLAP_S, count + 1).tolist()
        spans += [(a, b + OVERLAP_S) for a, b in pairwise(starts_s)]
    return spans


def _showing_pulse(spans: list[Span]) -> list[bool]:
    sure_odds = SURE_ODDS + _ODDS_PER_LOG_SPANS * math.log(max(1, len(spans)))
    shown = [span.evidence.log_odds >= sure_odds and span.holds_together for span in spans]
    pairs = [(i, i + 1) for i in range(len(spans) - 1)]
    for known, other in [*pairs, *(pair[::-1] for pair in reversed(pairs))]:
        agrees = abs(spans[other].period_ms / spans[known].period_ms - 1) < _SAME_RATE
        shown[other] |= shown[known] and agrees and spans[other].evidence.log_odds >= LIKELY_ODDS
    return shown


def _stitch(parts: list[IBISeries], ends_s: list[float]) -> IBISeries:
    """Each span's intervals up to its seam, starting after the last beat already taken."""
    taken, last_s = [], -math.inf
    for part, end_s in zip(parts, ends_s, strict=False):
        is_new = part.t_s - _NEW_SHARE * part.ibi_ms / 1000 > last_s
        taken.append(part[is_new & (part.t_s < end_s)])
        last_s = taken[-1].t_s.max(initial=last_s)
    return IBISeries.joined(taken)


def _pooled(found: list[Evidence], showing: list[bool]) -> Evidence:
    if not found:
        return Evidence(0.0, 0.0, ())
    return Evidence(
        max(one.log_odds for one in found),
        float(np.median([one.beat_snr for one in list(compress(found, showing)) or found])),
        tuple(sorted({round(hz, 2) for one in found for hz in one.flicker_hz})),
        next((one.impostor for one in found if one.impostor), None),
        any(one.uncounted for one in compress(found, showing)),
    )
