"""Judge a measurement and its segments, and make the `Result`."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from hrvkit.formats.text import STANDARD_INPUT, Held
from hrvkit.hrv.segments import Part, numbered, windows
from hrvkit.model.marker import Marker
from hrvkit.model.result import Result
from hrvkit.model.series import IBISeries
from hrvkit.model.source import Source
from hrvkit.paths import PathLike
from hrvkit.pipeline.conditions import conditions_of
from hrvkit.pipeline.request import Request
from hrvkit.quality.comparability import hf_band_warnings, noise_warnings
from hrvkit.quality.segments import judge_segment
from hrvkit.quality.verdict import Judge, Judged
from hrvkit.settings import plain


def describe(origin: PathLike | Held, kind: str) -> Source:
    """What every kind of input has."""
    if isinstance(origin, Held):
        return Source(kind=kind, name=origin.name)
    if os.fspath(origin) == STANDARD_INPUT:
        return Source(kind=kind, name="standard input")
    path = Path(origin).resolve()
    return Source(kind=kind, name=path.name, path=str(path))


def parts_of(
    series: IBISeries, request: Request, source: Source, markers: Sequence[Marker]
) -> tuple[list[Part], list[str]]:
    """The named spans, the events and the time course, and warnings about those that gave none."""
    spans, warnings = [(name, *span_s) for name, span_s in request.segments.items()], list[str]()
    if request.events:
        conditions, warnings = conditions_of(request.events, source, markers)
        spans += conditions
    sliding = windows(series, source.bounds_s, request.every_s, request.step_s)
    if request.step_s and not sliding:
        warnings.append(f"No whole window of {request.every_s:g} s holds an interval.")
    return numbered(spans + sliding), warnings


def build_result(
    judged: Judged,
    judge: Judge,
    request: Request,
    source: Source,
    options: Mapping[str, object],
    warnings: Sequence[str],
    markers: Sequence[Marker] = (),
) -> Result:
    """Add the segments, each under the verdict of `judge`, and the record of input and settings."""
    parts, notes = parts_of(judged.found.ibi, request, source, markers)
    warnings = [*warnings, *judged.warnings, *notes]
    segments = tuple(judge_segment(judged.found, part, judge, source.bounds_s) for part in parts)
    if empty := dict.fromkeys(s.name for s in segments if s.name and not s.intervals_kept):
        warnings.append(f"Segment {', '.join(empty)} holds no kept interval.")
    warnings += hf_band_warnings(judged, segments, request.settings) + noise_warnings(segments)
    found = judged.kept(segments)
    return Result(
        ibi=found.ibi,
        metrics=judged.reported(),
        quality=judged.record() | {"intervals_kept": int(found.ibi.kept.sum())},
        warnings=tuple(warnings),
        windows=found.readings,
        segments=segments,
        pulse=found.pulse,
        breathing=found.breathing,
        input=source.record(),
        settings={name: plain(value) for name, value in options.items()} | request.record(),
    )
