"""Match a log of frame times to the frames that it belongs to."""

from hrvkit.errors import InputError

_SPARE_FRAMES = 2  # a recorder may stop between writing a frame and logging it


class FrameCountError(InputError):
    """A log does not have one time for each frame."""


def check_frame_count(name: str, frames: int, times: int) -> list[str]:
    """Refuse counts that differ by more than the last frames, and else warn if they differ."""
    counts = f"{name} has {frames:,} frames, and its timestamps are {times:,}"
    if abs(frames - times) > _SPARE_FRAMES:
        raise FrameCountError(f"{counts}; give --timestamps with one time for each frame")
    return [f"{counts}. They were matched from the first."] if frames != times else []
