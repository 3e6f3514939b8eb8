"""What to simulate."""

from dataclasses import dataclass

from hrvkit.errors import InputError
from hrvkit.settings import check_choice, check_limits

MOTIONS = (
    "steady",
    "talking",
    "slow-translation",
    "fast-translation",
    "slow-rotation",
    "fast-rotation",
    "nodding",
)
RHYTHMS = (
    "rest",
    "paced-breathing",
    "abrupt-slowing",
    "stand-up",
    "fibrillation",
    "bigeminy",
    "frequent-ectopy",
)


@dataclass(frozen=True, kw_only=True)
class Scene:
    """A person, a room and a camera. `hrvkit simulate --help` explains the fields."""

    duration_s: float = 60.0
    hr_bpm: float = 72.0
    rmssd_ms: float = 45.0
    rhythm: str = "rest"
    premature_beats: int = 0
    breathing_per_min: float = 0.0
    chest_pct: float = 3.0
    pulse_pct: float = 1.0
    skin_tone: float = 0.25
    motion: str = "steady"
    brightness: float = 1.0
    flicker_pct: float = 0.0
    banding_pct: float = 0.0
    shake_px: float = 0.0
    exposure_pct: float = 0.0
    hidden_s: float = 0.0
    dropped_pct: float = 0.0
    late_ms: float = 0.0
    noise_levels: float = 2.0
    fps: float = 30.0
    width_px: int = 320
    height_px: int = 240
    crf: int = 10
    seed: int = 0

    def __post_init__(self) -> None:
        check_limits(self, _LIMITS)
        check_choice("rhythm", self.rhythm, RHYTHMS)
        check_choice("motion", self.motion, MOTIONS)
        if self.width_px % 2 or self.height_px % 2:
            raise InputError("H.264 needs an even width and height; add a pixel")
        if self.rmssd_ms > 0.2 * 60_000 / self.hr_bpm:
            raise InputError("RMSSD is over a fifth of the mean interval; lower it or the rate")


_LIMITS: dict[str, tuple[float, float]] = {
    "duration_s": (1, 3600),
    "hr_bpm": (30, 220),
    "rmssd_ms": (0, 300),
    "premature_beats": (0, 1000),
    "breathing_per_min": (0, 60),
    "chest_pct": (0, 20),
    "pulse_pct": (0, 10),
    "skin_tone": (0, 1),
    "brightness": (0.02, 2),
    "flicker_pct": (0, 20),
    "banding_pct": (0, 20),
    "shake_px": (0, 50),
    "exposure_pct": (0, 20),
    "hidden_s": (0, 3600),
    "dropped_pct": (0, 80),
    "late_ms": (0, 300),
    "noise_levels": (0, 30),
    "fps": (5, 240),
    "width_px": (64, 4096),
    "height_px": (64, 4096),
    "crf": (0, 51),
    "seed": (0, 2**63),
}
