"""Wire the stages: a file in, a `Result` out."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from threadpoolctl import threadpool_limits

from hrvkit.beats.series import IBISeries
from hrvkit.errors import InputError
from hrvkit.extras import require
from hrvkit.formats.intervals.detect import read_intervals
from hrvkit.formats.ppg import read_ppg
from hrvkit.formats.text import STANDARD_INPUT, PathLike, local_path
from hrvkit.formats.trace_csv import read_trace
from hrvkit.hrv.cleaning import within_limits
from hrvkit.hrv.segments import check_segments, measure_segments
from hrvkit.methods.measurement import Measurement
from hrvkit.methods.registry import DEFAULT_METHOD, NETWORKS, PulseFunction, Recipe, find_recipe
from hrvkit.pulse.contact import contact_trace
from hrvkit.quality.assess import Assessment, assess, withhold
from hrvkit.quality.contact import assess_contact
from hrvkit.quality.intervals import assess_intervals
from hrvkit.result import Result
from hrvkit.settings import CLEANERS, Settings, check_choice
from hrvkit.video.trace import ColorTrace

if TYPE_CHECKING:
    from hrvkit.video.extract import Extraction, Progress, Tap

Segments = Mapping[str, tuple[float, float]]
_MAX_FPS = 1000


@dataclass(frozen=True)
class Request:
    """The options that every kind of input takes, checked before any work is done."""

    settings: Settings = field(default_factory=Settings)
    start_s: float | None = None
    end_s: float | None = None
    segments: Segments = field(default_factory=dict)
    every_s: float | None = None

    def __post_init__(self) -> None:
        check_segments(self.segments, self.every_s)
        if not 0 <= self.span_s[0] < self.span_s[1] or self.end_s == math.inf:
            raise InputError("--start must be 0 or more and --end a later time; correct them")

    @property
    def span_s(self) -> tuple[float, float]:
        """The span to measure."""
        return self.start_s or 0.0, math.inf if self.end_s is None else self.end_s


def process_video(
    path: PathLike,
    *,
    method: str | PulseFunction = DEFAULT_METHOD,
    region: str | None = None,
    filter: str | None = None,
    rate: str | None = None,
    rectify: str | None = None,
    settings: Settings | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    segments: Segments | None = None,
    every_s: float | None = None,
    fps: float | None = None,
    face: int = 1,
    roi: tuple[int, int, int, int] | None = None,
    weights: PathLike | None = None,
    show_face: bool = False,
    progress: "Progress | None" = None,
) -> Result:
    """Measure a face video, or a folder of its frames.

    Args:
        path: A local file or folder.
        method: A method's name, or a function from (samples, 3) RGB and their rate to a pulse.
        region: In place of the method's own: forehead, cheeks, face or box.
        filter: Likewise fir, bandpass, savgol or wavelet.
        rate: Likewise beats, fft, welch or stft.
        rectify: Likewise none, background or nlms.
        settings: Changes to the recipes' numbers.
        start_s: Where to begin, in seconds from the first frame.
        end_s: Where to stop.
        segments: Named (start, end) spans in seconds, each to get its own metrics.
        every_s: The length of the epochs of the time course; 5 min unless given.
        fps: The frame rate, for frames that carry no times.
        face: Which face to follow; 1 is the largest.
        roi: X, Y, width and height in pixels of a fixed patch of skin, in place of a face.
        weights: A checkpoint for deepphys or tscan, in place of the shipped one.
        show_face: Keep one picture of the face, with the regions drawn on.
        progress: Called with the seconds done and the seconds expected, or None if unknown.

    Raises:
        InputError: If the input cannot be read. An input without a pulse is a refused `Result`.
    """
    request = Request(settings or Settings(), start_s, end_s, segments or {}, every_s)
    recipe = find_recipe(method, region=region, filter=filter, rate=rate, rectify=rectify)
    found = read_video(
        path,
        request,
        [recipe],
        fps=fps,
        face=face,
        roi=roi,
        weights=weights,
        show_face=show_face,
        progress=progress,
    )
    options = {
        "fps": fps,
        "face": face,
        "roi": roi and [int(value) for value in roi],
        "weights": weights and str(weights),
    }
    result = measure_trace(found.trace, recipe, request, found.facts, options, found.warnings)
    return replace(result, face_png=found.face_png)


def process_trace(
    path: PathLike,
    *,
    method: str | PulseFunction = DEFAULT_METHOD,
    region: str | None = None,
    filter: str | None = None,
    rate: str | None = None,
    rectify: str | None = None,
    settings: Settings | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    segments: Segments | None = None,
    every_s: float | None = None,
    fps: float | None = None,
) -> Result:
    """Measure a saved trace.csv or any table of t_s, r, g and b. See `process_video`."""
    request = Request(settings or Settings(), start_s, end_s, segments or {}, every_s)
    recipe = find_recipe(method, region=region, filter=filter, rate=rate, rectify=rectify)
    check_fps(fps)
    source = local_path(path)
    trace, warnings = read_trace(source, fps=fps)
    trace, facts = trace.between(*request.span_s), describe(source, "trace")
    return measure_trace(trace, recipe, request, facts, {"fps": fps}, warnings)


def process_ppg(
    path: PathLike,
    *,
    settings: Settings | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    segments: Segments | None = None,
    every_s: float | None = None,
    rate_hz: float | None = None,
    column: str | int | None = None,
) -> Result:
    """Measure a contact pulse signal.

    `rate_hz` serves a file without times, and `column` is a name or a number from 1. For the
    other arguments see `process_video`.
    """
    request = Request(settings or Settings(), start_s, end_s, segments or {}, every_s)
    source = local_path(path)
    read = read_ppg(source, rate_hz=rate_hz, column=column)
    trace = _not_empty(contact_trace(read.t_s, read.values).between(*request.span_s))
    with threadpool_limits(1):
        found = assess_contact(trace, request.settings)
    facts = describe(source, "ppg") | {"format": read.format} | _extent(trace.t_s[0], trace.t_s[-1])
    return _result(found, request, facts, {"rate_hz": rate_hz, "column": column}, read.warnings)


def process_ibi(
    path: PathLike,
    *,
    clean: str = "auto",
    settings: Settings | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    segments: Segments | None = None,
    every_s: float | None = None,
    unit: str | None = None,
    column: str | int | None = None,
) -> Result:
    """Clean and analyse a file of intervals. See `read_ibi` and `process_video`."""
    request = Request(settings or Settings(), start_s, end_s, segments or {}, every_s)
    check_choice("cleaning", clean, CLEANERS)
    read = read_intervals(path, unit=unit, column=column)
    series = read.series
    if read.doubted is not None and clean != "none":
        series = series.rejecting(read.doubted, "marked by sensor")
    if read.labelled and clean == "auto":
        series = within_limits(series, request.settings)
    else:
        series = series.clean(clean, settings=request.settings)
    if start_s is not None or end_s is not None:
        series = series.between(*request.span_s)
    if not len(series):
        raise InputError(
            "no interval lies between --start and --end; choose times in the recording"
        )
    facts = describe(path, "ibi") | {"format": read.format, "unit": read.unit}
    facts |= _extent(series.t_s[0] - series.ibi_ms[0] / 1000, series.t_s[-1])
    options = {"clean": clean, "labels_trusted": read.labelled, "unit": unit, "column": column}
    with threadpool_limits(1):
        found = assess_intervals(series, request.settings)
    return _result(found, request, facts, options, list(read.warnings))


def read_ibi(
    path: PathLike, *, unit: str | None = None, column: str | int | None = None
) -> IBISeries:
    """Read intervals from any supported file, or from standard input for `-`, without cleaning.

    Args:
        path: The file. Its format is worked out from its content.
        unit: ms, s, beats-ms or beats-s, where the numbers leave it open.
        column: A name or a number from 1, where several columns could be meant.
    """
    return read_intervals(path, unit=unit, column=column).series


def read_video(
    path: PathLike,
    request: Request,
    recipes: Sequence[Recipe],
    *,
    fps: float | None = None,
    face: int = 1,
    weights: PathLike | None = None,
    **options: Any,
) -> "Extraction":
    """Check the options, then decode once. `options` go to `extract_trace`."""
    from hrvkit.video.extract import extract_trace  # only video needs the image libraries

    check_fps(fps)
    source = local_path(path, folder_ok=True)
    taps = network_taps(recipes, weights)
    if taps and options.get("roi"):
        raise InputError("a neural method needs a whole face; leave out --roi or the method")
    with threadpool_limits(1, "blas"):
        found = extract_trace(
            source, request.settings, request.span_s, fps=fps, face=face, taps=taps, **options
        )
    return replace(found, facts=describe(source, "video") | found.facts)


def network_taps(recipes: Sequence[Recipe], weights: PathLike | None) -> "list[Tap]":
    """A loaded network for each recipe that is one."""
    models = [recipe.method for recipe in recipes if recipe.method in NETWORKS]
    if not models:
        if weights:
            raise InputError(f"--weights is for {' and '.join(NETWORKS)}; add --method")
        return []
    require("torch", "neural", models[0])
    from hrvkit.neural.streaming import NetworkTap

    return [NetworkTap(model, weights) for model in models]


def measure_trace(
    trace: ColorTrace,
    recipe: Recipe,
    request: Request,
    facts: dict[str, Any],
    options: dict[str, Any],
    warnings: list[str],
    witness: Measurement | None = None,
) -> Result:
    """Run a method on a trace and judge what it found."""
    # The matrices are small: more threads only spin.
    with threadpool_limits(1):
        found = assess(_not_empty(trace), recipe, request.settings, facts | options, witness)
    facts = facts | {"frames": len(trace.t_s), "fps": round(trace.fps, 3)}
    facts |= _extent(trace.t_s[0], trace.t_s[-1])
    result = _result(found, request, facts, recipe.choices | options, warnings)
    return replace(result, trace=trace)


def describe(source: PathLike, kind: str) -> dict[str, Any]:
    """The entries of `Result.input` that every kind of input has."""
    if os.fspath(source) == STANDARD_INPUT:
        return {"kind": kind, "name": "standard input", "path": None}
    path = Path(source).resolve()
    return {"kind": kind, "name": path.name, "path": str(path)}


def _result(
    found: Assessment,
    request: Request,
    facts: dict[str, Any],
    options: dict[str, Any],
    warnings: list[str],
) -> Result:
    series, status, reason = found.measurement.ibi, found.quality["status"], found.quality["reason"]
    segments = measure_segments(series, request.segments, request.every_s, request.settings)
    empty = [
        f"Segment {s.name} holds no kept interval."
        for s in segments
        if s.name and not s.intervals_kept
    ]
    span = {"start_s": request.start_s, "end_s": request.end_s, "every_s": request.every_s}
    return Result(
        ibi=series,
        metrics=found.metrics,
        quality=found.quality,
        warnings=(*warnings, *found.warnings, *empty),
        windows=found.measurement.readings,
        segments=tuple(replace(s, metrics=withhold(s.metrics, status, reason)) for s in segments),
        pulse=found.measurement.pulse,
        input=facts,
        settings=options | span | asdict(request.settings),
    )


def _extent(first_s: float, last_s: float) -> dict[str, float]:
    return {"first_s": round(float(first_s), 3), "duration_s": round(float(last_s - first_s), 3)}


def _not_empty(trace: ColorTrace) -> ColorTrace:
    if not len(trace.t_s):
        raise InputError("no sample lies between --start and --end; choose times in the recording")
    return trace


def check_fps(fps: float | None) -> None:
    """Refuse a number that is no frame rate."""
    if fps is not None and not 1 <= fps <= _MAX_FPS:
        raise InputError(f"--fps {fps:g} is no frame rate; give a number from 1 to {_MAX_FPS}")
