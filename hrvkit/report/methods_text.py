"""The methods paragraph: what was done, in words that can go into a paper."""

from hrvkit.hrv.frequency_domain import bands_hz
from hrvkit.hrv.normal import NormalIntervals
from hrvkit.hrv.spectrum import spectrum_method
from hrvkit.model.result import Result
from hrvkit.quality.review import edits_text, lifts_refusal
from hrvkit.report.ecg import ECG_METHODS
from hrvkit.report.methods_pulse import breathing_sentences, noise_sentences, pulse_sentences
from hrvkit.report.wording import PULSE_KINDS, duration_text, reading_text
from hrvkit.settings import Settings, settings_among

_NOT_ECG = "Variability of the pulse is close to that of the ECG at rest, but is not the same."
_CLEANING = {
    "auto": "Premature, misplaced, extra and missed beats were rejected by comparing each interval "
    "with the normal ones around it, against the usual size of their successive differences, as "
    "were stretches of irregular rhythm.",
    "median20": "Intervals more than {deviation:g}% from the median of the 11 around them were "
    "rejected.",
    "lipponen": "Intervals marked by the method of Lipponen and Tarvainen (2019) were rejected.",
}
_SPECTRA = {
    "welch": "Welch's method (cubic spline at {rate:g} Hz, Hann window)",
    "lomb": "the Lomb-Scargle periodogram (Hann window)",
    "ar": "an autoregressive model of order {order} (Burg, cubic spline at {rate:g} Hz)",
}


def methods_paragraph(result: Result) -> str:
    """The whole analysis, in the past tense."""
    settings = settings_among(result.settings)
    source = {"ibi": _intervals, "ecg": _ecg}.get(result.input["kind"], pulse_sentences)
    sentences = [
        f"The recording, of {duration_text(result.input['duration_s'])}, was analysed with hrvkit "
        f"{result.version}.",
        *source(result, settings),
    ]
    sentences += _rejected(result)
    if not result.quality.get("checked", True):
        sentences.append("The method's output was reported unchecked, with no test for a pulse.")
    if result.edits:
        sentences.append(f"The beats were then reviewed by hand ({edits_text(result.edits)}).")
    if lifts_refusal(result):
        sentences.append("Without these edits, the values had been withheld as unreliable.")
    sentences += _segments(result)
    if "ok" in (result.quality["status"], *(segment.status for segment in result.segments)):
        sentences += _metrics(result, settings) + noise_sentences(result)
        sentences += [_NOT_ECG] * (result.input["kind"] in PULSE_KINDS)
    elif result.quality["status"] == "hr_only" and result.quality.get("irregular"):
        sentences.append("The rhythm was irregular, so the mean rate is that of all beats.")
    return " ".join(sentences + breathing_sentences(result))


def _rejected(result: Result) -> list[str]:
    count, kept = result.quality["intervals"], result.quality["intervals_kept"]
    if not kept:
        return []
    return [f"Of {count:,} intervals, {count - kept:,} ({1 - kept / count:.1%}) were rejected."]


def _segments(result: Result) -> list[str]:
    parts = []
    if named := sum(bool(segment.name) for segment in result.segments):
        parts.append(f"{named} named segment(s)")
    if every_s := result.settings.get("every_s"):
        step_s = result.settings.get("every_step_s") or every_s
        parts.append(f"windows of {every_s:g} s every {step_s:g} s")
    if not parts or not any(segment.status for segment in result.segments):
        return []
    return [
        f"Metrics were also computed for {' and '.join(parts)}, each from the intervals wholly "
        "inside it and under the rules that a recording of it alone would meet."
    ]


def _ecg(result: Result, settings: Settings) -> list[str]:
    return [f"The ECG was read as {reading_text(result.input)}.", *ECG_METHODS]


def _intervals(result: Result, settings: Settings) -> list[str]:
    facts, clean = result.input, result.settings["clean"]
    said = [f"The file was read as {reading_text(facts)}."]
    if result.settings["labels_trusted"]:
        said.append("Intervals that the file labels as abnormal or rejected were left out.")
    if clean == "none":
        return [*said, "No cleaning was applied."]
    said.append(
        f"Intervals outside {settings.min_ibi_ms:g}-{settings.max_ibi_ms:g} ms were rejected."
    )
    if not (result.settings["labels_trusted"] and clean == "auto"):
        said.append(_CLEANING[clean].format(deviation=settings.max_deviation_pct))
    return said


def _metrics(result: Result, settings: Settings) -> list[str]:
    said = [
        "Metrics follow the Task Force (1996) definitions. Rejected intervals were not replaced, "
        "and successive differences were taken only between adjacent kept intervals."
    ]
    if settings.hrv_detrend_lambda:
        said.append(
            "Variability was measured after smoothness-priors detrending "
            f"(Tarvainen et al. 2002; lambda {settings.hrv_detrend_lambda:g} at 4 Hz)."
        )
    if result.metrics["hf_ms2"].value is not None:
        method = spectrum_method(NormalIntervals.of(result.ibi), settings)
        how = _SPECTRA[method].format(rate=settings.resample_hz, order=settings.ar_order)
        bands = ", ".join(f"{n.upper()} {a:g}-{b:g} Hz" for n, (a, b) in bands_hz(settings).items())
        said.append(
            f"The spectrum was estimated by {how} over half-overlapping windows of up to "
            f"{settings.spectrum_window_s:g} s, with the bands {bands}."
        )
    return said
