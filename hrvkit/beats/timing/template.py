"""The recording's own pulse shape, and each beat's fit to it.

The shape is that of the derivative of blood volume, in which a beat is over before the next one
starts. The model passes through the same filters as the data, so beats do not blur each other.
"""

from dataclasses import dataclass

import numpy as np

from hrvkit.arrays import Array, gaussian_mean
from hrvkit.beats.timing.rhythm import harmonics
from hrvkit.beats.timing.whitening import Whitener

# A beat owns the samples from this share of an interval before its upstroke.
LEAD = 0.25
_OVERRUN = 0.05  # of a cycle, past its end, before an interval counts as a pause
PERIOD_SMOOTHING_BEATS = 3.0
NOISE_SMOOTHING_BEATS = 1.5
SIZE_SMOOTHING_BEATS = 4.0
HARMONIC_DOUBT = 2.0
MAX_SIZE, STRONG_QUANTILE = 1.3, 0.65
SIZE_OWN = 0.8
LEAST_RESPONSE = 0.8
SINE_NEIGHBOUR_SHARE = 0.12
# A beat is small if it falls short by this many standard errors.
SMALL_ERRORS, LEAST_SIZE = 3.0, 0.3


@dataclass(frozen=True, eq=False)
class BeatFit:
    """How a signal matches one shape repeated at given beat times."""

    shape: Array  # harmonic coefficients, as `harmonics` orders them
    seen_shape: Array  # the same after the filters
    shift_s: Array  # for each beat, to where the signal puts it
    sd_s: Array  # the noise of that
    size: Array  # against the beats around it
    snr: Array  # each beat's energy over the noise density
    model: Array  # for each sample, before the filters
    residual: Array  # after them
    noise_density: Array
    strength: Array  # the size of the beats around each sample

    @property
    def sharpness(self) -> float:
        """The root mean square of the shape's harmonic numbers: 1 for a sine."""
        power = self._power
        return float(np.sqrt(np.average(np.arange(1, len(power) + 1) ** 2, weights=power)))

    @property
    def neighbour_share(self) -> float:
        """The share of each neighbour in a beat's measured time.

        An upstroke belongs to its own beat. A sine has no such landmark, and its phase over a cycle
        lies partly between this beat and the next, which flattens quick changes of the interval.
        """
        sine_share = float(self._power[0] / self._power.sum()) / self.sharpness**2  # of the slope
        return SINE_NEIGHBOUR_SHARE * sine_share**2

    @property
    def _power(self) -> Array:
        return (self.seen_shape.reshape(2, -1) ** 2).sum(axis=0) + 1e-300


def local_period_s(beats_s: Array) -> Array:
    """For each beat, the mean interval around it."""
    return gaussian_mean(np.gradient(beats_s), PERIOD_SMOOTHING_BEATS)


