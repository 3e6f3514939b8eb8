"""Is the rhythm that was found a heart's? Light, movement and encoders have rhythms too."""

from dataclasses import dataclass

import numpy as np

from hrvkit.arrays import Array, gaussian_sum
from hrvkit.beats.timing import Timing
from hrvkit.pulse.channels import Channels
from hrvkit.pulse.fusion import Rhythm, harmonics
from hrvkit.pulse.weights import pooled_colour

LIGHT, COMPRESSION, COLOUR = "light", "compression", "colour"

# What the spectrogram's ridge adds to the log odds, per minute and unit of evidence above noise.
_RIDGE_WEIGHT, _RIDGE_OF_NOISE = 30.0, 0.55
# Noise fits a fast rate more easily, and few hearts at rest have one.
_FAST_BPM, _FAST_COST = 140, 6.0
# In a brief span the fitted rate, shape and weights can explain more of the noise.
_BRIEF_COST = 25.0
_LOCKED = 0.55
_MIN_KEYFRAMES = 12
# Red and blue change against green. Blood gives about 0.4 and 0.7; white light 1 and 1.
_BLOOD_RED, _BLOOD_BLUE, _CLEARLY_BLOOD_RED = (-0.3, 0.9), (-0.2, 1.6), 0.6
_UNLIKE_LIGHT_RED = 0.78  # where no background shows what the light does
_STRONG_ODDS, _STRONG_RIDGE, _OVERWHELMING_ODDS = 100.0, 1.2, 350.0
_NODDING_PX = 0.15


@dataclass(frozen=True)
class Presence:
    """Log odds of a pulse against none, and what else explains the rhythm if anything does."""

    log_odds: float
    impostor: str | None = None


def weigh_presence(channels: Channels, rhythm: Rhythm, timing: Timing) -> Presence:
    """Combine the evidence, all of it from samples that the weights were not fitted to."""
    beats_s = timing.series.t_s
    if len(beats_s) < 4:
        return Presence(0.0)
    minutes = channels.valid.sum() / channels.rate_hz / 60
    log_odds = timing.log_odds + _RIDGE_WEIGHT * minutes * (rhythm.ridge_evidence - _RIDGE_OF_NOISE)
    log_odds -= _FAST_COST * (60 * rhythm.heart_hz.mean() > _FAST_BPM)
    log_odds -= _BRIEF_COST * max(0.0, 1 - minutes)
    if any(_follows_light(channels, hz, beats_s) for hz in rhythm.flicker_hz):
        return Presence(0.0, LIGHT)

    cycles = np.interp(channels.t_s, beats_s, np.arange(len(beats_s)))
    basis = harmonics(cycles, 1) * channels.valid[:, None]
    wave = basis @ np.linalg.lstsq(basis, timing.signal)[0]
    red, green, blue = -wave @ pooled_colour(channels)
    red, blue = red / (abs(green) + 1e-300), blue / (abs(green) + 1e-300)
    at_keyframes = np.interp(channels.keyframes_s, channels.t_s, cycles)
    if len(at_keyframes) >= _MIN_KEYFRAMES and red > _CLEARLY_BLOOD_RED and _locked(at_keyframes):
        return Presence(0.0, COMPRESSION)

    is_blood = _BLOOD_RED[0] < red < _BLOOD_RED[1] and _BLOOD_BLUE[0] < blue < _BLOOD_BLUE[1]
    has_background = bool(channels.background.any())
    if green > 0 and is_blood and (has_background or red < _UNLIKE_LIGHT_RED):
        return Presence(log_odds)
    # Without the colour of blood, a rhythm must be strong, and light and movement ruled out.
    strong = log_odds > _STRONG_ODDS and rhythm.ridge_evidence > _STRONG_RIDGE
    strong |= log_odds > _OVERWHELMING_ODDS
    if abs(red - 1) + abs(blue - 1) > 0.3 and strong:  # a colour of its own, as from odd lighting
        return Presence(log_odds)
    swing = np.hypot(*np.linalg.lstsq(basis, channels.pose)[0])
    can_tell = has_background or channels.is_grey
    if strong and can_tell and not (swing > _NODDING_PX).any():
        return Presence(log_odds)
    return Presence(min(log_odds, 0.0), COLOUR if strong else None)


def _locked(cycles: Array) -> bool:
    """Whether events keep to one phase."""
    return bool(abs(np.exp(2j * np.pi * cycles).mean()) > _LOCKED)


def _follows_light(channels: Channels, line_hz: float, beats_s: Array) -> bool:
    """A heart may beat at a lamp's rate, but it does not stay in step with it."""
    turn = np.exp(-2j * np.pi * line_hz * channels.t_s)
    light = gaussian_sum(channels.background[..., 1].mean(axis=1) * turn, 2 * channels.rate_hz)
    drift = np.interp(beats_s, channels.t_s, np.unwrap(np.angle(light))) / (2 * np.pi)
    return any(_locked(overtone * (line_hz * beats_s + drift)) for overtone in (1, 2, 3))
