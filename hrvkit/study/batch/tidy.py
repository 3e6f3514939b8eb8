"""The table for statistics: a row for each input and segment, and a dictionary of its columns."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from hrvkit.formats.atomic import replacing_file
from hrvkit.formats.cells import write_csv
from hrvkit.hrv.catalogue import CATALOGUE, HEADLINES, QUICK_METRICS
from hrvkit.study.batch.outputs import DICTIONARY, TIDY
from hrvkit.study.batch.table import Outcome, carried

_WHOLE, _CONDITION, _WINDOW = "whole", "condition", "window"
_TEXT, _COUNT, _NUMBER = "text", "integer", "number"
# The type, unit and meaning of each column that is no metric.
_ABOUT = {
    "input": (_TEXT, "", "The input as it was named, and its value under --by"),
    "segment": (_TEXT, "", f"The condition's label; otherwise {_WINDOW} or {_WHOLE}"),
    "segment_type": (_TEXT, "", f"{_CONDITION}, {_WINDOW}, or {_WHOLE} for an input with neither"),
    "occurrence": (_COUNT, "", "Counts an input's segments of this label, from 1"),
    "start_s": (_NUMBER, "s", "Where the segment starts, on the recording's clock"),
    "end_s": (_NUMBER, "s", "Where it ends"),
    "status": (_TEXT, "", "The segment's own verdict: ok, hr_only or refused; or error or pending"),
    "reason": (_TEXT, "", "Why its numbers are withheld, if they are"),
    "intervals_kept": (_COUNT, "", "The intervals that its metrics rest on"),
    "beat_noise_ms": (_NUMBER, "ms", "The median timing noise of a pulse's beats, as an SD"),
    "rmssd_data_share": (
        _NUMBER,
        "",
        "From 0 to 1: how far RMSSD and HF of a pulse rest on the data, and not on a prior. A true "
        "change shows at about this share of its size",
    ),
    "kind": (_TEXT, "", "video, trace, ppg, ecg or ibi"),
    "checked": (_COUNT, "", "0 if the numbers were given --unchecked, otherwise 1"),
    "edits": (_COUNT, "", "How many edits a person has made to the input's result"),
    "folder": (_TEXT, "", "The result folder, beside this table"),
}
_ENDS = {"low": "Lower", "high": "Upper"}
_OWN = {*_ABOUT, *CATALOGUE, *(f"{name}_{end}" for name in CATALOGUE for end in _ENDS)}


def write_tidy(outcomes: Sequence[Outcome], out: Path) -> None:
    """Write both files. A withheld value is an empty cell."""
    parts = [(outcome, segment) for outcome in outcomes for segment in _segments(outcome)]
    bounded = {*HEADLINES}
    for _, segment in parts:
        bounded |= {name for name, e in segment["metrics"].items() if e.get("high") is not None}
    columns = {"input": _ABOUT["input"]}
    for outcome in outcomes:
        users = carried(outcome.entry.extra, _OWN)
        columns |= dict.fromkeys(users, (_TEXT, "", "From the manifest, or the column of --by"))
    columns |= _ABOUT
    for name, metric in CATALOGUE.items():
        columns[name] = _NUMBER, metric.unit, f"{metric.label}: {metric.definition}"
        for end, word in _ENDS.items() if name in bounded else ():
            meaning = f"{word} end of the 95% interval of measurement error of {name}"
            meaning += "; without a value, an upper bound" * (
                end == "high" and name in QUICK_METRICS
            )
            columns[f"{name}_{end}"] = _NUMBER, metric.unit, meaning
    with replacing_file(out / TIDY) as path:
        write_csv(path, list(columns), (map(_row(*part).get, columns) for part in parts))
    with replacing_file(out / DICTIONARY) as path:
        rows = ([name, *about] for name, about in columns.items())
        write_csv(path, ["column", "type", "unit", "description"], rows)


def _segments(outcome: Outcome) -> Iterator[Mapping[str, Any]]:
    """Those that were asked for; failing any, the whole. No input goes without a row."""
    whole = {"segment": _WHOLE, "segment_type": _WHOLE, "occurrence": 1, "metrics": {}}
    whole |= {"status": outcome.status, "reason": outcome.reason}
    if (summary := outcome.summary) is None:
        yield whole
        return
    asked = [s for s in summary["segments"] if s["name"] or summary["settings"].get("every_s")]
    for segment in asked:
        kind = _CONDITION if segment["name"] else _WINDOW
        yield segment | {"segment": segment["name"] or _WINDOW, "segment_type": kind}
    if not asked:
        start_s, duration_s = summary["input"]["first_s"], summary["input"]["duration_s"]
        whole |= {"start_s": start_s, "end_s": round(start_s + duration_s, 3)}
        whole |= {
            name: summary["quality"].get(name) for name in ("intervals_kept", "beat_noise_ms")
        }
        yield whole | {"metrics": summary["metrics"]}


def _row(outcome: Outcome, segment: Mapping[str, Any]) -> dict[str, object]:
    row = {name: segment.get(name) for name in _ABOUT} | carried(outcome.entry.extra, _OWN)
    row |= {"input": outcome.entry.label, "folder": outcome.folder}
    if summary := outcome.summary:
        row |= {"kind": summary["input"]["kind"], "edits": len(summary.get("edits", ()))}
        row["checked"] = summary["quality"].get("checked", True)
    row["rmssd_data_share"] = segment["metrics"].get("rmssd_ms", {}).get("data_share")
    for name, estimate in segment["metrics"].items():
        row |= {name: estimate["value"]} | {f"{name}_{end}": estimate.get(end) for end in _ENDS}
    return row
