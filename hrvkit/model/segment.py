"""A part of a recording, with its own metrics."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from hrvkit.model.estimate import Estimate

NOISE_COLUMNS = ("beat_noise_ms", "rmssd_data_share")


@dataclass(frozen=True)
class Segment:
    """The metrics of one span. A window of the time course has an empty name.

    `occurrence` counts the segments of one name from 1. It and the verdict are None in a result
    that a release before 0.3 saved. `beat_noise_ms` is the median timing noise of a pulse's beats.
    """

    name: str
    start_s: float
    end_s: float
    intervals_kept: int
    metrics: Mapping[str, Estimate]
    occurrence: int | None = None
    status: str | None = None
    reason: str | None = None
    beat_noise_ms: float | None = None


def segment_table(
    segments: Sequence[Segment], names: Iterable[str]
) -> tuple[list[str], list[list[object]]]:
    """A header and a row for each segment. Metrics with intervals get _low and _high columns."""
    columns = []
    for name in names:
        bounded = any(segment.metrics[name].high is not None for segment in segments)
        columns += [(name, part) for part in (("value", "low", "high") if bounded else ("value",))]
    header = [name if part == "value" else f"{name}_{part}" for name, part in columns]
    judged = any(segment.status for segment in segments)
    verdict = ["occurrence", "status", "reason"] * judged
    noisy = any(segment.beat_noise_ms is not None for segment in segments)
    rows = [
        [segment.name, segment.start_s, segment.end_s, segment.intervals_kept]
        + [getattr(segment.metrics[name], part) for name, part in columns]
        + [getattr(segment, name) for name in verdict]
        + [segment.beat_noise_ms, segment.metrics["rmssd_ms"].data_share] * noisy
        for segment in segments
    ]
    return [
        "segment",
        "start_s",
        "end_s",
        "intervals_kept",
        *header,
        *verdict,
        *NOISE_COLUMNS * noisy,
    ], rows
