"""Turn frames into a colour trace."""

import array
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

import numpy as np

from hrvkit.arrays import Array
from hrvkit.model.progress import Progress
from hrvkit.model.source import VideoFacts
from hrvkit.model.trace import BACKGROUND_PREFIX, DECIMALS, KEYFRAME_AGE, TIME_DECIMALS, ColorTrace
from hrvkit.settings import Settings
from hrvkit.video.background import Background, Surroundings
from hrvkit.video.chest import ChestMotion
from hrvkit.video.decode import VideoFile
from hrvkit.video.fingertip import FingertipRecorder, fingertip_rgb
from hrvkit.video.follow import FaceFollower, Sighting
from hrvkit.video.frame import Frame
from hrvkit.video.image_folder import ImageFolder
from hrvkit.video.opencv import cv2
from hrvkit.video.picture import regions_png
from hrvkit.video.read_ahead import read_ahead
from hrvkit.video.regions import POSE_NAMES, BoxRegions, FaceRegions, pose_values
from hrvkit.video.tracker import FaceTracker

# A face is a passer-by if it is seen this briefly, and another stays this many times as long.
_PASSING_S, _STAYS_TIMES = 30.0, 3.0
_MAX_PASSES = 3


class Tap(Protocol):
    """Something else that looks at each frame's face, and adds a column to the trace."""

    column: str
    warnings: list[str]

    def add(self, frame: Frame, tracker: FaceTracker | None) -> None: ...

    def finish(self) -> Array: ...

    def restart(self) -> None: ...


@dataclass(frozen=True)
class Extraction:
    """A trace, what is known of its source, and what the user should hear."""

    trace: ColorTrace
    facts: VideoFacts
    warnings: list[str]
    face_png: bytes | None = None


class TraceBuilder:
    """Takes frames one at a time and keeps only their mean colours."""

    def __init__(
        self,
        settings: Settings,
        *,
        face: int = 1,
        roi: tuple[int, int, int, int] | None = None,
        taps: Sequence[Tap] = (),
        instead: Sighting | None = None,
        fingertip: FingertipRecorder | None = None,
    ) -> None:
        self._taps, self._last_s = taps, -1.0
        self.follower = FaceFollower(face, instead)
        self._fingertip = fingertip
        self._box = BoxRegions(roi) if roi is not None else None
        self._face, self._background = FaceRegions(settings), Background()
        self._surroundings, self._chest = Surroundings(), ChestMotion()
        self._regions = self._box.names if self._box else (*self._face.names, BACKGROUND_PREFIX)
        around = () if self._box else POSE_NAMES + Surroundings.names + ChestMotion.names
        self._column_names = (*around, KEYFRAME_AGE)
        self._times, self._values = array.array("d"), array.array("f")
        self._unseen = np.full(3 * len(self._regions) + len(self._column_names), np.nan)
        self._row, self._keyframe_age = self._unseen, 0
        self._previous: Frame | None = None

    def add(self, frame: Frame) -> None:
        """Measure one frame."""
        t_s = round(frame.t_s, TIME_DECIMALS)
        if t_s <= self._last_s:
            return
        self._last_s = t_s
        self._keyframe_age = 0 if frame.is_keyframe else self._keyframe_age + 1
        if self._box:
            self._row = np.append(self._box.measure(frame), self._keyframe_age)
        else:
            self._row = self._measure_face(frame)
        self._times.append(t_s)
        # Rounded as trace.csv holds them, so that the saved trace gives the very same result.
        self._values.frombytes(self._row.round(DECIMALS).astype(np.float32).tobytes())

    def outlines_px(self) -> list[Array]:
        """The corners of the regions where they were first placed; none until a face is found."""
        if self._box:
            return self._box.outlines_px()
        pose = self.follower.first_pose
        return [] if pose is None else self._face.outlines_px(pose)

    def warnings(self) -> list[str]:
        """What the user should hear about the faces and the taps."""
        warnings = [text for tap in self._taps for text in tap.warnings]
        pose, count = self.follower.first_pose, self.follower.most_faces
        if pose is not None and count > 1:
            warnings.append(
                f"{count} faces were seen. Only the one first seen at x={pose[0, 2]:.0f}, "
                f"y={pose[1, 2]:.0f} was followed. Choose with --face N, where 1 is the largest."
            )
        return warnings

    def take(self) -> ColorTrace:
        """The trace of the frames that were added since the last call."""
        table = np.frombuffer(self._values, np.float32).reshape(-1, len(self._unseen))
        colours = 3 * len(self._regions)
        rgb = table[:, :colours].reshape(len(table), len(self._regions), 3)
        t_s = np.array(self._times)
        self._times, self._values = array.array("d"), array.array("f")
        names = (*self._column_names, *(tap.column for tap in self._taps))
        tapped = [tap.finish().round(DECIMALS) for tap in self._taps]
        others = np.column_stack([table[:, colours:], *tapped]).astype(np.float32)
        return ColorTrace.with_columns(t_s, self._regions, rgb, names, others)

    def _measure_face(self, frame: Frame) -> Array:
        previous, self._previous = self._previous, None
        finger_rgb = None
        if self._fingertip:
            finger_rgb = None if previous else fingertip_rgb(frame)
            self._fingertip.add(finger_rgb, self._keyframe_age)
        tracker = self.follower.locate(frame) if finger_rgb is None else None
        for tap in self._taps:
            tap.add(frame, tracker)
        if tracker is None:
            return self._unseen
        self._previous = frame
        if previous is None:
            self._face.place(frame, tracker.pose)
        elif self._face.is_repeat(frame, previous, tracker.pose):
            return np.append(self._row[:-1], self._keyframe_age)
        skin = self._face.measure(frame, tracker.pose, tracker.scale_px)
        cheeks = skin[self._face.names.index("cheeks")]
        background = self._background.measure(frame, tracker.pose, cheeks)
        around = self._surroundings.measure(frame, tracker.pose, cheeks)
        rise_px = self._chest.measure(frame, tracker.pose, is_first=previous is None)
        pose = pose_values(tracker.pose)
        return np.r_[skin.ravel(), background, pose, around, rise_px, self._keyframe_age]


