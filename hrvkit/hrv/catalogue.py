"""Every metric's name, unit, definition and needs, in the order of the tables."""

from dataclasses import dataclass

TIME, FREQUENCY, NONLINEAR = "Time domain", "Frequency domain", "Nonlinear"
# A little noise turns a small step the other way, so metrics that count directions bear far less.
_FRAGILE, _VERY_FRAGILE = 0.15, 0.01


@dataclass(frozen=True)
class Metric:
    """`needs_s` and `needs_intervals` count kept intervals only.

    A fragile metric depends on fine structure that no noise model can bring back. It is withheld
    if timing noise is more than `max_noise_share` of RMSSD squared.
    """

    label: str
    unit: str
    definition: str
    family: str = TIME
    needs_s: float = 0
    needs_intervals: int = 3
    max_noise_share: float | None = None


def _band(label: str, unit: str, definition: str, needs_s: float) -> Metric:
    return Metric(label, unit, definition, FREQUENCY, needs_s)


def _shape(label: str, definition: str, needs_intervals: int) -> Metric:
    return Metric(label, "", definition, NONLINEAR, 0, needs_intervals, _FRAGILE)


def _capacity(label: str, step: str) -> Metric:
    return Metric(label, "ms", f"Mean swing around a {step} of up to 5%", TIME, _HF_S, 3, _FRAGILE)


def _share(label: str, definition: str, unit: str = "%") -> Metric:
    return Metric(label, unit, definition, NONLINEAR, 0, _SHARE_INTERVALS, _VERY_FRAGILE)


# The Task Force asks for 1, 2 and 5 minutes; a recording of that length keeps a little less.
_HF_S, _LF_S, _VLF_S = 50, 110, 270
# With fewer, chance alone moves a share of the beats by more than 5 points.
_SHARE_INTERVALS = 100
# The lowest and highest rate are means of this many intervals, so that no single one sets them.
EXTREME_BEATS = 5

