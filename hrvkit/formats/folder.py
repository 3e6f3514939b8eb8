"""The files of a result folder. docs/results.md describes the format."""

import csv
import json
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from hrvkit.errors import InputError, OutputError
from hrvkit.formats.atomic import UNFINISHED, refuse_overwriting, whole_set
from hrvkit.formats.cells import write_columns
from hrvkit.formats.ibi_csv import parse_ibi
from hrvkit.formats.pulse_file import LONG_PULSE, PULSE
from hrvkit.formats.table import parse_table
from hrvkit.formats.text import read_text
from hrvkit.model.breathing import Breathing
from hrvkit.model.reading import Reading
from hrvkit.model.result import FORMAT
from hrvkit.model.series import IBISeries

SUMMARY, IBI, WINDOWS, TRACE = "summary.json", "ibi.csv", "windows.csv", "trace.csv"
PLAIN, SEGMENTS, FACE, BREATHING = "nn_ms.txt", "segments.csv", "face.png", "breathing_wave.csv"
REPORTS = {"html": "report.html", "pdf": "report.pdf"}
_SIGNALS = (PULSE, LONG_PULSE, TRACE, BREATHING)
FILES = (SUMMARY, IBI, WINDOWS, *_SIGNALS, PLAIN, SEGMENTS, FACE, *REPORTS.values())
EDITS, EDITED_TABLES, OLD_EDITS = "edits.json", "edited", "edits-replaced.json"


def check_place(folder: Path) -> None:
    """Refuse a path that can be no folder."""
    if any(path.is_file() for path in (folder, *folder.parents)):
        raise OutputError(f"{folder} is, or lies in, a file; give a folder for the result")


def check_destination(folder: Path, source: Path | None) -> None:
    """Refuse a folder in which saving would replace the input, or files that are not hrvkit's."""
    check_place(folder)
    present = [folder / name for name in (*FILES, EDITS) if (folder / name).exists()]
    tables = (folder / EDITED_TABLES).glob("*") if (folder / EDITS).exists() else ()
    refuse_overwriting([*present, *tables], [source])
    if present and not (folder / UNFINISHED).exists():
        try:
            read_summary(folder)
        except InputError:
            raise OutputError(
                f"{present[0]} is not part of an hrvkit result and would be overwritten; "
                "choose another folder"
            ) from None


def summary_json(summary: dict[str, Any]) -> str:
    """Strict JSON."""
    return json.dumps(summary, indent=2, allow_nan=False) + "\n"


def read_summary(folder: Path) -> dict[str, Any]:
    """The content of summary.json."""
    folder = whole_set(folder)
    if not (folder / SUMMARY).is_file():
        raise InputError(f"{folder} has no {SUMMARY}; give a folder that hrvkit finished writing")
    try:
        summary = json.loads(read_text(folder / SUMMARY))
        version, _ = int(summary["format"]), summary["metrics"]
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder / SUMMARY} is damaged; process the input again") from error
    if version > FORMAT:
        raise InputError(f"{folder} has format {version}, from a newer hrvkit; upgrade hrvkit")
    return summary


def read_ibi_file(path: Path) -> IBISeries:
    """The series in ibi.csv, which may have no rows."""
    text = read_text(path)
    if len(text.strip().splitlines()) < 2:
        return IBISeries.joined([])
    return parse_ibi(parse_table(text, path.name))


def write_windows(readings: Sequence[Reading], path: Path) -> None:
    """Write windows.csv."""
    kinds = {field.name: int if field.type in (int, bool) else float for field in fields(Reading)}
    write_columns(
        path, {name: np.array([getattr(r, name) for r in readings], kinds[name]) for name in kinds}
    )


def write_breathing(breathing: Breathing, path: Path) -> None:
    """Write the breathing wave. Without a chest in view it has no rows."""
    write_columns(path, {field.name: getattr(breathing, field.name) for field in fields(Breathing)})


def read_breathing(path: Path) -> Breathing:
    """Read what `write_breathing` wrote."""
    rows = list(csv.DictReader(read_text(path).splitlines()))
    return Breathing(
        *(np.array([row[f.name] or "nan" for row in rows], float) for f in fields(Breathing))
    )


def read_windows(path: Path) -> tuple[Reading, ...]:
    """Read windows.csv."""
    return tuple(
        Reading(
            float(row["start_s"]),
            float(row["end_s"]),
            float(row["hr_bpm"]) if row["hr_bpm"] else None,
            float(row["mean_ibi_ms"]) if row["mean_ibi_ms"] else None,
            int(row["intervals"]),
            int(row["intervals_kept"]),
            row["kept"] == "1",
            float(row["sd_ms"]) if row["sd_ms"] else None,
        )
        for row in csv.DictReader(read_text(path).splitlines())
    )
