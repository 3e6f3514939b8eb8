"""Judge a finished result again, after edits or in part."""

import math
from functools import partial

from hrvkit.methods.registry import FUSION
from hrvkit.model.measurement import Evidence, Measurement
from hrvkit.model.result import Result
from hrvkit.quality.ecg import judge_ecg
from hrvkit.quality.intervals import judge_intervals
from hrvkit.quality.method import judge_nothing
from hrvkit.quality.pulse import judge_pulse
from hrvkit.quality.verdict import HR_ONLY, REFUSED, Judge, Judged
from hrvkit.settings import settings_among


def measurement_of(result: Result) -> Measurement:
    """With what the saved figures still tell. Without any, the beats speak for themselves."""
    log_odds = result.quality.get("pulse_log_odds", math.inf)
    evidence = Evidence(log_odds, math.inf, ()).narrowed(result.ibi)
    return Measurement(
        result.pulse, result.ibi, result.windows, evidence, breathing=result.breathing
    )


def judge_for(measured: Result) -> Judge:
    """The rules that its kind of input and its method were held to."""
    kind, used = measured.input["kind"], measured.settings
    settings = settings_among(used)
    if kind == "ibi":
        # What a person has restored must not be cleaned away again, only counted.
        cleaning = "none" if used["clean"] == "none" else "auto"
        return partial(judge_intervals, settings=settings, cleaning=cleaning)
    if kind == "ecg":
        return partial(judge_ecg, settings=settings)
    if used.get("unchecked"):
        return partial(judge_nothing, settings=settings)
    if used.get("method", FUSION) == FUSION:
        return partial(judge_pulse, settings=settings)

    def judge(found: Measurement) -> Judged:
        """No edit mends what `fusion` held against the method."""
        own, quality = judge_nothing(found, settings), measured.quality
        no_rate = quality["reason"] if quality["status"] == REFUSED else own.no_rate
        no_hrv = quality["reason"] if quality["status"] == HR_ONLY else own.no_hrv
        return Judged(found, own.metrics, no_rate, no_hrv)

    return judge
