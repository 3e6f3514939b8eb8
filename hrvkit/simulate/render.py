"""Film a simulated person."""

from collections.abc import Iterator

import numpy as np

from hrvkit.arrays import Array
from hrvkit.model.pulse import Pulse
from hrvkit.simulate.capture import frame_times_s
from hrvkit.simulate.heart import blood_volume, draw_beats_and_chest, smooth_noise
from hrvkit.simulate.motion import draw_motion
from hrvkit.simulate.portrait import LEFT, TOP, draw_portrait
from hrvkit.simulate.scene import Scene
from hrvkit.video.opencv import cv2

# Haemoglobin absorbs green most and red least.
_ABSORPTION_RGB = np.array([0.35, 1.0, 0.6])
_NOISE_MARGIN_PX = 61
_NECK = (1.95, 2.2)  # in face coordinates; the chest moves fully below it
_HIDDEN_FROM, _COVER_RGB = 0.4, (90, 100, 120)  # a share of the duration; what covers the face
_LAMP_HZ, _READOUT_S = 100.0, 0.01  # twice the mains; from the first row's exposure to the last's


class Film:
    """The frames of a scene, taken at `t_s`, and `truth`, the intervals that they show."""

    def __init__(self, scene: Scene) -> None:
        heart, face, room, self._sensor, camera = np.random.default_rng(scene.seed).spawn(5)
        self.scene = scene
        self.t_s, self.stamps_s = frame_times_s(scene, camera)
        beats, chest = draw_beats_and_chest(scene, heart)
        self.chest_rise = scene.chest_pct / 100 * chest(self.t_s) / np.sqrt(2)  # in eye distances
        self.truth = beats.between(0, self.t_s[-1] if scene.pulse_pct else 0)
        self.volume = blood_volume(self.t_s, beats.t_s, heart)
        unit_px = min(scene.height_px / 5.2, scene.width_px / 5.0)
        self._portrait = draw_portrait(unit_px, scene.skin_tone, face)
        absorption = _ABSORPTION_RGB * face.uniform(0.85, 1.15, 3) * scene.pulse_pct / 100
        blood = self._portrait.rgb * self._portrait.perfusion[..., None] * absorption
        self._head = np.dstack([self._portrait.rgb, self._portrait.opacity])
        self._blood = np.dstack([blood, np.zeros(blood.shape[:2])]).astype(np.float32)
        self._grid: Array = np.indices(self._head.shape[:2], np.float32)
        self._motion = draw_motion(scene.motion, self.t_s, room)
        wall = room.uniform(70, 170, 3) + 12 * room.standard_normal((4, 5, 1))
        self._wall = cv2.resize(wall.astype(np.float32), (scene.width_px, scene.height_px))
        self._side_light = room.uniform(-0.1, 0.1)
        drift = 0.002 * smooth_noise(self.t_s, room, 0.02, 1.0)
        flicker = scene.flicker_pct / 100 * np.sin(2 * np.pi * room.uniform(1.4, 2.2) * self.t_s)
        tint = np.array([room.uniform(0.3, 1), 1, room.uniform(0.3, 1)])
        cast = room.uniform(0.92, 1.08, 3)
        self._light = scene.brightness * cast * (1 + drift[:, None] + flicker[:, None] * tint)
        self._shake_px = (
            scene.shake_px * np.c_[tuple(smooth_noise(self.t_s, camera, 0.1, 4) for _ in "xy")]
        )
        # An automatic exposure holds, and then moves in steps.
        steps = np.round(2.5 * smooth_noise(self.t_s, camera, 0.02, 0.15))
        self._light *= (1 + scene.exposure_pct / 100) ** steps[:, None]

    @property
    def reference_pulse(self) -> Pulse:
        """What a sensor on the skin would record."""
        return Pulse(self.t_s, self.volume)

    @property
    def breathing_per_min(self) -> float:
        """The true breathing rate, from the median time between two breaths in."""
        rising_s = self.t_s[1:][(self.chest_rise[:-1] < 0) & (self.chest_rise[1:] >= 0)]
        return 60 / float(np.median(np.diff(rising_s))) if len(rising_s) > 1 else 0.0

    def frames(self) -> Iterator[Array]:
        """8-bit RGB frames, one for each of `t_s`."""
        height, width = self._wall.shape[:2]
        # Fresh noise for every frame would cost more than all the rest: shift one sheet instead.
        shape = (height + _NOISE_MARGIN_PX, width + _NOISE_MARGIN_PX, 3)
        sheet = self.scene.noise_levels * self._sensor.standard_normal(shape, np.float32)
        for index, light in enumerate(self._light):
            head = cv2.warpAffine(self._posed(index), self._placement(index), (width, height))
            opacity = head[..., 3].copy()
            colour = cv2.cvtColor(head, cv2.COLOR_RGBA2RGB)
            scene = self._through_camera(
                cv2.blendLinear(colour, self._wall, opacity, 1 - opacity), index
            )
            top, left, flip = self._sensor.integers([_NOISE_MARGIN_PX, _NOISE_MARGIN_PX, 2])
            noise = sheet[top : top + height, left : left + width]
            lit = cv2.transform(scene, np.diag(light))
            if self.scene.banding_pct:
                exposed_s = self.t_s[index] + np.linspace(0, _READOUT_S, height)[:, None, None]
                lit *= 1 + self.scene.banding_pct / 100 * np.sin(2 * np.pi * _LAMP_HZ * exposed_s)
            yield cv2.addWeighted(lit, 1, noise, 2.0 * flip - 1, 0, dtype=cv2.CV_8U)

    def _through_camera(self, view: Array, index: int) -> Array:
        height, width = view.shape[:2]
        if 0 < self.t_s[index] - _HIDDEN_FROM * self.scene.duration_s < self.scene.hidden_s:
            view[:, width // 6 : -width // 6] = _COVER_RGB
        if not self.scene.shake_px:
            return view
        shift = np.c_[np.eye(2), self._shake_px[index]]
        return cv2.warpAffine(view, shift, (width, height), borderMode=cv2.BORDER_REFLECT)

    def _breathe(self, head: Array, index: int) -> None:
        unit_px = self._portrait.unit_px
        top = round((_NECK[0] - TOP) * unit_px)
        rows, columns = self._grid[:, : len(head) - top]
        stretch = (rows / (_NECK[1] - _NECK[0])).clip(0, unit_px)
        lifted = rows + np.float32(self.chest_rise[index]) * stretch
        head[top:] = cv2.remap(
            head[top:], columns, lifted, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
        )

    def _posed(self, index: int) -> Array:
        head = cv2.scaleAdd(self._blood, -float(self.volume[index]), self._head)
        self._breathe(head, index)
        if self._motion.blink[index]:
            head += self._portrait.eyelids
        yaw_rad, jaw = float(self._motion.yaw_rad[index]), float(self._motion.jaw[index])
        if not (yaw_rad or jaw):
            return head
        unit_px, depth = self._portrait.unit_px, self._portrait.depth
        rows, columns = self._grid.copy()
        across = LEFT + columns / unit_px
        # Turning brings one cheek into the light and takes the other out of it.
        head[..., :3] *= (1 + yaw_rad * (0.12 * across + self._side_light))[..., None]
        below_lips = np.clip((TOP + rows / unit_px - 1.05) / 0.25, 0, 1) * depth
        columns -= 0.7 * yaw_rad * unit_px * depth
        return cv2.remap(head, columns, rows - jaw * unit_px * below_lips, cv2.INTER_LINEAR)

    def _placement(self, index: int) -> Array:
        unit_px, motion = self._portrait.unit_px, self._motion
        eyes_px = np.array([-LEFT, -TOP]) * unit_px
        neck_px = (eyes_px[0], eyes_px[1] + 2 * unit_px)
        matrix = cv2.getRotationMatrix2D(neck_px, float(np.degrees(motion.roll_rad[index])), 1)
        shift_px = np.array([motion.x[index], motion.y[index]]) * unit_px
        matrix[:, 2] += np.array([0.5 * self.scene.width_px, 0.43 * self.scene.height_px])
        matrix[:, 2] += shift_px - eyes_px
        return matrix
