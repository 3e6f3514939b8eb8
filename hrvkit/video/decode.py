"""Stream the frames of a local video file, each with its own timestamp."""

import os
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import av.container

from hrvkit.arrays import Array
from hrvkit.errors import InputError
from hrvkit.model.source import VideoFacts
from hrvkit.video import tags
from hrvkit.video.frame import Frame, check_size, from_av
from hrvkit.video.logged_times import check_frame_count

MAX_DURATION_S = 4 * 3600
# Only containers that hold their own pictures: a playlist could name other files or hosts.
_CONTAINERS = "mov,avi,matroska,mpegts,mpeg,flv,nut,ogg,asf,mxf,ivf,dv,yuv4mpegpipe,h264,hevc,mjpeg"
_WITHOUT_CLOCK = {"h264", "hevc", "mjpeg"}
# Up to this size one thread decodes faster than the face is tracked, and more only add overhead.
_ONE_THREAD_PIXELS = 800 * 600
_CLOCK_RESET_S = 1.0
# Cameras write tags that are not UTF-8. Before version 19, PyAV must be told to bear with them.
_ANY_TAGS: dict[str, Any] = {"metadata_errors": "ignore"} if av.__version__[:3] == "18." else {}

# pip lets a later install of something else take PyAV below our bound.
if not hasattr(av.VideoFrame, "best_effort_timestamp"):
    raise InputError(f"PyAV {av.__version__} is too old; run: pip install --upgrade av")


def check_duration(duration_s: float) -> None:
    """Refuse recordings past the stated limit."""
    if duration_s > MAX_DURATION_S:
        raise InputError(
            f"the recording runs past the limit of {MAX_DURATION_S // 3600} hours; "
            "measure it in parts with --start and --end"
        )


