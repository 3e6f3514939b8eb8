"""The rules of refusal. Each returns its reason, or None if it has no objection."""

from collections.abc import Mapping

import numpy as np

from hrvkit.beats.irregular import not_sinus
from hrvkit.hrv.normal import NormalIntervals
from hrvkit.model.estimate import Estimate
from hrvkit.model.measurement import COLOUR, COMPRESSION, LIGHT, MOVEMENT, Measurement
from hrvkit.model.reasons import PREMATURE
from hrvkit.model.series import IBISeries

Metrics = Mapping[str, Estimate]

MIN_RATE_S, MIN_HRV_S = 6.0, 20.0
MIN_BEAT_SNR = 2.0
# Under these log odds of a pulse, the chain of beats can slip by a cycle and still look clean.
MIN_HRV_ODDS = 70.0
# With less of RMSSD resting on the data, its value would mostly repeat the prior.
MIN_DATA_SHARE = 0.4
NOT_FOR_HRV = (
    "Do not compute HRV from nn_ms.txt or ibi.csv: their intervals are smoothed, and what is left "
    "of their variability is not the heart's."
)
# Of the median beat and of all together, and RMSSD as a share of the interval.
_FAINT_SNR, _FAINT_TOTAL_SNR, _VARIED_SHARE = 5.6, 700.0, 0.04
_MACHINE_SDNN_MS = 2.0
# A note is due if clean beats fill less than this share of the time, less this much at its ends.
_MOST_SHARE, _ENDS_S = 0.7, 3.0
_NO_PULSE = {
    None: "No pulse was found that stands out from the noise.",
    LIGHT: "No pulse was found: the only rhythm keeps step with the light.",
    MOVEMENT: "No pulse was found: the only rhythm keeps step with the head's movement.",
    COMPRESSION: "No pulse was found: the only rhythm keeps step with the compression's keyframes.",
    COLOUR: "No pulse was found: the only rhythm has the colour of light or movement, not blood.",
}


def no_pulse(fused: Measurement) -> str | None:
    """Nothing in the trace beats like a heart."""
    if NormalIntervals.of(fused.ibi).duration_s < MIN_RATE_S:
        return _NO_PULSE[fused.evidence.impostor if fused.evidence else None]
    return None


def beats_not_timed(fused: Measurement, metrics: Metrics) -> str | None:
    """The beats can be counted, but are too few or too faint for even a bound on HRV."""
    kept_s, rmssd = NormalIntervals.of(fused.ibi).duration_s, metrics["rmssd_ms"]
    if kept_s < MIN_HRV_S or rmssd.value is None or rmssd.high is None:
        return f"Only {kept_s:.0f} s of clean beats were found, and HRV needs {MIN_HRV_S:.0f} s."
    seen = fused.evidence
    is_faint = seen and (seen.beat_snr < MIN_BEAT_SNR or seen.log_odds < MIN_HRV_ODDS)
    return _too_coarse(fused.ibi) if is_faint or _may_lose_steps(fused, rmssd.value) else None


def hidden_by_noise(series: IBISeries, metrics: Metrics) -> str | None:
    """The data show only that the quick variability is not large."""
    rmssd = metrics["rmssd_ms"]
    if rmssd.data_share is None or rmssd.data_share >= MIN_DATA_SHARE:
        return None
    return f"{_too_coarse(series)} The data show only that RMSSD is under {rmssd.high:.0f} ms."


def _too_coarse(series: IBISeries) -> str:
    return (
        f"Each beat can be timed only to about {beat_noise_ms(series):.0f} ms, too coarse for HRV."
    )


def beat_noise_ms(series: IBISeries) -> float | None:
    """The median timing noise of the kept beats, if they state it."""
    noise_ms = series.raw_beat_sd_ms[series.kept]
    is_known = len(noise_ms) and np.isfinite(noise_ms).all()
    return round(float(np.median(noise_ms)), 2) if is_known else None


def smoothed_warnings(series: IBISeries, no_hrv: str | None) -> list[str]:
    """Another program would gladly give the HRV that is withheld here."""
    is_tempting = no_hrv and NormalIntervals.of(series).duration_s >= MIN_HRV_S
    return [NOT_FOR_HRV] if is_tempting else []


def _may_lose_steps(fused: Measurement, rmssd_ms: float) -> bool:
    """A faint chain follows a calm heart, but cuts the corners of one that varies much."""
    kept = fused.ibi[fused.ibi.kept]
    faint = np.median(kept.beat_snr) < _FAINT_SNR and kept.beat_snr.sum() < _FAINT_TOTAL_SNR
    return bool(faint and rmssd_ms > _VARIED_SHARE * kept.ibi_ms.mean())


def rhythm_warnings(series: IBISeries, metrics: Metrics, seen_s: float) -> list[str]:
    """What is unusual about the beats that were found."""
    warnings = []
    if premature := int(np.sum(series.reason == PREMATURE)):
        warnings.append(f"{premature} premature beat(s) were flagged and left out of the metrics.")
    kept_s = series.ibi_ms[series.kept | not_sinus(series)].sum() / 1000
    if kept_s < _MOST_SHARE * seen_s - _ENDS_S:
        warnings.append(
            f"The metrics describe only the {kept_s:.0f} s with clean beats, of {seen_s:.0f} s."
        )
    sdnn_ms = metrics["sdnn_ms"].value
    if sdnn_ms is not None and sdnn_ms < _MACHINE_SDNN_MS:
        warnings.append("The rhythm is as steady as a machine's. Rule out a flickering light.")
    return warnings
