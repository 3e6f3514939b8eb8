"""When a simulated camera takes its frames, and when they are stamped."""

from collections import deque

import numpy as np

from hrvkit.arrays import Array
from hrvkit.simulate.scene import Scene

# A capture loop needs this many periods for a frame. Now and then it is busy for about a second.
_FREE_PERIODS, _BUSY_PERIODS = 0.35, 1.25
_BUSY_EVERY_S, _BUSY_S = 3.0, (0.2, 1.2)
_JITTER_S = 0.001


def frame_times_s(scene: Scene, rng: np.random.Generator) -> tuple[Array, Array]:
    """The time of exposure of each frame that reaches the file, and its stamp."""
    t_s = np.arange(round(scene.duration_s * scene.fps)) / scene.fps
    t_s = t_s[(100 * rng.random(len(t_s)) >= scene.dropped_pct) | (t_s == 0)]
    return _through_queue(t_s, scene, rng) if scene.late_ms else (t_s, t_s)


def _through_queue(t_s: Array, scene: Scene, rng: np.random.Generator) -> tuple[Array, Array]:
    depth = max(1, round(scene.late_ms / 1000 * scene.fps))
    coming, waiting = deque(t_s.tolist()), deque[float]()
    frames: list[tuple[float, float]] = []
    now_s = busy_until_s = 0.0
    while coming or waiting:
        now_s = now_s if waiting else max(now_s, coming[0])
        while coming and coming[0] <= now_s:
            taken_s = coming.popleft()
            if len(waiting) < depth:
                waiting.append(taken_s)
        frames.append((waiting.popleft(), now_s + rng.uniform(0, _JITTER_S) * bool(frames)))
        if now_s > busy_until_s and rng.random() < 1 / (_BUSY_EVERY_S * scene.fps):
            busy_until_s = now_s + rng.uniform(*_BUSY_S)
        now_s += (_BUSY_PERIODS if now_s < busy_until_s else _FREE_PERIODS) / scene.fps
    exposures_s, stamps_s = np.array(frames).T
    return exposures_s, stamps_s
