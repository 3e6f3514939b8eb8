"""What can make a right number mislead, above all in a comparison of conditions."""

from collections.abc import Mapping, Sequence

from hrvkit.breathing.band import band_warning
from hrvkit.hrv.catalogue import BREATHING_RATE
from hrvkit.model.breathing import Breathing
from hrvkit.model.estimate import Estimate
from hrvkit.model.segment import Segment
from hrvkit.quality.verdict import Judged
from hrvkit.settings import Settings

# Conditions are unequally measured if the shares of RMSSD that rest on data differ by this much.
_UNEQUAL_SHARE = 0.2


def hf_band_warnings(judged: Judged, segments: Sequence[Segment], settings: Settings) -> list[str]:
    """Tell of the first of the recording and its conditions in which HF misses the breathing."""
    if (breathing := judged.found.breathing) is None:
        return []
    parts: list[tuple[str, Breathing, Mapping[str, Estimate]]] = [
        ("", breathing, judged.reported())
    ]
    parts += [
        (f" in {s.name}", breathing.between(s.start_s, s.end_s), s.metrics)
        for s in segments
        if s.name
    ]
    for where, own, metrics in parts:
        if metrics[BREATHING_RATE].value and (warning := band_warning(own, settings, where)):
            return [warning]
    return []


def noise_warnings(segments: Sequence[Segment]) -> list[str]:
    """Tell if timing noise hides much more of one condition's RMSSD than of another's."""
    shares = [
        (share, segment.name)
        for segment in segments
        if segment.name and (share := segment.metrics["rmssd_ms"].data_share) is not None
    ]
    if not shares or max(shares)[0] - min(shares)[0] < _UNEQUAL_SHARE:
        return []
    (least, worst), (most, best) = min(shares), max(shares)
    return [
        f"RMSSD rests {most:.0%} on the data in {best}, and only {least:.0%} in {worst}. Compare "
        "them by their confidence intervals, and check that the timing noise is alike."
    ]
