"""What the report of one recording says, and in which order."""

from collections import Counter
from collections.abc import Callable, Iterator

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hrvkit.hrv.catalogue import CATALOGUE, FREQUENCY, NONLINEAR, TIME
from hrvkit.model.result import Result
from hrvkit.report import plots
from hrvkit.report.document import Block, Cards, Document, Grid, Heading, Picture, Text
from hrvkit.report.ecg import ecg_pictures
from hrvkit.report.methods_text import methods_paragraph
from hrvkit.report.references import references_of
from hrvkit.report.segments import segment_blocks
from hrvkit.report.stages import draw_pca_stages
from hrvkit.report.used_settings import settings_line
from hrvkit.report.wording import (
    NOT_ECG,
    PULSE_KINDS,
    duration_text,
    headlines,
    interval_text,
    notes_of,
    number_text,
    plain_file_text,
    value_text,
    verdict_text,
)

_KINDS = {
    "video": "Face video",
    "trace": "Colour trace",
    "ppg": "Contact pulse",
    "ecg": "ECG",
    "ibi": "Intervals",
}
_CIRCUMSTANCES = {
    "face_seen_pct": ("Frames with a face", "%"),
    "finger_seen_pct": ("Frames with a fingertip", "%"),
    "eye_distance_px": ("Distance between the eyes", "px"),
    "head_sway_px": ("Head sway", "px"),
    "skin_level": ("Green level of the skin", ""),
    "beat_snr_db": ("Signal to noise of a beat", "dB"),
    "beat_noise_ms": ("Timing noise of a beat", "ms"),
}


def report_of(result: Result) -> Document:
    """The verdict, the headline values, the evidence, the tables and the methods."""
    facts, status = result.input, result.quality["status"]
    kind = _KINDS[facts["kind"]]
    if "finger_seen_pct" in result.quality:
        kind = kind.replace("Face video", "Video") + " of a fingertip"
    about = [kind, duration_text(facts["duration_s"])]
    about += [f"{facts['fps']:.1f} fps"] if "fps" in facts else [facts["format"]]
    about += [f"method {result.settings['method']}"] if "method" in result.settings else []
    tone, lead, text = verdict_text(result)
    about += [] if result.quality.get("checked", True) else ["unchecked"]
    about += ["edited"] if result.edits else []
    blocks: list[Block] = [Text(text, tone, lead)]
    blocks += [] if status == "refused" else [_cards(result)]
    if status == "ok" and facts["kind"] in PULSE_KINDS:
        blocks.append(Text(NOT_ECG, "small"))
    blocks += [Text(warning, "warn") for warning in notes_of(result)]
    blocks += [Heading("Signal"), *_signal(result)]
    blocks += segment_blocks(result)
    if status == "ok":
        blocks += [Heading("Variability"), *_variability(result)]
    if status != "refused":
        blocks += _tables(result)
    blocks += [Heading("Recording"), _recording(result)]
    if result.ibi.kept.any() and (caution := plain_file_text(result)):
        blocks.append(Text(caution, "small"))
    methods = methods_paragraph(result)
    blocks += [*_stages(result), Heading("Methods"), Text(methods)]
    blocks += [Text(text, "small") for text in (*references_of(methods), settings_line(result))]
    return Document(f"HRV report: {facts['name']}", " · ".join(about), blocks)


def _cards(result: Result) -> Cards:
    cards = []
    for name in headlines(result):
        metric, estimate = CATALOGUE[name], result.metrics[name]
        interval, unit = (
            interval_text(name, estimate),
            "" if estimate.value is None else metric.unit,
        )
        cards.append(
            (metric.label, value_text(name, estimate), unit, interval and f"95%: {interval}")
        )
    return Cards(cards)


def _plot(plot: Callable[[Result, Axes], object], result: Result) -> Callable[[Figure], object]:
    return lambda figure: plot(result, figure.subplots())


