"""How far a result is from a reference that is on the same clock."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from hrvkit.arrays import Array, moving_mean
from hrvkit.editing.judges import judge_for, measurement_of
from hrvkit.methods.registry import FUSION
from hrvkit.model.estimate import Estimate
from hrvkit.model.result import Result
from hrvkit.model.series import IBISeries
from hrvkit.study.agreement.clock import beats_s, middles_s, nearest, rows_under
from hrvkit.study.agreement.sides import reported

# The start of each score's name, and the metric and unit that it is about.
COMPARED = {"hr": ("mean_hr_bpm", "bpm"), "sdnn": ("sdnn_ms", "ms"), "rmssd": ("rmssd_ms", "ms")}
FLOOR_BEATS = 9
_SAME_BEAT_S = 0.15  # the usual window in tests of QRS detectors
_PAUSE_S = 10.0  # a result without any interval for this long was not recording
_DROPOUT_S = 0.3  # no beat is this short, so a smaller gap is a rounded time
_NEARLY_ALL = 0.8
_AT_THE_ENDS = 2  # so many intervals may fall outside merely by how the two were cut


@dataclass(frozen=True, kw_only=True, repr=False)
class Scores:
    """Over the time that both recorded. An error is result minus reference; None is unknown."""

    common_s: float | None = None
    matched_beats: int | None = None
    missed_beats: int | None = None
    extra_beats: int | None = None
    paired_intervals: int | None = None
    coverage: float | None = None
    ibi_mae_ms: float | None = None
    floor_mae_ms: float | None = None
    hr_error_bpm: float | None = None
    sdnn_error_ms: float | None = None
    rmssd_error_ms: float | None = None
    hr_inside: bool | None = None
    sdnn_inside: bool | None = None
    rmssd_inside: bool | None = None


@dataclass(frozen=True, eq=False)
class Comparison:
    """The scores, and what they were worked out from."""

    scores: Scores
    own: IBISeries
    reference: IBISeries
    pairs: Mapping[str, Array]  # t_s, ibi_ms and reference_ibi_ms
    metrics: Mapping[str, Estimate]
    reference_metrics: Mapping[str, Estimate]


def paired_rows(series: IBISeries, reference: IBISeries, lag_s: float = 0) -> tuple[Array, Array]:
    """Each kept interval that has a kept reference interval under its middle, and that one."""
    under = rows_under(reference, middles_s(series) + lag_s)
    rows = np.flatnonzero(series.kept & (under >= 0))
    rows = rows[reference.kept[under[rows]]]
    return rows, under[rows]


def compare(result: Result, reference: IBISeries, withheld: Collection[str] = ()) -> Comparison:
    """Score a result. `withheld` names the metrics for which the reference cannot vouch."""
    first_s = result.input["first_s"]
    normal = reference.kept & _within(reference, first_s, first_s + result.input["duration_s"])
    own = result.ibi[_covered(result.ibi, reference[reported(reference)], _DROPOUT_S)]
    common = _covered(reference, result.ibi, _PAUSE_S)
    smooth_ms, other = _running_mean_ms(reference)[common], reference[common]
    rows, partners = paired_rows(own, other)
    own_ms, true_ms = own.ibi_ms[rows], other.ibi_ms[partners]
    # Where nothing was measured, the reference is still worth showing.
    truth = (other if len(own) else reference[normal]).hrv()
    truth |= {name: Estimate(None, withheld="The whole of it has none.") for name in withheld}
    metrics = _metrics_of_part(result, own)
    delay_s = np.median(other.t_s[partners] - own.t_s[rows]) if len(rows) else 0.0
    own_s, true_s = beats_s(own[reported(own)]) + delay_s, beats_s(other[reported(other)])
    matched, normal_ms = _matched_beats(own_s, true_s), reference.ibi_ms[normal].sum()
    scores = Scores(
        common_s=float(other.ibi_ms[reported(other)].sum() / 1000),
        matched_beats=matched,
        missed_beats=len(true_s) - matched,
        extra_beats=len(own_s) - matched,
        paired_intervals=len(rows),
        coverage=float(min(1, own_ms.sum() / normal_ms)) if normal_ms else None,
        ibi_mae_ms=_mean_size(own_ms - true_ms),
        floor_mae_ms=_mean_size(smooth_ms[partners] - true_ms),
    )
    for short, (name, unit) in COMPARED.items():
        error, inside = held_against(metrics[name], truth[name].value)
        scores = replace(scores, **{f"{short}_error_{unit}": error, f"{short}_inside": inside})  # type: ignore[arg-type]
    pairs = {"t_s": own.t_s[rows], "ibi_ms": own_ms, "reference_ibi_ms": true_ms}
    names = [name for name, _ in COMPARED.values()]
    return Comparison(
        scores, own, other, pairs, *({n: m[n] for n in names} for m in (metrics, truth))
    )


def _within(series: IBISeries, start_s: float, end_s: float) -> Array:
    return (middles_s(series) > start_s) & (middles_s(series) < end_s)


def _covered(series: IBISeries, by: IBISeries, bridged_s: float) -> Array:
    """Which intervals have their middle in the other's, or in a short gap between them."""
    if not len(by):
        return np.zeros(len(series), bool)
    at_s, starts_s = middles_s(series), by.t_s - by.ibi_ms / 1000
    gaps_s = np.r_[np.inf, starts_s[1:] - by.t_s[:-1]]
    rows = np.searchsorted(by.t_s, at_s).clip(max=len(by) - 1)
    return (at_s <= by.t_s[-1]) & ((at_s >= starts_s[rows]) | (gaps_s[rows] < bridged_s))


