"""What every method returns."""

from dataclasses import dataclass

from hrvkit.beats.series import IBISeries
from hrvkit.beats.windows import Reading
from hrvkit.pulse.waveform import Pulse


@dataclass(frozen=True)
class Measurement:
    """A pulse, its intervals after the 20% and 30% rules, and the window readings."""

    pulse: Pulse
    ibi: IBISeries
    readings: tuple[Reading, ...]
