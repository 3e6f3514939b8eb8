"""Give a segment its own verdict, by the rules that a recording of it alone would meet."""

from dataclasses import replace

import numpy as np

from hrvkit.beats.irregular import not_sinus
from hrvkit.hrv.segments import Part
from hrvkit.model.measurement import Measurement
from hrvkit.model.segment import Segment
from hrvkit.quality.rules import beat_noise_ms
from hrvkit.quality.verdict import Judge, Judged

# A recording that keeps little gets a warning. A segment's row has no place for one, and what
# little survives in a bad minute is seldom typical of it. These are shares of its time.
_LEAST_FOR_RATE, _LEAST_FOR_HRV = 0.3, 0.6


def judge_segment(
    whole: Measurement, part: Part, judge: Judge, bounds_s: tuple[float, float]
) -> Segment:
    """`bounds_s` is the time that was recorded."""
    found = whole.between(part.start_s, part.end_s)
    judged = judge(found)
    if not len(found.ibi):
        judged = replace(judged, no_rate="No interval lies in this segment.")
    elif judged.checked and not judged.no_rate and not judged.irregular:
        judged = _if_filled(judged, min(part.end_s, bounds_s[1]) - max(part.start_s, bounds_s[0]))
    kept = 0 if judged.no_rate else int(found.ibi.kept.sum())
    return Segment(
        part.name,
        part.start_s,
        part.end_s,
        kept,
        judged.reported(),
        part.occurrence,
        judged.status,
        judged.reason,
        None if judged.no_rate else beat_noise_ms(found.ibi),
    )


def _if_filled(judged: Judged, length_s: float) -> Judged:
    series = judged.found.ibi
    # An interval is cut in two at each end.
    length_s = max(1e-3, length_s - float(np.median(series.ibi_ms)) / 1000)
    kept = series.ibi_ms[series.kept].sum() / 1000 / length_s
    followed = kept + series.ibi_ms[not_sinus(series)].sum() / 1000 / length_s
    reason = f"Clean beats fill only {100 * kept:.0f}% of this segment."
    if followed < _LEAST_FOR_RATE:
        return replace(judged, no_rate=reason)
    if kept < _LEAST_FOR_HRV:
        return replace(
            judged, no_hrv=reason if judged.bounded else judged.no_hrv or reason, bounded=False
        )
    return judged
