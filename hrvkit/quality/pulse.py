"""Judge beats that were timed by their shape, in a video or a contact pulse."""

from collections.abc import Callable
from dataclasses import replace

from hrvkit.beats.irregular import not_sinus
from hrvkit.model.measurement import Measurement
from hrvkit.quality import rhythm, rules
from hrvkit.quality.verdict import Judged
from hrvkit.settings import Settings


def judge_pulse(found: Measurement, settings: Settings, advice: Callable[[], str] = str) -> Judged:
    """What `advice` says is added to the reasons that a better recording would remove."""
    if found.first_look and (first := _judge(found.first_look, settings, advice)).reason:
        # A segment that was saved by a second look vouches for itself, and not for the whole.
        return replace(first, found=replace(found, readings=first.found.readings))
    return _judge(found, settings, advice)


def _judge(found: Measurement, settings: Settings, advice: Callable[[], str]) -> Judged:
    series, metrics = found.ibi, found.ibi.hrv(settings=settings)
    if rhythm.is_irregular(series):
        if found.evidence and found.evidence.uncounted:
            return Judged(found, metrics, no_rate=rhythm.NO_RATE, irregular=True)
        beats = series.kept | not_sinus(series)
        found, metrics = rhythm.counting_every_beat(found, metrics, beats, settings)
        return Judged(found, metrics, no_hrv=rhythm.NO_HRV, irregular=True)
    if no_rate := rules.no_pulse(found):
        return Judged(found, metrics, no_rate=f"{no_rate} {advice()}".strip())
    untimed = rules.beats_not_timed(found, metrics)
    no_hrv = untimed or rules.hidden_by_noise(series, metrics)
    return Judged(
        found,
        metrics,
        no_hrv=no_hrv and f"{no_hrv} {advice()}".strip(),
        warnings=(*rhythm.stretch_warnings(series), *rules.smoothed_warnings(series, no_hrv)),
        bounded=not untimed,
    )