def open_frames(
    path: Path, fps: float | None, span_s: tuple[float, float], logged_s: Array | None = None
) -> VideoFile | ImageFolder:
    """The reader for a video file or a folder of images."""
    reader = ImageFolder if path.is_dir() else VideoFile
    return reader(path, fps=fps, start_s=span_s[0], end_s=span_s[1], logged_s=logged_s)


def extract_trace(
    path: Path,
    settings: Settings,
    span_s: tuple[float, float],
    *,
    fps: float | None = None,
    logged_s: Array | None = None,
    face: int = 1,
    roi: tuple[int, int, int, int] | None = None,
    show_face: bool = False,
    taps: Sequence[Tap] = (),
    progress: Progress | None = None,
) -> Extraction:
    """The trace of a video file or a folder of images."""
    instead = None
    for _ in range(_MAX_PASSES):
        fingertip = FingertipRecorder()
        builder = TraceBuilder(
            settings, face=face, roi=roi, taps=taps, instead=instead, fingertip=fingertip
        )
        source = open_frames(path, fps, span_s, logged_s)
        found = _one_pass(source, builder, span_s[0], show_face, progress)
        if roi is None and fingertip.frames_covered > found.trace.seen.sum():
            return replace(found, trace=fingertip.trace(found.trace.t_s), face_png=None)
        if instead:
            found.warnings.append(
                "The first face was in view only briefly, so the one that stayed was measured."
            )
        warnings = found.warnings + builder.warnings()
        facts = replace(found.facts, faces=None if roi else builder.follower.most_faces)
        seen_s = found.trace.seen.sum() / (found.trace.fps or 1)
        instead = builder.follower.stayer()
        needed_s = max(settings.window_s, _STAYS_TIMES * seen_s)
        if face > 1 or seen_s > _PASSING_S or instead is None or instead.alone_s < needed_s:
            break
        for tap in taps:
            tap.restart()
    return replace(found, facts=facts, warnings=warnings)


def _one_pass(
    source: VideoFile | ImageFolder,
    builder: TraceBuilder,
    start_s: float,
    show_face: bool,
    progress: Progress | None,
) -> Extraction:
    width_px = height_px = None
    total_s, face_png = source.expected_end_s and source.expected_end_s - start_s, None
    with _one_opencv_thread(), closing(read_ahead(source)) as frames:
        for frame in frames:
            builder.add(frame)
            width_px, height_px = frame.width, frame.height
            if show_face and not face_png and (outlines_px := builder.outlines_px()):
                face_png = regions_png(frame, outlines_px)
            if progress:
                progress(frame.t_s - start_s, total_s)
    facts = replace(source.facts, width_px=width_px, height_px=height_px)
    return Extraction(builder.take(), facts, list(source.warnings), face_png)


@contextmanager
def _one_opencv_thread() -> Iterator[None]:
    """The pictures are so small that OpenCV's threads would only fight the decoder's."""
    threads = cv2.getNumThreads()
    cv2.setNumThreads(1)
    try:
        yield
    finally:
        cv2.setNumThreads(threads)
