"""Compute every metric that a series can support, and say why not for the others."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from hrvkit.hrv import direction, frequency_domain, geometric, nonlinear, time_domain
from hrvkit.hrv.allowances import spread_error
from hrvkit.hrv.catalogue import (
    CATALOGUE,
    CONSTANT,
    LOGARITHMS,
    NEGLIGIBLE,
    QUICK_METRICS,
    Metric,
    Values,
)
from hrvkit.hrv.noise import SLOW_EVERY, has_timing_noise, interval, is_clear, plausible_series
from hrvkit.hrv.normal import NormalIntervals
from hrvkit.hrv.tachogram import detrended
from hrvkit.model.estimate import Estimate
from hrvkit.model.series import IBISeries
from hrvkit.settings import Settings

Group = Callable[[NormalIntervals], Values]

# Exact by definition, so only their intervals come from the noise model.
_AS_MEASURED = ("mean_hr_bpm", "mean_nn_ms")
# Detrending is for variability; these describe the level, or its slow change.
_EXTREMES = ("min_nn_ms", "max_nn_ms", "min_hr_bpm", "max_hr_bpm")
_WITH_TREND = (*_AS_MEASURED, *_EXTREMES, "median_nn_ms", "sdann_ms", "stress_index")
_DISTORTED = "Timing noise would distort it, and it cannot be corrected."
_Z_95 = 1.96


def compute_metrics(series: IBISeries, settings: Settings) -> dict[str, Estimate]:
    """Every metric of the catalogue, as a value or as the reason why it is withheld."""
    normal = NormalIntervals.of(series)
    lacking = {name: _lack(metric, normal) for name, metric in CATALOGUE.items()}
    noisy = has_timing_noise(series)
    if noisy:
        lacking |= {name: lacking[name] or _DISTORTED for name in _distorted(series, normal)}
    quick, slow = _groups({name for name, lack in lacking.items() if not lack}, settings)
    plain = _evaluate(quick + slow, normal, settings)
    draws: list[Values] = []
    few = noisy and is_clear(series)
    if noisy:
        raw = _evaluate(quick + slow, normal.with_values(series.raw_ibi_ms[series.kept]), settings)
        plausibles, data_share = plausible_series(series)
        for index, plausible in enumerate(plausibles):
            groups = quick if index % SLOW_EVERY else quick + slow
            draws.append(_evaluate(groups, plausible, settings))

    metrics: dict[str, Estimate] = {}
    for name in CATALOGUE:
        if name in LOGARITHMS:
            metrics[name] = _logarithm(metrics[LOGARITHMS[name]])
            continue
        value = lacking[name] or plain[name]
        if isinstance(value, str):
            metrics[name] = Estimate(None, withheld=value)
        elif noisy:
            drawn = [draw[name] for draw in draws if name in draw]
            exact = value if name in _AS_MEASURED else None
            metrics[name] = _corrected(exact, drawn, raw[name], few)
        else:
            metrics[name] = Estimate(float(value))
    if noisy:
        # The draws stretch SD1 and SD2 alike, but the error that this stands for is mostly SD1's.
        metrics["sd1_sd2"] = _widened(metrics["sd1_sd2"], spread_error(series))
        for name in QUICK_METRICS:
            if metrics[name].value is not None:
                metrics[name] = replace(metrics[name], data_share=round(data_share, 2))
    return metrics


def _lack(metric: Metric, normal: NormalIntervals) -> str | None:
    if len(normal.nn_ms) < metric.needs_intervals:
        return f"It needs {metric.needs_intervals} kept intervals; there are {len(normal.nn_ms)}."
    if normal.duration_s < metric.needs_s:
        kept_s = int(normal.duration_s)
        return f"It needs {metric.needs_s:.0f} s of kept intervals; there are {kept_s} s."
    return None


def _distorted(series: IBISeries, normal: NormalIntervals) -> list[str]:
    """The fragile metrics for which this much timing noise is too much."""
    noise_ms2 = 6 * np.mean(series.raw_beat_sd_ms[series.kept] ** 2)
    steps_ms = normal.steps_ms
    rmssd_ms2 = np.mean(steps_ms**2) if len(steps_ms) else -1
    shares = {name: metric.max_noise_share for name, metric in CATALOGUE.items()}
    return [name for name, share in shares.items() if share and noise_ms2 > share * rmssd_ms2]


def _groups(possible: set[str], settings: Settings) -> tuple[list[Group], list[Group]]:
    """The quick and the slow functions, each listed under its least demanding metric."""
    quick = {"mean_nn_ms": time_domain.statistics, "rmssd_ms": time_domain.successive}
    slow: dict[str, Group] = {
        "min_hr_bpm": time_domain.extreme_rates,
        "deceleration_capacity_ms": time_domain.capacities,
        "sdann_ms": time_domain.five_minute,
        "tinn_ms": geometric.triangle,
        "stress_index": geometric.stress,
        "hf_ms2": partial(frequency_domain.band_metrics, settings=settings),
        "sampen": nonlinear.entropies,
        "dfa_alpha1": nonlinear.fluctuation,
        "pip_pct": direction.fragmentation,
        "porta_index_pct": direction.asymmetry,
    }
    return [quick[n] for n in quick if n in possible], [slow[n] for n in slow if n in possible]


def _evaluate(groups: list[Group], normal: NormalIntervals, settings: Settings) -> Values:
    values = {name: value for group in groups for name, value in group(normal).items()}
    if settings.hrv_detrend_lambda and groups:
        level = detrended(normal, settings.hrv_detrend_lambda)
        values |= {
            n: v for group in groups for n, v in group(level).items() if n not in _WITH_TREND
        }
    return values


def _corrected(
    exact: float | None, drawn: list[float | str], raw: float | str, few: bool
) -> Estimate:
    numbers = [value for value in drawn if not isinstance(value, str)]
    if len(numbers) < 0.8 * len(drawn):
        return Estimate(None, withheld="Timing noise leaves it undecided.")
    low, middle, high = interval(numbers, few)
    value = middle if exact is None else float(exact)
    uncorrected = None if isinstance(raw, str) else float(raw)
    return Estimate(value, min(low, value), max(high, value), uncorrected=uncorrected)


def _widened(of: Estimate, share: float) -> Estimate:
    """With one more standard error, given as a share of the value."""
    if not (of.value and of.low and of.high):
        return of
    down, up = (math.hypot(math.log(end / of.value), _Z_95 * share) for end in (of.low, of.high))
    return replace(of, low=of.value * math.exp(-down), high=of.value * math.exp(up))


def _logarithm(of: Estimate) -> Estimate:
    if of.value is None:
        return of
    if min(of.value, math.inf if of.low is None else of.low) <= NEGLIGIBLE:
        return Estimate(None, withheld=CONSTANT)
    value, low, high, uncorrected = (
        math.log(number) if number else None
        for number in (of.value, of.low, of.high, of.uncorrected)
    )
    return Estimate(value, low, high, uncorrected=uncorrected)
