"""How the simulated head moves."""

from dataclasses import dataclass

import numpy as np

from hrvkit.arrays import Array
from hrvkit.simulate.heart import smooth_noise


@dataclass(frozen=True, eq=False)
class Motion:
    """Per frame: shift and jaw drop in eye distances, roll and yaw in radians, shut eyes."""

    x: Array
    y: Array
    roll_rad: Array
    yaw_rad: Array
    jaw: Array
    blink: Array


def draw_motion(name: str, t_s: Array, rng: np.random.Generator) -> Motion:
    """The small sway of anyone sitting still, plus the named movement."""
    x, y, roll, yaw = (size * smooth_noise(t_s, rng, 0.03, 0.8) for size in (0.02, 0.01, 0.005, 0))
    jaw = np.zeros(len(t_s))
    blink = smooth_noise(t_s, rng, 0.6, 2.0) > 2.0
    hz = 0.35 if name.startswith("fast") else 0.12
    sweep = np.sin(2 * np.pi * hz * t_s + 0.6 * smooth_noise(t_s, rng, 0.02, 0.2))
    if name == "talking":
        jaw = 0.12 * np.clip(smooth_noise(t_s, rng, 1.0, 4.0) + 0.3, 0, 2)
        y = y + 0.03 * smooth_noise(t_s, rng, 0.2, 2.0)
        yaw = 0.04 * smooth_noise(t_s, rng, 0.1, 1.5)
    elif name == "nodding":  # at a rate that a heart could have
        turns = rng.uniform(1.2, 1.9) * t_s + 0.1 * smooth_noise(t_s, rng, 0.02, 0.1)
        y = y + 0.05 * np.sin(2 * np.pi * turns)
    elif name.endswith("translation"):
        x = x + 0.9 * sweep
    elif name.endswith("rotation"):
        yaw, roll = 0.35 * sweep, roll + 0.06 * sweep
    return Motion(x, y, roll, yaw, jaw, blink & (t_s > 0))
