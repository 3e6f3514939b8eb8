"""What a caller asks for, checked before any work is done."""

import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from hrvkit.errors import InputError
from hrvkit.formats.event_sources import EventList
from hrvkit.hrv.segments import check_segments
from hrvkit.paths import PathLike
from hrvkit.settings import Settings, optional_number, plain

Segments = Mapping[str, tuple[float, float]]
_MAX_FPS = 1000


@dataclass(frozen=True)
class Request:
    """The options that every kind of input takes."""

    settings: Settings = field(default_factory=Settings)
    start_s: float | None = None
    end_s: float | None = None
    segments: Segments = field(default_factory=dict)
    every_s: float | None = None
    step_s: float | None = None
    events: EventList | None = None

    def __post_init__(self) -> None:
        for name in ("start_s", "end_s", "every_s", "step_s"):
            object.__setattr__(self, name, optional_number(name, getattr(self, name)))
        check_segments(self.segments, self.every_s, self.step_s)
        if not 0 <= self.span_s[0] < self.span_s[1] or self.end_s == math.inf:
            raise InputError("--start must be 0 or more and --end a later time; correct them")

    @property
    def span_s(self) -> tuple[float, float]:
        """The span to measure."""
        return self.start_s or 0.0, math.inf if self.end_s is None else self.end_s

    def record(self) -> dict[str, object]:
        """Its part of `Result.settings`."""
        span: dict[str, object] = {
            "start_s": self.start_s,
            "end_s": self.end_s,
            "every_s": self.every_s,
        }
        # `Settings` has a `step_s` of its own, for the readings.
        span |= {"every_step_s": self.step_s, "events": self.events and self.events.name}
        return span | asdict(self.settings)


@dataclass(frozen=True, kw_only=True)
class VideoOptions:
    """How to look at a video. See `process_video`."""

    fps: float | None = None
    timestamps: PathLike | None = None
    face: int = 1
    roi: tuple[int, int, int, int] | None = None
    weights: PathLike | None = None
    show_face: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "fps", check_fps(self.fps))
        object.__setattr__(self, "face", optional_number("face", self.face))
        if self.timestamps is not None and not isinstance(self.timestamps, str | os.PathLike):
            raise InputError("--timestamps is no file name; save the times, and give that file")
        if self.fps and self.timestamps:
            raise InputError("--fps and --timestamps both time the frames; give one of them")
        if self.roi is not None:
            object.__setattr__(self, "roi", tuple(map(plain, self.roi)))

    def record(self) -> dict[str, object]:
        """Its part of `Result.settings`."""
        roi, weights = self.roi and list(self.roi), self.weights and str(self.weights)
        timing = {"fps": self.fps, "timestamps": self.timestamps and Path(self.timestamps).name}
        return {**timing, "face": self.face, "roi": roi, "weights": weights}


def check_fps(fps: float | None) -> float | None:
    """Refuse a number that is no frame rate, and return any other as a `plain` one."""
    fps = optional_number("fps", fps)
    if fps is not None and not 1 <= fps <= _MAX_FPS:
        raise InputError(f"--fps {fps:g} is no frame rate; give a number from 1 to {_MAX_FPS}")
    return fps


def check_not_empty(count: int, what: str) -> None:
    """Refuse a span that misses the recording."""
    if not count:
        raise InputError(f"no {what} lies between --start and --end; choose times in the recording")
