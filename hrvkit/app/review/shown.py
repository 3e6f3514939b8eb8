"""A result as the page gets it, in the words and decimals of the report."""

from datetime import datetime
from pathlib import Path

import numpy as np

from hrvkit.app.review.desk import Opened
from hrvkit.app.review.downloads import offered
from hrvkit.formats.atomic import whole_set
from hrvkit.formats.folder import SUMMARY
from hrvkit.hrv.catalogue import CATALOGUE
from hrvkit.model.estimate import Estimate
from hrvkit.model.result import Result
from hrvkit.model.segment import Segment
from hrvkit.report import wording

_KINDS = {"video": "Video", "trace": "Colour trace", "ppg": "Contact pulse", "ecg": "ECG"}
_KINDS |= {"ibi": "Intervals"}
_LISTED = ("mean_hr_bpm", "rmssd_ms")
_OF_SEGMENTS = ("mean_hr_bpm", "sdnn_ms", "rmssd_ms")


def listed(folder: Path) -> dict[str, object]:
    """Its row in the list, from its summary alone."""
    from hrvkit.saving import current_summary

    summary = current_summary(folder)
    facts = summary["input"]
    return {
        "name": folder.name,
        "title": str(facts["name"]),
        "when": _when(folder, facts.get("started")),
        "about": f"{_KINDS[facts['kind']]} · {wording.duration_text(facts['duration_s'])}",
        "status": summary["quality"]["status"],
        "checked": summary["quality"].get("checked", True),
        "edited": bool(summary.get("edits")),
        **{name: _number(name, Estimate(**summary["metrics"][name])) for name in _LISTED},
    }


def reviewed(folder: Path, opened: Opened) -> dict[str, object]:
    """All that the review shows, but the beats and the signal."""
    result, facts = opened.result, opened.result.input
    about = [_KINDS[facts["kind"]], wording.duration_text(facts["duration_s"])]
    about += [f"{facts['fps']:.1f} fps"] if "fps" in facts else []
    about += [wording.reading_text(facts)] if facts.get("format") else []
    about += [f"{facts['frames_dropped']:,} frames dropped"] if "frames_dropped" in facts else []
    is_of_pulse = result.quality["status"] == "ok" and facts["kind"] in wording.PULSE_KINDS
    return {
        "name": folder.name,
        "revision": opened.revision,
        "title": facts["name"],
        "when": _when(folder, facts.get("started")),
        "about": " · ".join(about),
        "kind": facts["kind"],
        "bounds_s": [facts["first_s"], facts["first_s"] + facts["duration_s"]],
        "has_signal": opened.waveform is not None,
        "status": result.quality["status"],
        "verdict": wording.verdict_text(result),
        "notes": wording.notes_of(result),
        "caveat": wording.NOT_ECG if is_of_pulse else "",
        "metrics": [_metric(name, result) for name in CATALOGUE if name in result.metrics],
        "segments": [_segment(segment) for segment in result.segments if segment.name],
        "edits": [edit.record() for edit in result.edits],
        "reasons": _reasons(result),
        "downloads": offered(result),
        "download_note": wording.plain_file_text(result),
    }


def beats(result: Result) -> bytes:
    """Three rows of 64-bit floats: each interval's end, its start, and its place in `reasons`."""
    series, places = result.ibi, {text: place for place, text in enumerate(_reasons(result))}
    starts_s = series.t_s - series.ibi_ms / 1000
    rows = [series.t_s, starts_s, [places[text] for text in series.reason]]
    return np.array(rows, "<f8").tobytes()


def _reasons(result: Result) -> list[str]:
    return sorted({"", *result.ibi.reason})


def _when(folder: Path, started: str | None) -> str:
    """When it was recorded, where that is known, or else when it was measured."""
    try:
        return datetime.fromisoformat(started or "").isoformat(timespec="seconds")
    except ValueError:
        saved = datetime.fromtimestamp((whole_set(folder) / SUMMARY).stat().st_mtime)
        return saved.astimezone().isoformat(timespec="milliseconds")


def _number(name: str, estimate: Estimate) -> dict[str, object]:
    text = "" if estimate.value is None else wording.number_text(name, estimate.value)
    return {**vars(estimate), "text": text, "interval": wording.interval_text(name, estimate)}


def _metric(name: str, result: Result) -> dict[str, object]:
    metric = CATALOGUE[name]
    about = {"name": name, "label": metric.label, "unit": metric.unit, "family": metric.family}
    return (
        about
        | {"is_headline": name in wording.headlines(result)}
        | _number(name, result.metrics[name])
    )


def _segment(segment: Segment) -> dict[str, object]:
    numbers = [_number(name, segment.metrics[name]) for name in _OF_SEGMENTS]
    return {**vars(segment), "metrics": numbers}