CATALOGUE = {
    "mean_hr_bpm": Metric("Heart rate", "bpm", "60000 / mean interval", needs_intervals=1),
    "min_hr_bpm": Metric(
        "Lowest heart rate", "bpm", "Lowest over 5 successive intervals", TIME, 0, EXTREME_BEATS
    ),
    "max_hr_bpm": Metric(
        "Highest heart rate", "bpm", "Highest over 5 successive intervals", TIME, 0, EXTREME_BEATS
    ),
    "mean_nn_ms": Metric("Mean interval", "ms", "Mean of the kept intervals", needs_intervals=1),
    "median_nn_ms": Metric("Median interval", "ms", "Their median", needs_intervals=1),
    "min_nn_ms": Metric("Shortest interval", "ms", "Their minimum", needs_intervals=1),
    "max_nn_ms": Metric("Longest interval", "ms", "Their maximum", needs_intervals=1),
    "sdnn_ms": Metric("SDNN", "ms", "Their sample standard deviation"),
    "rmssd_ms": Metric("RMSSD", "ms", "Root mean square of successive differences"),
    "ln_rmssd": Metric("ln RMSSD", "", "Natural logarithm of RMSSD in ms"),
    "cvnn_pct": Metric("CVNN", "%", "SDNN / mean interval"),
    "cvsd_pct": Metric("CVSD", "%", "RMSSD / mean interval"),
    "sdsd_ms": Metric("SDSD", "ms", "Sample standard deviation of successive differences"),
    "pnn20_pct": Metric("pNN20", "%", "Share of successive differences above 20 ms"),
    "pnn50_pct": Metric("pNN50", "%", "Share of successive differences above 50 ms"),
    "deceleration_capacity_ms": _capacity("Deceleration capacity", "lengthening"),
    "acceleration_capacity_ms": _capacity("Acceleration capacity", "shortening"),
    "sdann_ms": Metric("SDANN", "ms", "Standard deviation of the 5 min means", needs_s=540),
    "sdnn_index_ms": Metric("SDNN index", "ms", "Mean of the 5 min SDNNs", needs_s=540),
    "triangular_index": Metric(
        "Triangular index", "", "Intervals / tallest 1/128 s bin", TIME, _VLF_S, 3, _FRAGILE
    ),
    "tinn_ms": Metric(
        "TINN",
        "ms",
        "Base of the triangle that fits that histogram",
        TIME,
        _VLF_S,
        3,
        _FRAGILE,
    ),
    "stress_index": Metric(
        "Stress index", "", "Square root of Baevsky's index, detrended", TIME, _LF_S, 3, _FRAGILE
    ),
    "vlf_ms2": _band("VLF power", "ms²", "Power below the LF band", _VLF_S),
    "lf_ms2": _band("LF power", "ms²", "Power in the LF band", _LF_S),
    "hf_ms2": _band("HF power", "ms²", "Power in the HF band", _HF_S),
    "total_power_ms2": _band("Total power", "ms²", "VLF + LF + HF", _VLF_S),
    "ln_lf": _band("ln LF", "", "Natural logarithm of LF power in ms²", _LF_S),
    "ln_hf": _band("ln HF", "", "Natural logarithm of HF power in ms²", _HF_S),
    "lf_nu": _band("LF, normalised", "n.u.", "100 LF / (LF + HF)", _LF_S),
    "hf_nu": _band("HF, normalised", "n.u.", "100 HF / (LF + HF)", _LF_S),
    "lf_hf": _band("LF/HF", "", "LF power / HF power", _LF_S),
    "vlf_peak_hz": _band("VLF peak", "Hz", "Frequency of the band's maximum", _VLF_S),
    "lf_peak_hz": _band("LF peak", "Hz", "Frequency of the band's maximum", _LF_S),
    "hf_peak_hz": _band("HF peak", "Hz", "Frequency of the band's maximum", _HF_S),
    "breathing_rate_per_min": _band(
        "Breathing rate",
        "/min",
        "From the shoulders in a face video; otherwise a clear HF peak",
        _HF_S,
    ),
    "sd1_ms": Metric("SD1", "ms", "Spread of the Poincaré plot across its diagonal", NONLINEAR),
    "sd2_ms": Metric("SD2", "ms", "Spread of the Poincaré plot along its diagonal", NONLINEAR),
    "sd1_sd2": Metric("SD1/SD2", "", "Short-term over long-term spread", NONLINEAR),
    "sampen": _shape("Sample entropy", "Irregularity; m = 2, r = 0.2 SDNN", 200),
    "apen": _shape("Approximate entropy", "The same with self-matches, biased to length", 200),
    "dfa_alpha1": _shape("DFA alpha1", "Detrended fluctuation slope over 4-12 beats", 100),
    "dfa_alpha2": _shape("DFA alpha2", "Detrended fluctuation slope over 13-64 beats", 256),
    "pip_pct": _share("Fragmentation, PIP", "Intervals at which the direction changes"),
    "ials": _share("Fragmentation, IALS", "1 / mean length of a rise or fall", unit=""),
    "pss_pct": _share("Fragmentation, PSS", "Steps in rises or falls of fewer than 3"),
    "pas_pct": _share("Fragmentation, PAS", "Steps in zigzags of 4 or more"),
    "porta_index_pct": _share("Asymmetry, Porta", "Changes that shorten the interval"),
    "guzik_index_pct": _share("Asymmetry, Guzik", "Share of the summed steps from lengthenings"),
    "c1d_pct": _share("Asymmetry, C1d", "Share of RMSSD² from lengthenings"),
    "c2d_pct": _share("Asymmetry, C2d", "Share of SD2² from lengthenings"),
}

# Each is the natural logarithm of another metric, and of that one's interval.
LOGARITHMS = {"ln_rmssd": "rmssd_ms", "ln_lf": "lf_ms2", "ln_hf": "hf_ms2"}

# What stands when the beats can be counted but not timed.
RATE_METRICS = ("mean_hr_bpm", "mean_nn_ms", "median_nn_ms")
HEADLINES = ("mean_hr_bpm", "sdnn_ms", "rmssd_ms", "pnn50_pct")
BREATHING_RATE = "breathing_rate_per_min"
# These measure the quick part of the rhythm, which timing noise hides first.
QUICK_METRICS = ("rmssd_ms", "ln_rmssd", "cvsd_pct", "sdsd_ms", "sd1_ms", "hf_ms2", "ln_hf")

# A metric's value, or why this series cannot give one.
Values = dict[str, float | str]
CONSTANT = "The intervals do not vary."
BROKEN_UP = "Too few kept intervals follow each other without a break."
# Less than this, in ms or ms², is the rounding of floating-point numbers and no variation.
NEGLIGIBLE = 1e-6
