"""What can be told from a trace before any pulse is sought."""

import numpy as np

from hrvkit.arrays import runs
from hrvkit.model.signal import Sampled, Signal
from hrvkit.model.source import VideoFacts
from hrvkit.model.trace import ColorTrace
from hrvkit.quality.advice import FINGER
from hrvkit.settings import Settings

# Fewer frames blur a pulse's shape; under the second rate they cannot carry a pulse at all.
MIN_FPS, LEAST_UNCHECKED_FPS = 8.0, 4.0
_MARGIN_S = 0.15
_SLOWED_BPM = 60.0


def unusable(
    trace: ColorTrace, settings: Settings, video: VideoFacts, least_fps: float
) -> str | None:
    """Why no method could measure this trace, if that is so."""
    seen, needed_s = trace.seen, settings.window_s
    if not seen.any():
        if video.faces:
            return (
                f"The face asked for was not found: at most {video.faces} were in view. "
                "Give a lower --face."
            )
        return (
            "No face was found. Face the camera in even light with the whole face in view, "
            "or mark a patch of skin with --roi."
        )
    duration_s = trace.t_s[-1] - trace.t_s[0]
    if duration_s + _MARGIN_S < needed_s:
        return (
            f"The recording is too short: {duration_s:.1f} s, where a heart rate needs "
            f"{needed_s:g} s. Record for a minute or more."
        )
    if trace.fps < least_fps:
        return (
            f"The frame rate of {trace.fps:.1f} fps is too low to follow a pulse. "
            "Record at 30 fps or more."
        )
    spans_s = [np.ptp(trace.t_s[rows]) for rows in trace.stretches(settings.max_gap_s)]
    if max(spans_s, default=0) + _MARGIN_S >= needed_s:
        return None
    in_view_s = max(np.ptp(trace.t_s[run]) for run in runs(seen))
    if in_view_s + _MARGIN_S < needed_s and trace.is_fingertip:
        return (
            f"The fingertip covered the lens for only {in_view_s:.1f} s at a stretch, where "
            f"{needed_s:g} s are needed. {FINGER}"
        )
    if in_view_s + _MARGIN_S < needed_s:
        return (
            f"The face was in view for too short a time: {in_view_s:.1f} s at a stretch, where "
            f"{needed_s:g} s are needed. Keep it in view and uncovered, with little movement."
        )
    return (
        "No pulse can be seen: the picture stands still or skips, and never runs for "
        f"{needed_s:g} s. Record a live person at a steady frame rate."
    )


def source_warnings(
    trace: ColorTrace, finger: Signal | None, settings: Settings, late_ms: float
) -> list[str]:
    """Tell of a fingertip, of a mended clock and of gaps."""
    warnings = []
    if late_ms:
        warnings.append(
            f"The frames were stamped on arrival, about {late_ms:.0f} ms off, so their times were "
            "put back on the camera's even clock."
        )
    if finger is None:
        return warnings + gap_warnings(trace, settings)
    gaps = gap_warnings(finger, settings, "The finger was lifted or moved, or frames were lost,")
    return ["A fingertip on the lens was recognised, and measured as such.", *warnings, *gaps]


def slow_motion_warnings(video: VideoFacts, hr_bpm: float | None) -> list[str]:
    """A tag that leaves the speed open matters only if the rate is low, or none was found."""
    if not video.may_be_slow_motion or (hr_bpm or 0) > _SLOWED_BPM:
        return []
    return [
        "The video's tags leave open whether it is slow motion. If it plays slowed, the heart rate "
        "reads low: use the camera's original, or give the rate at which it was taken as --fps."
    ]


def gap_warnings(
    source: Sampled, settings: Settings, what: str = "No face or no new frame was seen"
) -> list[str]:
    """Tell of the time in which nothing was measured."""
    spans_s = [source.t_s[rows[[0, -1]]] for rows in source.stretches(settings.max_gap_s)]
    edges_s = np.r_[source.t_s[0], np.ravel(spans_s), source.t_s[-1]].reshape(-1, 2)
    gaps_s = edges_s[np.diff(edges_s)[:, 0] > settings.max_gap_s]
    if not len(gaps_s) or not spans_s:
        return []
    listed = ", ".join(f"{start:.1f}-{end:.1f} s" for start, end in gaps_s[:3])
    more = f" and {len(gaps_s) - 3} more" if len(gaps_s) > 3 else ""
    return [
        f"{what} for {np.diff(gaps_s).sum():.1f} s ({listed}{more}). No interval spans such a gap."
    ]
