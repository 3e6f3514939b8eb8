"""What every method and sensor returns."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace

import numpy as np

from hrvkit.model.breathing import Breathing
from hrvkit.model.pulse import Pulse
from hrvkit.model.reading import Reading
from hrvkit.model.series import IBISeries

# What else can have a rhythm.
LIGHT, COMPRESSION, COLOUR, MOVEMENT = "light", "compression", "colour", "movement"
# A chain of beats has log odds of 0.35 to 0.5 times their summed signal-to-noise ratios.
ODDS_PER_SNR = 0.4


@dataclass(frozen=True)
class Evidence:
    """What timing the beats showed about whether there is a pulse at all."""

    log_odds: float  # of a pulse against none, in the most convincing span
    beat_snr: float  # the median beat's energy over the noise density
    flicker_hz: tuple[float, ...]
    impostor: str | None = None  # what gave a rhythm that is not the heart's
    uncounted: bool = False  # whether an irregular stretch may hold beats too small to see

    def narrowed(self, series: IBISeries) -> "Evidence":
        """As much of it as the kept beats of a part can claim."""
        snr = series.beat_snr[series.kept & np.isfinite(series.beat_snr)]
        if not len(snr):
            return self
        log_odds = min(self.log_odds, ODDS_PER_SNR * float(snr.sum()))
        return replace(self, log_odds=log_odds, beat_snr=float(np.median(snr)))


@dataclass(frozen=True)
class Measurement:
    """A pulse, its intervals after the 20% and 30% rules, and the window readings."""

    pulse: Pulse | None
    ibi: IBISeries
    readings: tuple[Reading, ...]
    evidence: Evidence | None = None
    spectral_hr_bpm: float | None = None  # where the rate does not come from the beats
    witness: "Measurement | None" = None  # what `fusion` found, where another method measured
    first_look: "Measurement | None" = None  # before any segment was measured again by itself
    breathing: Breathing | None = None  # None if the input cannot show a chest

    def between(self, start_s: float, end_s: float) -> "Measurement":
        """What lies wholly within a span, on the same clock."""
        series = self.ibi.between(start_s, end_s)
        first = bisect_left(self.readings, start_s, key=lambda reading: reading.start_s)
        stop = bisect_right(self.readings, end_s, key=lambda reading: reading.end_s)
        return replace(
            self,
            pulse=self.pulse and self.pulse.between(start_s, end_s),
            ibi=series,
            readings=self.readings[first:stop],
            evidence=self.evidence and self.evidence.narrowed(series),
            spectral_hr_bpm=None,
            first_look=None,
            breathing=self.breathing and self.breathing.between(start_s, end_s),
            witness=self.witness and self.witness.between(start_s, end_s),
        )
