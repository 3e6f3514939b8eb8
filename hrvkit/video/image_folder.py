"""Read a folder of images as a video."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from statistics import median

import numpy as np

from hrvkit.arrays import Array
from hrvkit.errors import InputError
from hrvkit.model.source import VideoFacts
from hrvkit.paths import IMAGE_SUFFIXES, natural_key
from hrvkit.video.decode import check_duration
from hrvkit.video.frame import Frame, check_size, from_rgb
from hrvkit.video.logged_times import check_frame_count
from hrvkit.video.opencv import cv2

_UNITS_PER_S = {"seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": 10**9}
_PLAUSIBLE_FPS = (5, 190)


def times_from_names(stems: list[str]) -> tuple[list[float], str] | None:
    """Seconds from the earliest name and the unit that they were in, or None for a counter.

    The last number in each name is read in the one unit that gives a camera's frame rate.
    """
    numbers = [re.findall(r"[0-9]+(?:\.[0-9]+)?", stem) for stem in stems]
    if len(stems) < 2 or not all(numbers):
        return None
    stamps = [Decimal(found[-1]) for found in numbers]  # a float cannot hold 19 digits
    if len(set(stamps)) < len(stamps):
        return None
    first, step = min(stamps), median(b - a for a, b in pairwise(sorted(stamps)))
    for unit, per_s in _UNITS_PER_S.items():
        if _PLAUSIBLE_FPS[0] <= per_s / step <= _PLAUSIBLE_FPS[1]:
            return [float((stamp - first) / per_s) for stamp in stamps], unit
    return None


class ImageFolder:
    """A folder's images from `start_s` to `end_s`, timed by `logged_s`, `fps` or their names."""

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
        self.facts = VideoFacts(codec="images")
        files = [
            file
            for file in sorted(path.iterdir(), key=lambda file: natural_key(file.name))
            if file.suffix.lower() in IMAGE_SUFFIXES and not file.name.startswith(".")
        ]
        if not files:
            raise InputError(f"{path} holds no images; give a video file or a folder of frames")
        if logged_s is not None:
            self.warnings += check_frame_count(path.name, len(files), len(logged_s))
            times_s, files = logged_s[: len(files)].tolist(), files[: len(logged_s)]
        elif fps is not None:
            times_s = [index / fps for index in range(len(files))]
        elif named := times_from_names([file.stem for file in files]):
            times_s, unit = named
            self.warnings.append(
                f"Frame times were read from the file names, as {unit}. "
                "If those numbers are not times, give --fps."
            )
        else:
            raise InputError(f"the image names in {path} hold no times; give the rate with --fps")
        timed = sorted(zip(times_s, files, strict=True))
        self._files = [(t_s, file) for t_s, file in timed if start_s <= t_s <= end_s]
        self.expected_end_s: float | None = min(timed[-1][0], end_s)
        check_duration(self.expected_end_s - start_s)

    def frames(self) -> Iterator[Frame]:
        """Load, one image at a time."""
        unreadable = []
        for t_s, file in self._files:
            # Through bytes, because OpenCV cannot open every non-ASCII path itself.
            data = np.fromfile(file, np.uint8)
            flags = cv2.IMREAD_COLOR | cv2.IMREAD_ANYDEPTH
            image = cv2.imdecode(data, flags) if len(data) else None
            if image is None or image.dtype.kind != "u":
                unreadable.append(file.name)
                continue
            check_size(image.shape[1], image.shape[0])
            yield from_rgb(t_s, image[..., ::-1])
        if unreadable and len(unreadable) == len(self._files):
            raise InputError(f"none of the images, such as {unreadable[0]}, can be read; use PNG")
        if unreadable:
            self.warnings.append(
                f"{len(unreadable)} unreadable image(s) were skipped, the first {unreadable[0]}."
            )
