"""Time a segment's beats by themselves, where the noise around it has hidden them.

A pulse is fitted in spans that know nothing of segments, so a good minute can share its span with
noise that drowns the fit. Its beats then take the place of those found before.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hrvkit.beats.windows import judge as judge_windows
from hrvkit.beats.windows import window_starts_s
from hrvkit.model.marker import Marker
from hrvkit.model.measurement import Measurement
from hrvkit.model.pulse import Pulse
from hrvkit.model.series import IBISeries
from hrvkit.model.source import Source
from hrvkit.pipeline.request import Request
from hrvkit.pipeline.result import parts_of
from hrvkit.quality.pulse import judge_pulse
from hrvkit.quality.rhythm import is_irregular
from hrvkit.quality.rules import MIN_HRV_S
from hrvkit.quality.segments import judge_segment
from hrvkit.quality.verdict import OK

_NEARLY_ALL = 0.9  # of the recording; such a segment has no surroundings to blame
_SOUND_SNR = 6.0  # beats that noise has drowned are far fainter
_CLEAR_SNR = 30.0  # noise can make a rhythm look irregular, but only clear beats can show that
_LEAST_SHIFT = 0.25  # of a window's length between two looks, which bounds their cost


def with_second_looks(
    found: Measurement,
    measure: Callable[[float, float], Measurement],
    request: Request,
    source: Source,
    markers: Sequence[Marker] = (),
) -> Measurement:
    """`measure` takes a start and an end. What it finds is used only if it gives HRV."""
    # A lamp or a nod that the whole recording exposed might pass for a pulse in a part.
    if found.evidence is None or found.evidence.impostor:
        return found
    judge, first, looked_s = partial(judge_pulse, settings=request.settings), found, -math.inf
    for part in parts_of(found.ibi, request, source, markers)[0]:
        start_s, end_s = max(part.start_s, source.first_s), min(part.end_s, source.bounds_s[1])
        is_due = part.name or (
            request.every_s and start_s - looked_s >= _LEAST_SHIFT * request.every_s
        )
        if not (is_due and MIN_HRV_S < end_s - start_s < _NEARLY_ALL * source.duration_s):
            continue
        before = found.ibi.between(start_s, end_s)
        if _is_sound(before) or judge_segment(found, part, judge, source.bounds_s).status == OK:
            continue
        alone, looked_s = measure(start_s, end_s), looked_s if part.name else start_s
        least_snr = _CLEAR_SNR * is_irregular(before)
        is_clear = alone.evidence and alone.evidence.beat_snr > least_snr
        if is_clear and judge_segment(alone, part, judge, source.bounds_s).status == OK:
            found = _spliced(found, alone, start_s, end_s)
    if found is first:
        return found
    starts_s = window_starts_s(*source.bounds_s, request.settings)
    readings = judge_windows(found.ibi, starts_s, request.settings)[1]
    return replace(found, readings=readings, first_look=first)


def _is_sound(series: IBISeries) -> bool:
    """A quick sign that nothing is hidden."""
    return bool(len(series) and series.kept.all() and np.median(series.beat_snr) > _SOUND_SNR)


def _spliced(whole: Measurement, part: Measurement, start_s: float, end_s: float) -> Measurement:
    assert whole.evidence and part.evidence
    pieces = whole.between(-math.inf, start_s), part, whole.between(end_s, math.inf)
    series = IBISeries.joined([piece.ibi for piece in pieces])
    evidence = replace(
        whole.evidence, log_odds=max(whole.evidence.log_odds, part.evidence.log_odds)
    )
    pulse = Pulse.joined([piece.pulse for piece in pieces if piece.pulse])
    return replace(whole, pulse=pulse, ibi=series, evidence=evidence.narrowed(series))
