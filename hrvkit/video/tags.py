"""What a video's tags say about how its frames are to be shown, and when they were taken."""

import re
from dataclasses import dataclass

import av
import av.container
import numpy as np

_CAPTURE_RATE = re.compile(r"capture[._ -]?(fps|(frame[._ -]?)?rate)$", re.IGNORECASE)
_APPLE_INTENT = "com.apple.quicktime.full-frame-rate-playback-intent"
# Ordinary clips state a rate too: up to 60, which they halve in dim light or to save space.
_LEAST_SLOW_MOTION_FPS, _LEAST_DOUBTFUL_FPS, _LEAST_SLOWING = 90.0, 45.0, 1.9
_MOST_TIME_LAPSE_FPS, _MOST_FPS = 10.0, 10_000.0
_REAL_TIME_FPS = 100.0  # Apple's slow motion keeps true stamps until it is exported
_MAX_STRETCH = 4.0


@dataclass(frozen=True)
class Orientation:
    """From stored pixels to the upright picture: widen, turn anticlockwise, then mirror."""

    quarter_turns: int = 0
    mirrored: bool = False
    pixel_aspect: float = 1.0  # width over height


def main_stream(container: av.container.InputContainer) -> av.VideoStream | None:
    """The default video stream, or the largest if there is none or it is a mere preview."""

    def pixels(stream: av.VideoStream) -> int:
        codec = stream.codec_context
        return codec.width * codec.height if codec else -1

    flags = av.stream.Disposition
    streams = [s for s in container.streams.video if not s.disposition & flags.attached_pic]
    largest = max(streams, key=pixels, default=None)
    default = max((s for s in streams if s.disposition & flags.default), key=pixels, default=None)
    if largest is None or default is None:
        return largest
    # A muxer makes the first stream the default unless told otherwise, even if it is a preview.
    is_preview = default.index == streams[0].index and 2 * pixels(default) < pixels(largest)
    return largest if is_preview else default


def orientation(picture: av.VideoFrame, stream: av.VideoStream) -> Orientation:
    """Read from the display matrix, whose angle alone would take a mirror for a half turn."""
    aspect = float(stream.sample_aspect_ratio or stream.codec_context.sample_aspect_ratio or 1)
    aspect = aspect if 1 / _MAX_STRETCH <= aspect <= _MAX_STRETCH else 1.0
    stored = picture.side_data.get("DISPLAYMATRIX")
    if stored is None:
        return Orientation(pixel_aspect=aspect)
    (a, b, _), (c, d, _), _ = np.frombuffer(bytes(stored), np.int32).reshape(3, 3).tolist()
    mirrored = a * d < b * c
    return Orientation(round(-np.arctan2(b, -a if mirrored else a) * 2 / np.pi), mirrored, aspect)


def playback_fps(stream: av.VideoStream) -> float:
    """The rate at which the stamps run; 0 if the header does not say."""
    return float(stream.average_rate or stream.guessed_rate or 0)


def capture_fps(container: av.container.InputContainer, stream: av.VideoStream) -> float | None:
    """The rate at which a slow-motion or time-lapse video was taken; None for any other."""
    played, taken = playback_fps(stream), _tagged_fps(container, stream)
    slowed = max(_LEAST_SLOW_MOTION_FPS, _LEAST_SLOWING * played) <= taken <= _MOST_FPS
    hastened = 0 < taken < min(_MOST_TIME_LAPSE_FPS, played / _LEAST_SLOWING)
    return taken if played and (slowed or hastened) else None


def may_be_slowed(container: av.container.InputContainer, stream: av.VideoStream) -> bool:
    """Whether it has a tag of slow motion that ordinary clips carry too."""
    intent = (container.metadata | stream.metadata).get(_APPLE_INTENT, "").strip()
    played, taken = playback_fps(stream), _tagged_fps(container, stream)
    is_halved = taken >= max(_LEAST_DOUBTFUL_FPS, _LEAST_SLOWING * played)
    return is_halved or (intent == "0" and played < _REAL_TIME_FPS)


def _tagged_fps(container: av.container.InputContainer, stream: av.VideoStream) -> float:
    for key, text in (container.metadata | stream.metadata).items():
        if _CAPTURE_RATE.search(key) and re.fullmatch(r"\d+(\.\d*)?", text.strip()):
            return float(text)
    return 0.0
