"""The part of the methods paragraph that leads from a camera or a pulse sensor to beats."""

from hrvkit.methods.registry import FUSION, METHODS, NETWORKS, PCA
from hrvkit.model.result import Result
from hrvkit.report.wording import reading_text
from hrvkit.settings import REFERENCE_FPS, Settings

_TIMING = (
    "Beats were timed by matching the recording's own pulse shape, and their timing noise was "
    "estimated from the residuals."
)
_SOURCES = {
    "green": "Verkruysse et al. 2008",
    "chrom": "de Haan and Jeanne 2013",
    "pos": "Wang et al. 2017",
    "pos-global": "after Wang et al. 2017",
    "ica": "Poh et al. 2010",
    "nmd": "after Iatsenko et al. 2015",
    "lgi": "Pilz et al. 2018",
    "pbv": "de Haan and van Leest 2014",
    "omit": "Álvarez Casado and Bordallo López 2023",
    "deepphys": "Chen and McDuff 2018",
    "tscan": "Liu et al. 2020",
}
_REGIONS = {"cheeks": "the cheeks", "face": "the skin of the face", "box": "the face's box"}
_FILTERS = {
    "fir": "a {taps}-tap Hamming FIR band-pass of {band}, with its delay removed",
    "bandpass": "a zero-phase third-order Butterworth band-pass of {band}",
    "savgol": "Savitzky-Golay smoothing and a zero-phase Butterworth band-pass of {band}",
    "wavelet": "soft thresholding of the sym8 wavelet scales that cover {band}",
}
_RATES = {
    "fft": "the strongest bin of the pulse's spectrum",
    "welch": "the peak of the pulse's Welch spectrum",
    "stft": "the median of the pulse's short-time spectral peaks",
    "tracked": "the spectral peak, tracked over windows of 30 s (Poh et al. 2010)",
}
_RECTIFIERS = {"background": "by regression on", "nlms": "by an adaptive NLMS filter of"}


def pulse_sentences(result: Result, settings: Settings) -> list[str]:
    """How the pulse was obtained, timed and cleaned."""
    method = result.settings.get("method")
    if result.input["kind"] == "ppg":
        how = [f"The contact pulse signal was read as {reading_text(result.input)}.", _TIMING]
    elif method == FUSION and "finger_seen_pct" in result.quality:
        source = "The pulse was taken from the colours of a fingertip on the lens."
        how = [_frames(result), source, _TIMING]
    elif method == FUSION:
        source = (
            "The colours of patches of skin were combined with weights fitted to the recording and "
            "shrunk towards the colour of blood (de Haan and van Leest 2014), each applied to "
            "samples that it was not fitted to (method fusion)."
        )
        how = [_frames(result), source, _TIMING]
    else:
        how = [_frames(result), *_recipe(result, settings)]
    rules = (
        f"In windows of {settings.window_s:g} s every {settings.step_s:g} s, intervals more than "
        f"{settings.max_deviation_pct:g}% from the median were rejected, as were windows that kept "
        f"no more than {settings.min_retained_pct:g}% of theirs"
    )
    if method in (None, FUSION) and not settings.strict_rules:
        rules += ", except for intervals that the signal showed clearly"
    if method in (None, FUSION):
        rules += "; so were intervals beside premature, faint or doubtful beats"
    rate = _RATES.get(result.settings.get("rate") or "")
    if method == PCA and not rate:
        return [*how, f"{rules}.", "A window's heart rate was 60 s over its mean interval."]
    return [*how, f"{rules}.", *([f"Heart rate was {rate}."] if rate else [])]


def noise_sentences(result: Result) -> list[str]:
    """How timing noise was treated, and how far that leaves RMSSD to the data."""
    quality = result.quality
    if "beat_noise_ms" not in quality:
        is_uncorrected = result.settings.get("method", FUSION) != FUSION
        return ["Timing noise was not corrected."] * is_uncorrected
    said = [
        f"Timing noise, a median {quality['beat_noise_ms']:.1f} ms a beat, was taken out of the "
        "metrics with a Gaussian-process model of the rhythm, which also gives the 95% confidence "
        "intervals. These cover measurement error, not how the person's HRV varies from one "
        "recording to the next."
    ]
    if (share := quality.get("rmssd_data_share")) is not None:
        said.append(f"RMSSD rested {share:.0%} on the data, and otherwise on the model's prior.")
    return said