def shape_at(shape: Array, cycles: Array) -> Array:
    """The value of a shape, in cycles from the beat."""
    return harmonics(cycles, len(shape) // 2) @ shape


def fit_beats(
    white: Array, view: Whitener, trust: Array, beats_s: Array, count: int, blur_s: float = 0.0
) -> BeatFit:
    """Fit a shape of `count` harmonics to a whitened signal, then each beat's time and size.

    `blur_s` is the standard error of `beats_s`, if they were fitted to this very signal.
    """
    t_s, valid = view.channels.t_s, view.channels.valid
    period_s = local_period_s(beats_s)
    owner = np.searchsorted(
        beats_s[1:] - np.minimum(LEAD * period_s[1:], np.diff(beats_s) / 2), t_s
    )
    period_s = period_s[owner]
    # Not stretched to its own interval: an upstroke keeps its pace whenever the next beat comes.
    cycles = (t_s - beats_s[owner]) / period_s
    # In a long pause the run-off goes on, where a repeating shape would feign the next upstroke.
    paused = (cycles > 1 - LEAD + _OVERRUN) & (owner < len(beats_s) - 1)
    basis = harmonics(np.where(paused, 1 - LEAD, cycles), count) * valid[:, None]
    seen_basis = view.observe(basis)
    shape = _fit_shape(seen_basis, white, trust, view.samples_per_dof)
    cosines, sines = shape.reshape(2, -1) * 2 * np.pi * np.arange(1, count + 1)
    wave, slope = basis @ shape, basis @ np.r_[-sines, cosines] / period_s * ~paused

    def total(values: Array) -> Array:
        return np.bincount(owner, values, len(beats_s))

    def energy(part: Array) -> Array:
        """Each beat's energy after the filters, from beats far enough apart not to mix."""
        apart = part[:, None] * (owner[:, None] % 3 == np.arange(3))
        return total(part**2) * np.sum(view.observe(apart) ** 2) / (part @ part + 1e-300) + 1e-30

    wave_energy, slope_energy = energy(wave), energy(slope)
    size = 1 + total(wave * view.observe_transposed(white - seen_basis @ shape)) / wave_energy
    weights = total(trust * wave**2) / (np.mean(trust * wave**2) + 1e-300)
    around = gaussian_mean(size, SIZE_SMOOTHING_BEATS, weights)
    # Against the stronger stretches, or a pulse that fades for a while would make them suspect.
    largest = MAX_SIZE * max(1.0, float(np.quantile(around, STRONG_QUANTILE)))
    usual = 0.2 + 0.8 * around.clip(0.1, largest)
    near = gaussian_mean(size, SIZE_OWN, weights).clip(-1, 5)
    residual = white - view.observe(near[owner] * wave)
    pull = view.observe_transposed(residual)
    move, swell = total(slope * pull) / slope_energy, total(wave * pull) / wave_energy
    rest = residual - view.observe(move[owner] * slope + swell[owner] * wave)

    dof = total(valid) / view.samples_per_dof
    spare = np.maximum(dof - 2, 0.3 * dof)
    own = total(rest**2) / (spare + 1e-9)
    density = np.maximum(gaussian_mean(own, NOISE_SMOOTHING_BEATS, spare), 0.6 * own)
    density = 0.7 * density + 0.3 * np.median(density[dof > 0]) + 1e-6 * white.var() + 1e-30
    density *= (total(view.channels.disturbance) + 1e-9) / (total(np.ones(len(t_s))) + 1e-9)
    # Movement can mimic a beat, but not its size.
    density += gaussian_mean((size - largest).clip(0) ** 2 * wave_energy, 1.0)
    # A beat that is clearly smaller than its neighbours is timed as such.
    shortfall = (usual - size).clip(0) * np.sqrt(wave_energy / density)
    is_small = 1 / (1 + np.exp(2 * (SMALL_ERRORS - shortfall)))
    own_size = usual + is_small * (np.clip(size, LEAST_SIZE * usual, usual) - usual)
    gram = basis.T @ basis
    gram += 1e-12 * np.trace(gram) * np.eye(len(gram))
    seen_shape = np.linalg.solve(gram, basis.T @ (seen_basis @ shape))
    own_size *= _response(seen_shape, blur_s / np.median(period_s))
    clock_sd_s = total(slope**2 * view.channels.time_sd_s) / (total(slope**2) + 1e-300)
    return BeatFit(
        shape=shape,
        seen_shape=seen_shape,
        shift_s=move / own_size,
        sd_s=np.hypot(np.sqrt(density / slope_energy) / own_size, clock_sd_s),
        size=size / usual,
        snr=usual**2 * wave_energy / density,
        model=usual[owner] * wave,
        residual=white - view.observe(usual[owner] * wave),
        noise_density=density[owner],
        strength=usual[owner],
    )


def _response(seen_shape: Array, blur_cycles: float) -> float:
    """The share of a beat's true displacement that its measured shift shows.

    Beats fitted to noise line that noise up, which sharpens the shape by as much as their error
    blurs the true one. Left alone, this makes a faint pulse's variability read a fifth too low.
    """
    turn = 2 * np.pi * np.arange(1, len(seen_shape) // 2 + 1)
    timing = turn**2 * (seen_shape.reshape(2, -1) ** 2).sum(axis=0) + 1e-300
    return max(
        LEAST_RESPONSE, float(np.average(np.exp(-((turn * blur_cycles) ** 2)), weights=timing))
    )


def _fit_shape(design: Array, white: Array, trust: Array, samples_per_dof: float) -> Array:
    """Weighted least squares, less harmonics that are only noise: they would feign precision."""
    weighted = design.T * trust
    gram = weighted @ design
    inverse = np.linalg.inv(gram + (1e-9 * np.trace(gram) + 1e-30) * np.eye(len(gram)))
    shape = inverse @ (weighted @ white)
    noise = samples_per_dof * (trust @ (white - design @ shape) ** 2) / np.count_nonzero(trust)
    doubt = HARMONIC_DOUBT * noise * np.diag(inverse).reshape(2, -1).sum(axis=0)
    keep = (1 - doubt / ((shape.reshape(2, -1) ** 2).sum(axis=0) + 1e-300)).clip(0, 1)
    keep[0] = 1
    return shape * np.tile(keep, 2)
