"""Which of the options and settings had a say in a result."""

from dataclasses import asdict

from hrvkit.hrv.normal import NormalIntervals
from hrvkit.hrv.spectrum import spectrum_method
from hrvkit.methods.registry import FUSION, PCA
from hrvkit.model.result import Result
from hrvkit.settings import Settings, settings_among


def settings_line(result: Result) -> str:
    """The options that were given and the settings that were used, the changed ones first."""
    defaults, used = asdict(Settings()), _used(result)
    shown = {
        name: value
        for name, value in result.settings.items()
        if (name in used if name in defaults else value is not None and value is not False)
    }
    names = sorted(shown, key=lambda name: defaults.get(name) == shown[name])
    return "Settings: " + ", ".join(f"{name}={shown[name]}" for name in names) + "."


def _used(result: Result) -> set[str]:
    chosen, kind, settings = result.settings, result.input["kind"], settings_among(result.settings)
    method, is_pulse = chosen.get("method", FUSION), kind not in ("ibi", "ecg")
    is_recipe, spectrum = method != FUSION, None
    if any(
        m["hf_ms2"].value is not None
        for m in (result.metrics, *(s.metrics for s in result.segments))
    ):
        normal = NormalIntervals.of(result.ibi)
        spectrum = spectrum_method(normal, settings) if len(normal.t_s) else settings.spectrum
    conditions = {
        "window_s step_s max_deviation_pct min_retained_pct": True,
        "strict_rules": is_pulse and not is_recipe,
        "max_gap_s": is_pulse,
        "min_ibi_ms max_ibi_ms": not is_pulse and chosen.get("clean") != "none",
        "forehead_width forehead_height forehead_offset": kind == "video"
        and chosen.get("region") == "forehead",
        "detrend_lambda": method == PCA,
        "fir_taps": chosen.get("filter") == "fir",
        "band_low_hz band_high_hz interpolation_hz peak_window_s adaptive_peak_window": is_recipe,
        "adaptive_above_bpm peak_windows_per_beat": is_recipe and settings.adaptive_peak_window,
        "pos_minus_sign": method == "pos-global",
        "seed": method in ("ica", "nmd"),
        "spectrum spectrum_window_s vlf_low_hz lf_low_hz hf_low_hz hf_high_hz": spectrum,
        "resample_hz": spectrum in ("welch", "ar"),
        "ar_order": spectrum == "ar",
        "hrv_detrend_lambda": settings.hrv_detrend_lambda,
    }
    return {name for names, holds in conditions.items() if holds for name in names.split()}
