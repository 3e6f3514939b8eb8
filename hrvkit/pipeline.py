"""Wire the stages: a file in, a `Result` out."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from threadpoolctl import threadpool_limits

from hrvkit.errors import InputError
from hrvkit.formats.text import PathLike, local_path
from hrvkit.formats.trace_csv import read_trace
from hrvkit.methods.registry import DEFAULT_METHOD, find_method
from hrvkit.quality.assess import assess
from hrvkit.result import Result
from hrvkit.settings import Settings
from hrvkit.video.trace import ColorTrace

if TYPE_CHECKING:
    from hrvkit.video.extract import Progress

_MAX_FPS = 1000


def process_video(
    path: PathLike,
    *,
    method: str = DEFAULT_METHOD,
    settings: Settings | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    fps: float | None = None,
    face: int = 1,
    roi: tuple[int, int, int, int] | None = None,
    progress: "Progress | None" = None,
) -> Result:
    """Measure a face video, or a folder of its frames.

    Args:
        path: A local file or folder.
        method: The name of a method.
        settings: Changes to the recipe's numbers.
        start_s: Where to begin, in seconds from the first frame.
        end_s: Where to stop.
        fps: The frame rate, for frames that carry no times.
        face: Which face to follow; 1 is the largest.
        roi: X, Y, width and height in pixels of a fixed patch of skin, in place of a face.
        progress: Called with the seconds done and the seconds expected, or None if unknown.

    Raises:
        InputError: If the input cannot be read. An input without a pulse is a refused `Result`.
    """
    from hrvkit.video.extract import extract_trace  # only video needs the image libraries

    find_method(method)
    settings, (first_s, last_s) = settings or Settings(), span_s(start_s, end_s)
    _check_fps(fps)
    if face < 1:
        raise InputError(f"there is no face {face}; count from 1, the largest")
    source = local_path(path, folder_ok=True)
    with threadpool_limits(1):
        found = extract_trace(
            source,
            settings,
            start_s=first_s,
            end_s=last_s,
            fps=fps,
            face=face,
            roi=roi,
            progress=progress,
        )
    options: dict[str, Any] = {"start_s": start_s, "end_s": end_s, "fps": fps, "face": face}
    options["roi"] = roi and [int(value) for value in roi]
    facts = describe(source, "video") | found.facts
    return measure_trace(found.trace, method, settings, facts, options, found.warnings)


def process_trace(
    path: PathLike,
    *,
    method: str = DEFAULT_METHOD,
    settings: Settings | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    fps: float | None = None,
) -> Result:
    """Measure a saved trace.csv or any table of t_s, r, g and b. See `process_video`."""
    find_method(method)
    span = span_s(start_s, end_s)
    _check_fps(fps)
    source = local_path(path)
    trace, warnings = read_trace(source, fps=fps)
    options = {"start_s": start_s, "end_s": end_s, "fps": fps}
    facts = describe(source, "trace")
    return measure_trace(
        trace.between(*span), method, settings or Settings(), facts, options, warnings
    )


def measure_trace(
    trace: ColorTrace,
    method: str,
    settings: Settings,
    facts: dict[str, Any],
    options: dict[str, Any],
    warnings: list[str],
) -> Result:
    """Run a method on a trace and judge what it found."""
    if not len(trace.t_s):
        raise InputError("no frame lies between --start and --end; choose times in the recording")
    # The matrices are small: more threads only spin.
    with threadpool_limits(1):
        found = assess(trace, find_method(method), settings, facts | options)
    duration_s = round(float(trace.t_s[-1] - trace.t_s[0]), 3)
    facts = facts | {"frames": len(trace.t_s), "fps": round(trace.fps, 3), "duration_s": duration_s}
    return Result(
        ibi=found.measurement.ibi,
        metrics=found.metrics,
        quality=found.quality,
        warnings=(*warnings, *found.warnings),
        windows=found.measurement.readings,
        pulse=found.measurement.pulse,
        trace=trace,
        input=facts,
        settings={"method": method, **options, **asdict(settings)},
    )


def describe(source: Path, kind: str) -> dict[str, Any]:
    """The entries of `Result.input` that every kind of input has."""
    return {"kind": kind, "name": source.resolve().name, "path": str(source.resolve())}


def span_s(start_s: float | None, end_s: float | None) -> tuple[float, float]:
    """The checked span to measure."""
    first_s, last_s = start_s or 0.0, math.inf if end_s is None else end_s
    if not 0 <= first_s < last_s or end_s == math.inf:
        raise InputError("--start must be 0 or more and --end a later time; correct them")
    return first_s, last_s


def _check_fps(fps: float | None) -> None:
    if fps is not None and not 1 <= fps <= _MAX_FPS:
        raise InputError(f"--fps {fps:g} is no frame rate; give a number from 1 to {_MAX_FPS}")