def breathing_sentences(result: Result) -> list[str]:
    """Where the breathing came from, if from the picture."""
    if result.quality.get("breathing_source") != "shoulders":
        return []
    use = ", which also informed the model of the rhythm" * ("beat_noise_ms" in result.quality)
    return [
        "The breathing rate was the median rate of the vertical optical flow (Lucas and Kanade "
        f"1981) of the shoulders and chest{use}."
    ]


def _frames(result: Result) -> str:
    facts = result.input
    what = "The video" if facts["kind"] == "video" else "The colour trace"
    size = f" of {facts['width_px']} x {facts['height_px']} px" if "width_px" in facts else ""
    logged = ", timed by a log of frame times" * bool(result.settings.get("timestamps"))
    return f"{what} had {facts['frames']:,} frames{size} at {facts['fps']:.1f} fps{logged}."


def _recipe(result: Result, settings: Settings) -> list[str]:
    used, method = result.settings, result.settings["method"]
    high_hz = settings.band_high_hz
    if method in METHODS and high_hz == Settings().band_high_hz:
        high_hz = METHODS[method].top_hz or high_hz
    taps = max(3, round(settings.fir_taps * result.input["fps"] / REFERENCE_FPS))
    band = f"{settings.band_low_hz:g}-{high_hz:g} Hz"
    filtered = _FILTERS[used["filter"]].format(taps=taps, band=band)
    said = [] if method in NETWORKS else [_colours(result, settings)]
    if rectifier := _RECTIFIERS.get(used["rectify"]):
        said.append(f"Changes of light were cancelled {rectifier} the background.")
    if method == PCA:
        said.append(
            f"In windows of {settings.window_s:g} s that advanced by {settings.step_s:g} s, each "
            f"colour was detrended by smoothness priors (Tarvainen et al. 2002; lambda "
            f"{settings.detrend_lambda:g} at {REFERENCE_FPS:g} fps), standardised, and filtered by "
            f"{filtered}. The pulse was the principal component of the three whose power spectrum "
            "had the highest peak (method pca)."
        )
    else:
        source = f" ({_SOURCES[method]})" if method in _SOURCES else ""
        said.append(
            f"The pulse was extracted by the method {method}{source}, and filtered by {filtered}."
        )
    return [*said, *_peaks(settings)]


def _colours(result: Result, settings: Settings) -> str:
    region = result.settings["region"]
    if result.settings.get("roi"):
        where = "a fixed rectangle of skin"
    elif result.trace is not None and region not in result.trace.regions:
        where = "the regions of skin in the trace"
    elif region == "forehead" and result.input["kind"] == "video":
        where = (
            f"a forehead rectangle of {settings.forehead_width:g} by {settings.forehead_height:g} "
            f"eye distances, placed by facial landmarks {settings.forehead_offset:g} above the "
            "point between the eyebrows"
        )
    else:
        where = _REGIONS.get(region, "the forehead")
    return f"Red, green and blue were averaged in each frame over {where}."


def _peaks(settings: Settings) -> list[str]:
    said = [
        f"It was interpolated to {settings.interpolation_hz:g} Hz by a cubic spline. The maximum "
        f"of each successive {settings.peak_window_s:g} s was a candidate, a candidate higher than "
        "both its neighbours was a beat, and the intervals were the differences of the beat times."
    ]
    if settings.adaptive_peak_window:
        said.append(
            f"Departing from the classic recipe, above {settings.adaptive_above_bpm:g} bpm those "
            f"windows were shortened to 1/{settings.peak_windows_per_beat:g} of the spectral "
            "period."
        )
    return said
