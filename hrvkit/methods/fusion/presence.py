"""Is the rhythm that was found a heart's? Light, movement and encoders have rhythms too."""

import numpy as np

from hrvkit.arrays import Array, gaussian_sum
from hrvkit.beats.timing.beat_times import Timing
from hrvkit.beats.timing.odds import (
    LEAST_BEATS,
    Presence,
    follows_keyframes,
    is_locked,
    is_strong,
    rhythm_odds,
)
from hrvkit.beats.timing.rhythm import Rhythm, harmonics
from hrvkit.methods.fusion.patches import Patches
from hrvkit.methods.fusion.weights import pooled_colour, skin_likeness
from hrvkit.model.measurement import COLOUR, COMPRESSION, LIGHT, MOVEMENT

_STEADY = 0.9  # the length of the mean phase vector of beats that keep to one frequency
# Red and blue change against green. Blood gives about 0.4 and 0.7; white light 1 and 1.
_BLOOD_RED, _BLOOD_BLUE, _CLEARLY_BLOOD_RED = (-0.3, 0.9), (-0.2, 1.6), 0.6
_UNLIKE_LIGHT_RED = 0.78  # where no background shows what the light does
_OWN_COLOUR = 0.3  # how far red and blue together must be from white light's
_NODDING_PX = 0.15
# Each beat does rock the head, by up to 0.2% of the eye distance and 40% of its sway in real
# recordings. A nod is larger, or is nearly all of the sway and leaves a pattern unlike blood's.
_NOD_EYE_SHARE, _NOD_OF_SWAY, _NEARLY_ALL_SWAY = 0.008, 0.5, 0.75
_PATTERN_BLOCK_S, _PATTERN_REGIONS = 4.0, 9
_REPEATS, _IN_PHASE = 0.85, 0.5
_HARDLY_REPEATS, _NO_PATTERN_COST = 0.6, 8.0


def weigh_presence(patches: Patches, rhythm: Rhythm, timing: Timing) -> Presence:
    """Combine the evidence, all of it from samples that the weights were not fitted to."""
    beats_s = timing.series.t_s
    if len(beats_s) < LEAST_BEATS:
        return Presence(0.0)
    cycles = np.interp(patches.t_s, beats_s, np.arange(len(beats_s)))
    basis = harmonics(cycles, 1) * patches.valid[:, None]
    repeats, in_phase = _pattern(patches, basis)
    patchy = repeats > _REPEATS and in_phase < _IN_PHASE
    if any(_follows_light(patches, hz, beats_s) for hz in rhythm.flicker_hz):
        return Presence(0.0, LIGHT)
    if _is_nod(patches, cycles, patchy):
        return Presence(0.0, MOVEMENT)
    # A rolling shutter draws a lamp's flicker as bands, which can cancel out in the background.
    if patchy and _is_steady(beats_s):
        return Presence(0.0, LIGHT)

    log_odds = rhythm_odds(patches, rhythm, timing)
    # Blood's pattern never reverses between the two halves of the time. A lamp's bands can.
    log_odds -= max(0.0, log_odds) * max(0.0, -repeats)
    log_odds -= _NO_PATTERN_COST * (repeats < _HARDLY_REPEATS)
    wave = basis @ np.linalg.lstsq(basis, timing.signal)[0]
    red, green, blue = -wave @ pooled_colour(patches)
    red, blue = red / (abs(green) + 1e-300), blue / (abs(green) + 1e-300)
    if red > _CLEARLY_BLOOD_RED and follows_keyframes(patches, beats_s):
        return Presence(0.0, COMPRESSION)

    is_blood = _BLOOD_RED[0] < red < _BLOOD_RED[1] and _BLOOD_BLUE[0] < blue < _BLOOD_BLUE[1]
    has_background = bool(patches.background.any())
    if green > 0 and is_blood and (has_background or red < _UNLIKE_LIGHT_RED):
        return Presence(log_odds)
    # Without the colour of blood, a rhythm must be strong, and light and movement ruled out.
    strong = is_strong(log_odds, rhythm)
    if (
        abs(red - 1) + abs(blue - 1) > _OWN_COLOUR and strong
    ):  # a colour of its own, as from odd lighting
        return Presence(log_odds)
    swing = np.hypot(*np.linalg.lstsq(basis, patches.head)[0])
    can_tell = has_background or patches.is_grey
    if strong and can_tell and not (swing > _NODDING_PX).any():
        return Presence(log_odds)
    return Presence(min(log_odds, 0.0), COLOUR if strong else None)


def _pattern(patches: Patches, basis: Array) -> tuple[float, float]:
    """How well the rhythm's pattern over the face repeats, and the share of it in one phase.

    Blood darkens all the skin at once. Movement darkens one side of each edge and lightens the
    other, and a lamp's bands travel. The pattern is measured on two halves of the time.
    """
    green = patches.skin[..., 1]
    first = patches.t_s // _PATTERN_BLOCK_S % 2 == 0
    if green.shape[1] < _PATTERN_REGIONS:
        return 1.0, 1.0
    one, other = ([1, 1j] @ np.linalg.lstsq(basis[m], green[m])[0] for m in (first, ~first))
    variance = green.var(axis=0)
    weights = skin_likeness(patches.level) / (variance + np.median(variance) + 1e-30)
    weights /= weights.sum()
    common = weights @ (one * other.conj()).real
    repeats = common / np.sqrt((weights @ abs(one) ** 2) * (weights @ abs(other) ** 2) + 1e-300)
    in_phase = ((weights @ one) * (weights @ other).conj()).real / (abs(common) + 1e-300)
    return float(repeats), float(in_phase)


def _is_nod(patches: Patches, cycles: Array, patchy: bool) -> bool:
    """Whether the head moves in step with the rhythm, with every other beat, or twice to each."""
    basis = harmonics(cycles / 2, 6) * patches.valid[:, None]
    in_step = (basis @ np.linalg.lstsq(basis, patches.sway)[0]).var(axis=0)
    share = in_step / (patches.sway.var(axis=0) + 1e-30)
    large = (share > _NOD_OF_SWAY) & (np.sqrt(2 * in_step) > _NOD_EYE_SHARE)
    return bool((large | ((share > _NEARLY_ALL_SWAY) & patchy)).any())


def _is_steady(beats_s: Array) -> bool:
    """Whether the beats keep to one frequency throughout, as no heart does for long."""
    count = int(np.ptp(beats_s)) + 1
    hz = (1 + np.linspace(-0.05, 0.05, 8 * count)) / np.median(np.diff(beats_s))
    return bool(abs(np.exp(2j * np.pi * hz[:, None] * beats_s).mean(axis=1)).max() > _STEADY)


def _follows_light(patches: Patches, line_hz: float, beats_s: Array) -> bool:
    """A heart may beat at a lamp's rate, but it does not stay in step with it."""
    turn = np.exp(-2j * np.pi * line_hz * patches.t_s)
    lit = patches.background[..., 1].sum(axis=1) * turn
    phase = np.unwrap(np.angle(gaussian_sum(lit, 2 * patches.rate_hz))) / (2 * np.pi)
    # The lamp's own phase where the background shows it, and a steady one where it does not.
    drifts = [np.interp(beats_s, patches.t_s, phase), np.zeros(len(beats_s))]
    return any(is_locked(k * (line_hz * beats_s + drift)) for k in (1, 2, 3) for drift in drifts)
