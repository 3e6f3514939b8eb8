"""Errors of one result, and their summary over many."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from hrvkit.arrays import Array
from hrvkit.model.result import Result
from hrvkit.model.series import IBISeries
from hrvkit.settings import settings_among
from hrvkit.study.agreement.alignment import find_alignment
from hrvkit.study.agreement.clock import Clock, on_own_clock
from hrvkit.study.agreement.scores import COMPARED, compare, held_against, paired_rows
from hrvkit.study.agreement.sides import trusted

Row = dict[str, Any]
_LAGS_S = np.arange(-100, 101) / 50


def clocks_of(series: IBISeries, reference: IBISeries) -> tuple[Clock, ...]:
    """As `agree` finds them. Where it would refuse, the two are taken to have started together."""
    found = find_alignment(trusted(series), trusted(reference))
    return found.clocks or (Clock(clock_lag_s(series, reference)),)


def clock_lag_s(series: IBISeries, reference: IBISeries) -> float:
    """What to add to the series' times, up to 2 s either way, for its intervals to match best."""
    errors_ms = np.full(len(_LAGS_S), np.inf)
    for index, lag_s in enumerate(_LAGS_S):
        rows, partners = paired_rows(series, reference, lag_s)
        if len(rows) > 4:
            errors_ms[index] = abs(series.ibi_ms[rows] - reference.ibi_ms[partners]).mean()
    if np.isinf(errors_ms).all():
        return 0.0
    # Every lag within one beat pairs the same intervals: take the middle of the nearest such run.
    good_s = _LAGS_S[errors_ms <= 1.05 * errors_ms.min() + 1e-6]
    nearest_s = good_s[abs(good_s).argmin()]
    return float(np.median(good_s[abs(good_s - nearest_s) < np.median(reference.ibi_ms) / 1000]))


def score(result: Result, reference: IBISeries | None, clocks: Sequence[Clock]) -> Row:
    """The result's values and, against a reference, its signed errors over their common time."""
    row: Row = {"method": result.settings.get("method"), "status": result.quality["status"]}
    row |= {name: result.metrics[name].value for name, _ in COMPARED.values()}
    notes = {
        "reason": result.quality["reason"],
        "unchecked": result.settings.get("unchecked", False),
    }
    if reference is None:
        return row | notes
    found = compare(result, on_own_clock(reference, clocks))
    scores, rmssd = asdict(found.scores), found.metrics["rmssd_ms"]
    for short, (name, unit) in COMPARED.items():
        row[name] = found.metrics[name].value
        row[f"reference_{name}"] = found.reference_metrics[name].value
        row[f"{short}_error_{unit}"] = scores[f"{short}_error_{unit}"]
    own, true = (
        result.metrics["ln_hf"],
        found.reference.hrv(settings=settings_among(result.settings))["ln_hf"],
    )
    row["ln_hf_error"], row["ln_hf_inside"] = held_against(own, true.value)
    row["rmssd_inside"] = scores["rmssd_inside"]
    row["rmssd_width_ms"] = (
        None if rmssd.low is None or rmssd.high is None else rmssd.high - rmssd.low
    )
    row |= {name: scores[name] for name in ("ibi_mae_ms", "coverage")}
    return row | {"lag_s": clocks[0].offset_at(result.input["first_s"])} | notes | scores


def summarise(rows: Sequence[Row]) -> Row:
    """Mean errors over those recordings that gave a value, beside how many did not."""

    def known(name: str) -> Array:
        return np.array([row[name] for row in rows if row.get(name) is not None], float)

    def mean_size(name: str) -> float | None:
        return float(abs(known(name)).mean()) if len(known(name)) else None

    errors_bpm = known("hr_error_bpm")
    both = [row for row in rows if row.get("hr_error_bpm") is not None]
    rates = np.array([[row["mean_hr_bpm"], row["reference_mean_hr_bpm"]] for row in both])
    varies = len(both) > 2 and rates.std(axis=0).min() > 0
    return {
        "recordings": len(rows),
        "unchecked": any(row.get("unchecked") for row in rows),
        "hr_refused": sum(row.get("mean_hr_bpm") is None for row in rows),
        "hr_mae_bpm": mean_size("hr_error_bpm"),
        "hr_mae_sd_bpm": float(abs(errors_bpm).std(ddof=1)) if len(both) > 1 else None,
        "hr_rmse_bpm": float(np.sqrt(np.mean(errors_bpm**2))) if both else None,
        "hr_r": float(np.corrcoef(rates.T)[0, 1]) if varies else None,
        "ibi_mae_ms": mean_size("ibi_mae_ms"),
        "coverage": mean_size("coverage"),
        "hrv_refused": sum(row.get("rmssd_ms") is None for row in rows),
        "sdnn_mae_ms": mean_size("sdnn_error_ms"),
        "rmssd_mae_ms": mean_size("rmssd_error_ms"),
        "rmssd_inside": mean_size("rmssd_inside"),
        "rmssd_width_ms": mean_size("rmssd_width_ms"),
        "ln_hf_mae": mean_size("ln_hf_error"),
        "ln_hf_inside": mean_size("ln_hf_inside"),
    }