def _signal(result: Result) -> Iterator[Block]:
    refused = result.quality["status"] == "refused" and not result.ibi.kept.any()
    if result.input["kind"] == "ecg":
        yield from ecg_pictures(result)
    elif result.pulse is not None and len(result.pulse.t_s):
        doubted = refused and not result.quality.get("irregular")
        title = "Best candidate signal, not accepted as a pulse" if doubted else "Pulse and beats"
        yield Picture(title, "From the middle of the recording.", _plot(plots.pulse, result))
    if refused:
        yield Text("No interval was accepted, so there is no tachogram or spectrum.", "small")
        return
    caption = "The time between each beat and the one before."
    if result.quality["status"] == "hr_only" and not result.quality.get("irregular"):
        caption += " Its beat-to-beat detail is not to be trusted here."
    yield Picture("Tachogram", caption, _plot(plots.tachogram, result), height_in=2.6)
    if result.breathing is not None and len(result.breathing.t_s):
        caption = "The rise and fall of the shoulders and chest."
        yield Picture("Breathing", caption, _plot(plots.breathing, result), height_in=1.9)
    caption = f"A reading from each window of {result.settings['window_s']:g} s."
    yield Picture("Heart rate", caption, _plot(plots.heart_rate, result), wide=False)
    caption = "How much of the time is inside kept intervals."
    yield Picture("Quality", caption, _plot(plots.quality, result), wide=False)


def _variability(result: Result) -> Iterator[Block]:
    smoothed = " Drawn from the smoothed intervals." if "beat_noise_ms" in result.quality else ""
    if result.metrics["hf_ms2"].value is not None:
        caption = f"How the variability is spread over frequency.{smoothed}"
        yield Picture("Spectrum", caption, _plot(plots.spectrum, result))
    caption = "The ellipse spans SD1 and SD2."
    yield Picture("Poincaré plot", caption, _plot(plots.poincare, result), False, 3.0)
    yield Picture("Histogram", "The kept intervals.", _plot(plots.histogram, result), False, 3.0)


def _tables(result: Result) -> Iterator[Block]:
    bounded = any(estimate.low is not None for estimate in result.metrics.values())
    for family in (TIME, FREQUENCY, NONLINEAR):
        rows, withheld = [], dict[str, list[str]]()
        for name, estimate in result.metrics.items():
            metric = CATALOGUE[name]
            if metric.family != family:
                continue
            if estimate.withheld:
                withheld.setdefault(estimate.withheld, []).append(metric.label)
                continue
            raw = "" if estimate.uncorrected is None else number_text(name, estimate.uncorrected)
            bounds = [interval_text(name, estimate), raw] if bounded else []
            value = f"{value_text(name, estimate)} {metric.unit}".strip()
            rows.append([metric.label, value, *bounds, metric.definition])
        if not rows and result.quality["status"] != "ok":
            continue
        yield Heading(family)
        header = ["Metric", "Value", *["95% interval", "Uncorrected"] * bounded, "Definition"]
        if rows:
            yield Grid(header, rows, prose=(0, len(header) - 1))
        for reason, labels in withheld.items():
            yield Text(f"Withheld: {'; '.join(labels)}. {reason}", "small")


def _recording(result: Result) -> Grid:
    quality = result.quality
    rows = [["Intervals kept", f"{quality['intervals_kept']:,}"]]
    if quality["status"] != "refused":
        reasons = Counter(result.ibi.reason[~result.ibi.kept].tolist()).most_common()
        rows += [[f"Rejected: {reason}", f"{count:,}"] for reason, count in reasons]
    for name, (label, unit) in _CIRCUMSTANCES.items():
        if name in quality:
            rows.append([label, f"{quality[name]:.1f} {unit}".strip()])
    if "rmssd_data_share" in quality:
        rows.append(
            ["Share of RMSSD that rests on the data", f"{100 * quality['rmssd_data_share']:.0f} %"]
        )
    return Grid(["Measure", "Value"], rows)


def _stages(result: Result) -> Iterator[Block]:
    if result.face_png:
        yield Picture("Regions", "Where the colours were measured.", result.face_png, wide=False)
    trace, windows = result.trace, [reading for reading in result.windows if reading.intervals]
    if result.settings.get("method") == "pca" and trace is not None and windows:
        start_s = windows[len(windows) // 2].start_s
        yield Picture(
            "The stages of pca",
            f"The window that starts at {start_s:.0f} s.",
            lambda figure: draw_pca_stages(figure, trace, start_s, result.settings),
            height_in=8.4,
        )