def _running_mean_ms(series: IBISeries) -> Array:
    """What a method would give that knows the heart rate and nothing of single beats."""
    total_ms, share = (moving_mean(v * series.kept, FLOOR_BEATS) for v in (series.ibi_ms, 1.0))
    return total_ms / share.clip(1e-9)


def _metrics_of_part(result: Result, part: IBISeries) -> Mapping[str, Estimate]:
    """As reported if the part is all of it. What the whole withholds stays withheld."""
    if result.ibi.kept.sum() - part.kept.sum() <= _AT_THE_ENDS:
        return result.metrics
    if not part.kept.any():
        return dict.fromkeys(result.metrics, Estimate(None, withheld="There is no common time."))
    found = measurement_of(result).between(part.t_s[0] - part.ibi_ms[0] / 1000, part.t_s[-1])
    again = judge_for(result.measured or result)(replace(found, ibi=part)).reported()
    has_own_rate = result.settings.get("method", FUSION) != FUSION  # a part has only its beats'
    if has_own_rate and part.kept.sum() >= _NEARLY_ALL * result.ibi.kept.sum():
        again["mean_hr_bpm"] = result.metrics["mean_hr_bpm"]
    return {n: whole if whole.value is None else again[n] for n, whole in result.metrics.items()}


def _matched_beats(own_s: Array, true_s: Array) -> int:
    """How many beats are each other's nearest, and near enough."""
    if not (len(own_s) and len(true_s)):
        return 0
    partners = nearest(true_s, own_s)
    mutual = nearest(own_s, true_s)[partners] == np.arange(len(own_s))
    return int(np.sum(mutual & (abs(true_s[partners] - own_s) <= _SAME_BEAT_S)))


def held_against(own: Estimate, true: float | None) -> tuple[float | None, bool | None]:
    """The error of an estimate, and whether its confidence interval holds the truth."""
    if own.value is None or true is None:
        return None, None
    inside = None if own.low is None or own.high is None else bool(own.low <= true <= own.high)
    return own.value - true, inside


def _mean_size(values: Array) -> float | None:
    return float(abs(values).mean()) if len(values) else None
