"""A result's round trip through a folder."""

import hashlib
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from hrvkit.errors import Conflict, InputError, OutputError
from hrvkit.formats import folder as files
from hrvkit.formats.atomic import claimed, explained, replacing_files, whole_set
from hrvkit.formats.cells import write_csv
from hrvkit.formats.edits import edits_json, read_edits
from hrvkit.formats.ibi_csv import write_ibi, write_plain
from hrvkit.formats.lock import WAIT_S
from hrvkit.formats.pulse_file import load_pulse, save_pulse
from hrvkit.formats.trace_csv import read_trace, write_trace
from hrvkit.model.estimate import Estimate
from hrvkit.model.result import Result
from hrvkit.model.segment import Segment, segment_table
from hrvkit.paths import PathLike

_READS = 5  # tries at reading a folder that a writer keeps changing


@contextmanager
def destination(folder: Path, source: Path | None, wait_s: float = WAIT_S) -> Iterator[None]:
    """Hold a folder in which a result may be saved."""
    with explained(folder):
        files.check_place(folder)
    with claimed(folder, wait_s):
        with explained(folder):
            files.check_destination(folder, source)
        yield


def report_html(result: Result) -> bytes:
    """The content of report.html."""
    from hrvkit.report.write import rendered, report_of  # Matplotlib is slow to load

    return rendered(report_of(result), ".html")


def save_result(result: Result, folder: PathLike, html: bytes | None = None) -> None:
    """Write the result folder. It replaces an earlier result there, and nothing else."""
    target, source, measured = Path(folder), result.input.get("path"), result.measured or result
    with destination(target, Path(source) if source else None):
        had_edits = (target / files.EDITS).exists()
        names = [*files.FILES, *_edit_files(target, result), *[files.OLD_EDITS] * had_edits]
        with replacing_files(target, names, files.SUMMARY) as staging:
            write_tables(measured, staging)
            _write_edits(result, staging)
            if had_edits:  # someone's work, which `apply_edits` can use again
                shutil.copy(target / files.EDITS, staging / files.OLD_EDITS)
            if result.face_png:
                (staging / files.FACE).write_bytes(result.face_png)
            if html:
                (staging / files.REPORTS["html"]).write_bytes(html)
            if result.pulse is not None:
                save_pulse(result.pulse, staging)
            if result.breathing is not None:
                files.write_breathing(result.breathing, staging / files.BREATHING)
            if result.trace is not None:
                with (staging / files.TRACE).open("w", encoding="utf-8", newline="") as file:
                    write_trace(result.trace, file)


def save_edits(folder: PathLike, edited: Result, *, expected: str) -> None:
    """Write the edits beside their measurement, if its `revision` is still the one expected."""
    target = Path(folder)
    with claimed(target):
        if revision(target) != expected:
            raise Conflict(f"{target} was changed elsewhere; open it again, and repeat the edit")
        # The reports would show the numbers from before.
        names = [*_edit_files(target, edited), *files.REPORTS.values()]
        with replacing_files(target, names, files.EDITS, beside=files.FILES) as staging:
            _write_edits(edited, staging)


def revision(folder: PathLike) -> str:
    """Changes with every edit and with every new measurement. Empty if there is no result."""
    source, digest = whole_set(Path(folder)), hashlib.sha256()
    try:
        digest.update((source / files.SUMMARY).read_bytes())
        if (source / files.EDITS).exists():
            digest.update((source / files.EDITS).read_bytes())
    except OSError:
        return ""
    return digest.hexdigest()[:20]


def load(folder: PathLike) -> Result:
    """Open a result folder saved by this or any earlier release, with its edits if it has any."""
    for _ in range(_READS):
        source, before = whole_set(Path(folder)), revision(folder)
        try:
            result = _read(source, folder)
        except InputError:
            if (source, before) == (whole_set(Path(folder)), revision(folder)):
                raise
        else:
            if (source, before) == (whole_set(Path(folder)), revision(folder)):
                return result
    raise InputError(f"{folder} keeps changing; wait for the hrvkit that is writing to it")


def current_summary(folder: Path) -> dict[str, Any]:
    """The summary that `load` would give, without reading the rest."""
    summary, edits = files.read_summary(folder), whole_set(folder) / files.EDITS
    return (edits.exists() and read_edits(edits)[1]) or summary


def _edit_files(folder: Path, result: Result) -> list[str]:
    if (folder / files.EDITS).exists():
        return [files.EDITS, files.EDITED_TABLES]
    if result.edits and (folder / files.EDITED_TABLES).exists():
        raise OutputError(f"{folder / files.EDITED_TABLES} is not hrvkit's; move it away")
    return [files.EDITS, files.EDITED_TABLES] if result.edits else []


def write_tables(result: Result, folder: Path) -> None:
    """The summary and the tables of beats, without the signal."""
    write_ibi(result.ibi, folder / files.IBI)
    files.write_windows(result.windows, folder / files.WINDOWS)
    write_plain(result.ibi, folder / files.PLAIN)
    if result.segments:
        write_csv(folder / files.SEGMENTS, *segment_table(result.segments, result.metrics))
    (folder / files.SUMMARY).write_text(files.summary_json(result.summary()), "utf-8")


def _write_edits(result: Result, folder: Path) -> None:
    if result.edits:
        (folder / files.EDITED_TABLES).mkdir()
        write_tables(result, folder / files.EDITED_TABLES)
        (folder / files.EDITS).write_text(edits_json(result), "utf-8")


def _read(source: Path, named: PathLike) -> Result:
    summary = files.read_summary(source)
    trace, face, edits = source / files.TRACE, source / files.FACE, source / files.EDITS
    breathing = source / files.BREATHING
    steps, edited_summary = read_edits(edits) if edits.exists() else ((), None)
    try:
        result = Result(
            **_of_summary(summary),
            ibi=files.read_ibi_file(source / files.IBI),
            windows=files.read_windows(source / files.WINDOWS),
            face_png=face.read_bytes() if face.exists() else None,
            pulse=load_pulse(source),
            breathing=files.read_breathing(breathing) if breathing.exists() else None,
            trace=read_trace(trace, keep_clock=True)[0] if trace.exists() else None,
        )
        if not steps:
            return result
        from hrvkit.editing.review import apply_edits, with_beats_edited

        edited = with_beats_edited(result, steps)
        # A list that someone changed in an editor no longer fits the summary beside it.
        if edited_summary is None or edited_summary.get("edits") != edited.summary()["edits"]:
            return apply_edits(result, steps)
        return replace(edited, **_of_summary(edited_summary))
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        cause = str(error).split(";")[0]
        raise InputError(f"{named} is damaged ({cause}); process the input again") from error


def _of_summary(summary: dict[str, Any]) -> dict[str, Any]:
    segments = (Segment(**s | {"metrics": _estimates(s["metrics"])}) for s in summary["segments"])
    return {name: summary[name] for name in ("quality", "input", "settings", "version")} | {
        "metrics": _estimates(summary["metrics"]),
        "warnings": tuple(summary["warnings"]),
        "segments": tuple(segments),
    }


def _estimates(entries: dict[str, dict[str, Any]]) -> dict[str, Estimate]:
    return {name: Estimate(**entry) for name, entry in entries.items()}
