"""What is kept of a video: mean colours over time."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property

import numpy as np

from hrvkit.arrays import Array, bridge
from hrvkit.model.signal import Sampled, Signal

BACKGROUND_PREFIX = "background"
SURROUND_PREFIX = "surround_"
STEADY_PREFIX = "steady"
FINGER_REGION = "finger"
UNNAMED_REGION = ""
FIRST_CELL = "cell00"  # of the grid, which only a trace made by hrvkit has
KEYFRAME_AGE = "frames_since_keyframe"
HEAD_PLACE, HEAD_SIZE = ("head_x_px", "head_y_px"), "head_size_px"
NETWORK_PREFIX = "network_"
MOTION_PREFIX = "motion_"
CHEST_RISE, ROOM_RISE = "motion_chest_px", "motion_room_px"
# Beside the grid of patches these add nothing new; they are there for the classical methods.
SUMMARY_REGIONS = ("cheeks", "face", "box")
DECIMALS, TIME_DECIMALS = 4, 6
# How much each colour dims as blood arrives, relative to green (de Haan and van Leest 2014).
BLOOD_RGB = np.array([0.33, 0.77, 0.53]) / 0.77
_SAMPLE_FRAMES = 300  # enough to judge a trace's colour by
_GREY_LEVELS = 0.01  # what rounding leaves between the colours of a grey picture
# Flesh passes red and little else. Skin in warm light is at most twice as red as it is green.
_FINGER_RED_RATIO, _FINGER_LEAST_RED = 2.2, 25.0


def glows_red(rgb: Array) -> Array:
    """Whether colours from 0 to 255, along the last axis, are those of a fingertip on the lens."""
    return rgb[..., 0] > np.maximum(
        _FINGER_LEAST_RED, _FINGER_RED_RATIO * rgb[..., 1:].max(axis=-1)
    )


@dataclass(frozen=True, eq=False)
class ColorTrace(Sampled):
    """Mean R, G and B of each region in each frame; NaN where no face was seen.

    `rgb` is (frames, regions, 3). The rest are columns of trace.csv by name, with a value for each
    frame: `head` is its position and turn, `surroundings` the brightness around it, and `networks`
    what each neural method made of the picture. `motion` is how far chest and room have risen, in
    the frames where that was measured. `keyframe_age` counts frames since a keyframe.
    """

    t_s: Array
    regions: tuple[str, ...]
    rgb: Array
    _: KW_ONLY
    head: Mapping[str, Array] = field(default_factory=dict)
    surroundings: Mapping[str, Array] = field(default_factory=dict)
    keyframe_age: Array | None = None
    networks: Mapping[str, Array] = field(default_factory=dict)
    motion: Mapping[str, Array] = field(default_factory=dict)
    time_sd_s: Array | None = None

    @classmethod
    def with_columns(
        cls, t_s: Array, regions: tuple[str, ...], rgb: Array, names: Sequence[str], table: Array
    ) -> "ColorTrace":
        """A trace whose other columns, (frames, names), are sorted by what their names say."""
        rest = dict(zip(names, table.T, strict=True))

        def take(prefix: str) -> dict[str, Array]:
            return {name: rest.pop(name) for name in list(rest) if name.startswith(prefix)}

        return cls(
            t_s,
            regions,
            rgb,
            surroundings=take(SURROUND_PREFIX),
            keyframe_age=rest.pop(KEYFRAME_AGE, None),
            networks=take(NETWORK_PREFIX),
            motion=take(MOTION_PREFIX),
            head=rest,
        )

    @property
    def columns(self) -> dict[str, Array]:
        """Every column that is no colour, in the order of trace.csv."""
        age = {} if self.keyframe_age is None else {KEYFRAME_AGE: self.keyframe_age}
        return {**self.head, **self.surroundings, **self.motion, **age, **self.networks}

    def table(self, columns: Mapping[str, Array]) -> Array:
        """(frames, columns)."""
        return np.column_stack([np.empty((len(self.t_s), 0), np.float32), *columns.values()])

    @property
    def pose_names(self) -> tuple[str, ...]:
        """The names of `columns`, under their released name."""
        return tuple(self.columns)

    @cached_property
    def pose(self) -> Array:
        """`columns` as one array, under its released name."""
        return self.table(self.columns)

    @property
    def fps(self) -> float:
        """The usual frame rate."""
        return self.rate_hz

    @property
    def keyframes_s(self) -> Array:
        """When the encoder coded a whole picture afresh."""
        return self.t_s[:0] if self.keyframe_age is None else self.t_s[self.keyframe_age == 0]

    @property
    def is_skin(self) -> Array:
        """For each region, whether it is skin rather than background."""
        return np.array([not name.startswith(BACKGROUND_PREFIX) for name in self.regions], bool)

    @cached_property
    def seen(self) -> Array:
        """For each frame, whether any skin was measured."""
        seen = np.zeros(len(self.t_s), bool)
        for region in np.flatnonzero(self.is_skin):
            seen |= np.isfinite(self.rgb[:, region]).all(axis=1)
        return seen

    def repeats(self) -> Array:
        same = np.ones(max(0, len(self.t_s) - 1), bool)
        for region in np.flatnonzero(self.is_skin):
            same &= Signal(self.t_s, self.rgb[:, region]).repeats()
        return same

    @property
    def is_grey(self) -> bool:
        """Whether the three channels carry one and the same signal."""
        sample = self.rgb[self.seen.nonzero()[0][:_SAMPLE_FRAMES]][:, self.is_skin]
        return bool(len(sample)) and bool(np.nanmax(np.ptp(sample, axis=2)) < _GREY_LEVELS)

    @cached_property
    def is_fingertip(self) -> bool:
        """Whether it has the deep red of light that has passed through a finger."""
        if self.regions == (FINGER_REGION,):
            return True
        rows = self.seen.nonzero()[0]
        if not len(rows) or HEAD_SIZE in self.head:
            return False
        sample = self.rgb[rows[:: 1 + len(rows) // _SAMPLE_FRAMES]][:, self.is_skin]
        return bool(glows_red(sample.reshape(-1, 3)).mean() > 0.5)

    def for_fitting(self) -> "ColorTrace":
        """Without the regions that the grid already covers, and without the networks' output."""
        spare = SUMMARY_REGIONS if FIRST_CELL in self.regions else ()
        kept = [i for i, name in enumerate(self.regions) if name not in spare]
        regions = tuple(self.regions[i] for i in kept)
        return replace(self, regions=regions, rgb=self.rgb[:, kept], networks={})

    def between(self, start_s: float, end_s: float) -> "ColorTrace":
        """The frames from `start_s` to `end_s`, on the same clock."""
        rows = self.rows_between(start_s, end_s)

        def cut(columns: Mapping[str, Array]) -> dict[str, Array]:
            return {name: values[rows] for name, values in columns.items()}

        return ColorTrace(
            self.t_s[rows],
            self.regions,
            self.rgb[rows],
            head=cut(self.head),
            surroundings=cut(self.surroundings),
            keyframe_age=None if self.keyframe_age is None else self.keyframe_age[rows],
            networks=cut(self.networks),
            motion=cut(self.motion),
            time_sd_s=None if self.time_sd_s is None else self.time_sd_s[rows],
        )


def region_rgb(trace: ColorTrace, name: str | None) -> Array:
    """(frames, 3) for the named region or, if the trace has none such, for all its skin."""
    found = _mean_rgb(
        trace, np.array(trace.regions) == name if name in trace.regions else trace.is_skin
    )
    return np.zeros((len(trace.t_s), 3)) if found is None else found


def background_rgb(trace: ColorTrace) -> Array | None:
    """(frames, 3) of the background, if any was measured."""
    return _mean_rgb(trace, ~trace.is_skin)


def _mean_rgb(trace: ColorTrace, chosen: Array) -> Array | None:
    total, count = np.zeros((len(trace.t_s), 3)), 0
    for region in np.flatnonzero(chosen):
        rgb = trace.rgb[:, region].astype(float)
        if np.isfinite(rgb[trace.seen]).all(axis=1).any():
            total, count = total + bridge(trace.t_s, rgb), count + 1
    return total / count if count else None
