"""Follow the rise and fall of the shoulders and chest, and of the room behind them.

A codec that flattens the colour of the pulse still keeps this motion.
"""

import numpy as np

from hrvkit.arrays import Array
from hrvkit.model.trace import CHEST_RISE, ROOM_RISE
from hrvkit.video.faces import size_px
from hrvkit.video.frame import Frame
from hrvkit.video.opencv import cv2

_EVERY_S = 0.09  # ten times a second, at the usual frame rates
_EYE_DISTANCE_PX = 14  # the picture is shrunk to about this scale
_RESCALE_RATIO = 1.6  # the face may grow or shrink by this much before the scale is chosen again
_WINDOW_PX = 13
_LEAST_POINTS = 3
# The smaller eigenvalue of a window's gradients, in OpenCV's scale. Noise on a plain wall has less.
_LEAST_TEXTURE = 2e-3
_CONTRAST = 4.0  # dark clothes would otherwise lose their detail to rounding


def _grid(across: Array, down: Array) -> Array:
    return np.stack(np.meshgrid(across, down), axis=-1).reshape(-1, 2)


# In eye distances from the middle of the eyes. The chin is at 1.8.
_CHEST = _grid(np.linspace(-2.4, 2.4, 7), np.array([2.65, 3.2, 3.9, 4.6]))
_ROOM = _grid(np.array([-6, -4.8, -3.6, -2.4, 2.4, 3.6, 4.8, 6]), np.array([-2.6, -1.5, -0.4, 0.7]))


class ChestMotion:
    """Sums the vertical optical flow (Lucas and Kanade 1981) below the face and beside it."""

    names = (CHEST_RISE, ROOM_RISE)

    def __init__(self) -> None:
        self._rise_px = np.zeros(2)
        self._block_px, self._last_s = 1, -np.inf
        self._last: Array | None = None

    def measure(self, frame: Frame, pose: Array, *, is_first: bool) -> Array:
        """How far each has risen so far, in pixels; NaN if it is not due, or cannot be followed.

        `is_first` says that the frame before this one had no face.
        """
        if not is_first and frame.t_s - self._last_s < _EVERY_S:
            return np.full(2, np.nan)
        block_px = max(1, round(size_px(pose) / _EYE_DISTANCE_PX))
        if is_first or not 1 / _RESCALE_RATIO < block_px / self._block_px < _RESCALE_RATIO:
            self._block_px, self._last = block_px, None
        before, now = self._last, _detail(frame, self._block_px)
        self._last, self._last_s = now, frame.t_s
        if before is None or before.shape != now.shape:
            return np.full(2, np.nan)
        places_px = (pose[:, 2] + size_px(pose) * np.r_[_CHEST, _ROOM]) / self._block_px
        falls_px = np.split(_falls_px(before, now, places_px), [len(_CHEST)])
        steps_px = -self._block_px * np.array([_middle_mean(part) for part in falls_px])
        self._rise_px += np.nan_to_num(steps_px)
        return np.where(np.isnan(steps_px), np.nan, self._rise_px)


def _detail(frame: Frame, block_px: int) -> Array:
    """A small picture without its shading, so that a change of exposure is no movement."""
    stride = max(1, block_px // 4)
    plane = np.ascontiguousarray(frame.planes[0][::stride, ::stride])
    size = max(1, frame.width // block_px), max(1, frame.height // block_px)
    small = cv2.resize(plane, size, interpolation=cv2.INTER_AREA).astype(np.float32)
    gain = _CONTRAST * frame.to_rgb[1, 0]
    return cv2.addWeighted(small, gain, cv2.blur(small, (7, 7)), -gain, 128, dtype=cv2.CV_8U)


def _falls_px(before: Array, now: Array, places_px: Array) -> Array:
    """How far down each place has moved; NaN outside the picture, or where it is plain."""
    falls_px = np.full(len(places_px), np.nan)
    inside = ((places_px >= 1) & (places_px < np.array(now.shape[::-1]) - 1)).all(axis=1)
    if inside.any():
        starts_px = places_px[inside].astype(np.float32)
        ends_px, found, _ = cv2.calcOpticalFlowPyrLK(
            before,
            now,
            starts_px,
            None,
            winSize=(_WINDOW_PX, _WINDOW_PX),
            maxLevel=2,
            criteria=(cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 8, 0.003),
            minEigThreshold=_LEAST_TEXTURE,
        )
        falls_px[inside] = np.where(found[:, 0], (ends_px - starts_px)[:, 1], np.nan)
    return falls_px


def _middle_mean(values: Array) -> float:
    """The mean of the middle half, so that a moving arm has no say."""
    known = np.sort(values[np.isfinite(values)])
    if len(known) < _LEAST_POINTS:
        return np.nan
    return float(known[len(known) // 4 : len(known) - len(known) // 4].mean())
