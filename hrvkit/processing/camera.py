"""Measure what a camera saw."""

from hrvkit.formats.event_sources import Events, load_events
from hrvkit.formats.memory import Data, colours_file, name_of
from hrvkit.formats.text import Held
from hrvkit.formats.trace_csv import read_trace
from hrvkit.methods.registry import DEFAULT_METHOD, PulseFunction, find_recipe
from hrvkit.model.progress import Progress
from hrvkit.model.result import Result
from hrvkit.model.source import Source
from hrvkit.model.trace import ColorTrace
from hrvkit.paths import PathLike, local_path
from hrvkit.pipeline.footage import Footage
from hrvkit.pipeline.request import Request, Segments, VideoOptions, check_fps
from hrvkit.pipeline.result import describe
from hrvkit.pipeline.video import read_video
from hrvkit.settings import Settings


def process_video(
    path: PathLike,
    *,
    method: str | PulseFunction = DEFAULT_METHOD,
    region: str | None = None,
    filter: str | None = None,
    rate: str | None = None,
    rectify: str | None = None,
    unchecked: bool = False,
    settings: Settings | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    segments: Segments | None = None,
    every_s: float | None = None,
    step_s: float | None = None,
    events: "Events | None" = None,
    fps: float | None = None,
    timestamps: PathLike | None = None,
    face: int = 1,
    roi: tuple[int, int, int, int] | None = None,
    weights: PathLike | None = None,
    show_face: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Measure a face video, or a folder of its frames.

    Args:
        path: A local file or folder.
        method: A method's name, or a function from (samples, 3) RGB and their rate to a pulse.
        region: In place of the method's own: forehead, cheeks, face or box.
        filter: Likewise fir, bandpass, savgol or wavelet.
        rate: Likewise beats, fft, welch, stft or tracked.
        rectify: Likewise none, background or nlms.
        unchecked: Give the method's own numbers, with no check of whether they can be right.
        settings: Changes to the recipes' numbers.
        start_s: Where to begin, in seconds from the first frame.
        end_s: Where to stop.
        segments: Named (start, end) spans in seconds, each to get its own metrics.
        every_s: The length of the epochs of the time course; 5 min unless given.
        step_s: Makes those epochs slide by this much.
        events: Conditions, each to get its own metrics: a file of events or markers, a DataFrame,
            rows of (label, start, end), or `markers` for those in the input itself.
        fps: The frame rate, for frames that carry no times.
        timestamps: A table with the time of each frame, in place of the times in the video.
        face: Which face to follow; 1 is the largest.
        roi: X, Y, width and height in pixels of a fixed patch of skin, in place of a face.
        weights: A checkpoint for deepphys or tscan, in place of the shipped one.
        show_face: Keep one picture of the face, with the regions drawn on.
        progress: Called with the seconds done and the seconds expected, or None if unknown.

    Raises:
        InputError: If the input cannot be read. An input without a pulse is a refused `Result`.
    """
    listed = load_events(events, path)
    request = Request(
        settings or Settings(), start_s, end_s, segments or {}, every_s, step_s, listed
    )
    recipe = find_recipe(
        method, region=region, filter=filter, rate=rate, rectify=rectify, unchecked=unchecked
    )
    options = VideoOptions(
        fps=fps, timestamps=timestamps, face=face, roi=roi, weights=weights, show_face=show_face
    )
    return read_video(path, request, [recipe], options, progress).measure(recipe, options.record())


def process_trace(
    path: "PathLike | Data | ColorTrace",
    *,
    method: str | PulseFunction = DEFAULT_METHOD,
    region: str | None = None,
    filter: str | None = None,
    rate: str | None = None,
    rectify: str | None = None,
    unchecked: bool = False,
    settings: Settings | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    segments: Segments | None = None,
    every_s: float | None = None,
    step_s: float | None = None,
    events: "Events | None" = None,
    fps: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Measure mean colours. See `process_video`.

    `path` is a saved trace.csv or any table of t_s, r, g and b, as a file or a DataFrame; or
    (frames, 3) of R, G and B with `fps`; or the `trace` of a result.
    """
    listed = load_events(events, path)
    request = Request(
        settings or Settings(), start_s, end_s, segments or {}, every_s, step_s, listed
    )
    recipe = find_recipe(
        method, region=region, filter=filter, rate=rate, rectify=rectify, unchecked=unchecked
    )
    fps = check_fps(fps)
    if isinstance(path, ColorTrace):
        trace, warnings, source = path, list[str](), Source(kind="trace", name=name_of(path))
    else:
        file = colours_file(path, fps)
        trace, warnings = read_trace(file if isinstance(file, Held) else local_path(file), fps=fps)
        source = describe(file, "trace")
    footage = Footage(
        trace.between(*request.span_s), source, request, (*warnings,), progress=progress
    )
    return footage.measure(recipe, {"fps": fps})