class VideoFile:
    """A video's frames from `start_s` to `end_s`, counted from its first frame.

    `logged_s` replaces the frames' own times. `facts` and `warnings` are complete once `frames` is
    exhausted.
    """

    def __init__(
        self,
        path: Path,
        *,
        fps: float | None,
        start_s: float,
        end_s: float,
        logged_s: Array | None = None,
    ) -> None:
        self.warnings: list[str] = []
        self._path, self._start_s, self._end_s = path, start_s, end_s
        self._damaged, self._logged_s = 0, logged_s
        self._pace: Fraction | None
        self._fps: float | None
        self._header_s: float | None
        with self._open() as container:
            stream = self._stream(container)
            check_size(stream.codec_context.width, stream.codec_context.height)
            self.pixels = stream.codec_context.width * stream.codec_context.height
            self.facts = VideoFacts(codec=stream.codec_context.name)
            if logged_s is not None:
                self._match_log(container, stream, logged_s)
                return
            self._pace = self._true_pace(container, stream, fps)
            header_s = _header_duration_s(container, stream)
            self._header_s = header_s and header_s * float(self._pace or 1)
            has_clock = container.format.name not in _WITHOUT_CLOCK
            if has_clock and min(self._header_s or 0, end_s) - start_s > MAX_DURATION_S:
                self._check_packets(container, stream)
        if not has_clock and fps is None:
            raise InputError(f"{path.name} is a bare stream without timestamps; give --fps")
        if has_clock and fps is not None and self._pace is None:
            self.warnings.append("--fps was ignored, because the frames have timestamps.")
        self._fps = None if has_clock else fps

    @property
    def expected_end_s(self) -> float | None:
        """Where the header says that the video ends. Good for a progress bar only."""
        return self._header_s and min(self._header_s, self._end_s)

    def stated_picture(self) -> tuple[int, int, float | None]:
        """The width, the height and the frames a second that the header gives."""
        with self._open() as container:
            stream = self._stream(container)
            fps = self._fps or float((stream.average_rate or 0) / (self._pace or 1))
            return stream.codec_context.width, stream.codec_context.height, fps or None

    def frames(self) -> Iterator[Frame]:
        """Decode, one frame at a time."""
        t_s, shown = None, tags.Orientation()
        with self._open() as container:
            for t_s, picture in self._timed(self._pictures(container)):
                if t_s == 0:
                    shown = tags.orientation(picture, self._stream(container))
                if t_s > self._end_s:
                    return
                if t_s >= self._start_s:
                    check_duration(t_s - self._start_s)
                    check_size(picture.width, picture.height)
                    yield from_av(t_s, picture, shown)
        if t_s is None:
            raise InputError(f"no frame of {self._path.name} can be decoded; export it again")
        self._note_damage(t_s)

    def _open(self) -> av.container.InputContainer:
        options = {"protocol_whitelist": "file", "format_whitelist": _CONTAINERS}
        try:
            return av.open(f"file:{self._path.resolve()}", container_options=options, **_ANY_TAGS)
        except av.FFmpegError as error:
            with self._path.open("rb") as file:
                is_mp4 = file.read(8)[4:] == b"ftyp"
            if is_mp4:
                raise InputError(
                    f"{self._path.name} has no readable index, as when a recording or a copy is "
                    "cut short; copy it again from the camera"
                ) from error
            raise InputError(
                f"{self._path.name} is not a video; give an MP4, MOV, AVI, MKV, WebM or MPEG-TS "
                "file (playlists are not followed)"
            ) from error

    def _stream(self, container: av.container.InputContainer) -> av.VideoStream:
        stream = tags.main_stream(container)
        if stream is None:
            raise InputError(f"{self._path.name} has no video track; give a video of a face")
        if stream.codec_context is None:
            raise InputError(f"{self._path.name} uses an unknown codec; export it as H.264")
        return stream

    def _match_log(
        self, container: av.container.InputContainer, stream: av.VideoStream, logged_s: Array
    ) -> None:
        """Count the packets, which read quickly, so that a wrong log fails before any work."""
        packets = self._packets(container, stream)
        count = sum(bool(p is not None and p.size and not p.is_discard) for p in packets)
        self.warnings += check_frame_count(self._path.name, count, len(logged_s))
        self._pace, self._fps, self._header_s = None, None, float(logged_s[-1])
        self._damaged = 0
        check_duration(min(self._header_s, self._end_s) - self._start_s)

    def _true_pace(
        self, container: av.container.InputContainer, stream: av.VideoStream, fps: float | None
    ) -> Fraction | None:
        """Seconds of real time in one of playback, where the tags say that the two may differ."""
        played, taken = tags.playback_fps(stream), tags.capture_fps(container, stream)
        if taken is None and tags.may_be_slowed(container, stream):
            self.facts = replace(self.facts, may_be_slow_motion=fps is None)
            taken = fps
        if taken is None or not played:
            return None
        self.facts = replace(self.facts, capture_fps=fps or taken)
        if fps is None:
            kind = "slow motion" if taken > played else "a time-lapse"
            self.warnings.append(
                f"The video is {kind}: its tag says that it was taken at {taken:g} fps, and it "
                f"plays at {played:.4g}. Times are those of the capture. If it plays at its true "
                f"speed, give --fps {played:.4g}."
            )
        return Fraction(played / (fps or taken))

    def _check_packets(
        self, container: av.container.InputContainer, stream: av.VideoStream
    ) -> None:
        """The header may be wrong, so let the packets, which read quickly, decide the limit."""
        first_s = None
        for packet in self._packets(container, stream):
            if packet is not None and packet.pts is not None and packet.time_base:
                now_s = float(packet.pts * packet.time_base * (self._pace or 1))
                first_s = now_s if first_s is None else first_s
                check_duration(min(now_s - first_s, self._end_s) - self._start_s)

    def _packets(
        self, container: av.container.InputContainer, stream: av.VideoStream
    ) -> Iterator[av.Packet | None]:
        codec = stream.codec_context
        sizes, count, pixels = 0, 0, max(1, codec.width * codec.height)
        try:
            for packet in container.demux(stream):
                self._damaged += packet.is_corrupt
                sizes, count = sizes + packet.size, count + 1
                bits = round(8 * sizes / count / pixels, 4)
                self.facts = replace(self.facts, bits_per_pixel=bits)
                yield packet
        except (av.FFmpegError, IndexError):
            self._damaged += 1
            yield None  # drains the decoder

    def _pictures(self, container: av.container.InputContainer) -> Iterator[av.VideoFrame]:
        stream = self._stream(container)
        codec = stream.codec_context
        codec.thread_type = "AUTO"
        codec.thread_count = 1 if codec.width * codec.height <= _ONE_THREAD_PIXELS else _threads()
        for packet in self._packets(container, stream):
            try:
                pictures = stream.decode(packet)
            except av.FFmpegError:
                self._damaged += 1
                continue
            for picture in pictures:
                if picture.is_corrupt:
                    self._damaged += 1
                else:
                    picture.time_base = stream.time_base
                    yield picture

    def _timed(self, pictures: Iterator[av.VideoFrame]) -> Iterator[tuple[float, av.VideoFrame]]:
        """Strictly rising times from zero."""
        origin, last_s, resets = None, -1.0, 0
        for index, picture in enumerate(pictures):
            if self._logged_s is not None:
                # After a frame that does not decode, every later one would get the wrong time.
                if self._damaged or index == len(self._logged_s):
                    return
                yield float(self._logged_s[index]), picture
                continue
            if self._fps:
                yield index / self._fps, picture
                continue
            if picture.best_effort_timestamp is None or picture.time_base is None:
                continue
            stamp = picture.best_effort_timestamp * picture.time_base * (self._pace or 1)
            origin = stamp if origin is None else origin
            t_s = float(stamp - origin)
            if t_s < last_s - _CLOCK_RESET_S:
                t_s, resets = float(round(last_s + 2 * _CLOCK_RESET_S)), resets + 1
                origin = stamp - int(t_s)
                if resets == 1:
                    self.warnings.append(
                        f"The video's clock restarts at {last_s:.1f} s, as in joined clips. "
                        "Each join is treated as a gap."
                    )
            if t_s > last_s:
                last_s = t_s
                yield t_s, picture

    def _note_damage(self, last_s: float) -> None:
        size = self._path.stat().st_size
        cut_packet = self._path.suffix.lower() == ".ts" and size % 188 and size % 192
        if self._header_s and last_s < self._header_s - 1:
            self.warnings.append(
                f"The video ends at {last_s:.1f} s but its header says {self._header_s:.1f} s, "
                "so it may be truncated. It was measured as far as it decodes."
            )
        elif self._damaged or cut_packet:
            self.warnings.append(
                "The video is truncated or damaged. It was measured as far as it decodes "
                f"({last_s:.1f} s)."
            )


def _threads() -> int:
    """The usual limit on a process's threads, or 0 for as many as there are cores."""
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return int(limit) if limit.isdecimal() else 0


def _header_duration_s(
    container: av.container.InputContainer, stream: av.VideoStream
) -> float | None:
    if container.format.name == "avi" and stream.frames and stream.time_base:
        # FFmpeg shortens a cut AVI's duration to fit its size, but leaves the frame count.
        return float(stream.frames * stream.time_base)
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    if container.duration:
        duration_s = container.duration / av.time_base
        start_s = (container.start_time or 0) / av.time_base
        # Matroska counts its duration from zero, not from the first frame.
        return duration_s - start_s if 0 < start_s < duration_s else duration_s
    return None
