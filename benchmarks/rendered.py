"""The rendered scenes behind docs/accuracy.md. `hrvkit simulate` can make any one of them."""

from multiprocessing import Pool

import numpy as np

from hrvkit.simulate.people import write_people
from hrvkit.simulate.scene import Scene

# Each changes a resting person in one respect. A pair is a range to draw from.
SINUS = {
    "rest": {},
    "low-hrv": {"rmssd_ms": (8, 15)},
    "high-hrv": {"hr_bpm": (55, 65), "rmssd_ms": (85, 115)},
    "slow-heart": {"hr_bpm": (44, 48)},
    "fast-heart": {"hr_bpm": (150, 175), "rmssd_ms": (4, 8), "breathing_per_min": (28, 40)},
    "paced-breathing": {"rhythm": "paced-breathing", "rmssd_ms": (15, 25)},
    "abrupt-slowing": {"rhythm": "abrupt-slowing"},
    "stand-up": {"rhythm": "stand-up"},
    "premature-beats": {"premature_beats": 4, "rmssd_ms": (20, 35)},
    "dark-skin": {"skin_tone": (0.8, 1)},
    "dim-light": {"brightness": 0.4},
    "compressed": {"crf": 18},
    "talking": {"motion": "talking"},
    "head-turns": {"motion": "slow-rotation"},
    "nodding": {"motion": "nodding"},
    "hand-held": {"shake_px": 4, "exposure_pct": 2},
    "face-hidden": {"hidden_s": 8},
    "screen-flicker": {"flicker_pct": 0.8},
    "mains-lamp": {"banding_pct": 2, "fps": 24.6},
    "15-fps": {"fps": 15},
    "dropped-frames": {"dropped_pct": 20},
    "late-stamps": {"late_ms": 130},
}
IRREGULAR = {name: {"rhythm": name} for name in ("fibrillation", "bigeminy", "frequent-ectopy")}
PULSELESS = {
    f"mask-{name}": SINUS[name] | {"pulse_pct": 0, "chest_pct": 0}
    for name in ("talking", "nodding", "screen-flicker", "mains-lamp")
}
_USUAL = {"hr_bpm": (58, 90), "rmssd_ms": (20, 70), "skin_tone": (0, 0.6), "crf": 12}
_USUAL |= {"breathing_per_min": (11, 24), "duration_s": 65}


def scenes(seed):
    """The scenes of one seed, named `SEED_CONDITION`."""
    found = {}
    for name, changes in (SINUS | IRREGULAR | PULSELESS).items():
        rng = np.random.default_rng([seed, *name.encode()])
        fields = {
            field: rng.uniform(*value) if isinstance(value, tuple) else value
            for field, value in (_USUAL | changes).items()
        }
        found[f"{seed}_{name}"] = Scene(**fields, seed=int(rng.integers(2**31)))
    return found


def render(folder, seeds):
    """Write them as a data set that `hrvkit evaluate` reads, and return them by name."""
    chosen = {name: scene for seed in seeds for name, scene in scenes(seed).items()}
    folder.mkdir(parents=True, exist_ok=True)
    with Pool() as pool:
        pool.starmap(write_people, [(folder, dict([pair]), None) for pair in chosen.items()], 1)
    return chosen
