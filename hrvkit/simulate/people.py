"""Whole simulated data sets."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from hrvkit.simulate.encode import beats_path, pulse_path, write_simulation
from hrvkit.simulate.scene import MOTIONS, Scene


def varied_scene(person: int, seed: int) -> Scene:
    """A short clip in which face, heart, light, movement and camera are all drawn at random."""
    rng = np.random.default_rng([seed, person])
    hr_bpm = rng.uniform(45, 165)
    height_px = 16 * int(rng.integers(10, 16))
    return Scene(
        duration_s=12,
        hr_bpm=hr_bpm,
        rmssd_ms=rng.uniform(0.01, 0.07) * 60_000 / hr_bpm,
        pulse_pct=float(np.exp(rng.uniform(np.log(0.7), np.log(3.0)))),
        skin_tone=rng.uniform(0, 1) ** 1.5,
        motion=str(rng.choice(MOTIONS[:6], p=[0.35, 0.25, 0.1, 0.05, 0.2, 0.05])),
        brightness=rng.uniform(0.5, 1.1),
        noise_levels=rng.uniform(1, 4),
        fps=float(rng.choice([20, 25, 30, 30, 30])),
        width_px=height_px,
        height_px=height_px,
        crf=int(rng.integers(6, 23)),
        seed=int(rng.integers(2**31)),
    )


def write_people(
    folder: Path, scenes: dict[str, Scene], progress: Callable[[float, float | None], None] | None
) -> None:
    """Render each scene as NAME.mp4, unless an earlier run has."""
    for done, (name, scene) in enumerate(scenes.items(), 1):
        video = folder / f"{name}.mp4"
        if not video.exists():
            # The video is written last, so these are the remains of an interrupted run.
            beats_path(video).unlink(missing_ok=True)
            pulse_path(video).unlink(missing_ok=True)
            write_simulation(scene, video)
        if progress:
            progress(done, len(scenes))


def varied_people(count: int, seed: int) -> dict[str, Scene]:
    """Scenes to train on, named `PERSON_CONDITION`."""
    scenes = [varied_scene(person, seed) for person in range(count)]
    return {f"s{seed}p{person:04d}_{scene.motion}": scene for person, scene in enumerate(scenes)}
