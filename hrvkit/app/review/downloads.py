"""The report and the tables, made when they are asked for, so that they show every edit."""

import tempfile
from pathlib import Path

from hrvkit.formats import folder as files
from hrvkit.formats.cells import write_csv
from hrvkit.hrv.catalogue import CATALOGUE
from hrvkit.model.progress import Progress
from hrvkit.model.result import Result
from hrvkit.quality.verdict import OK

METRICS = "metrics.csv"
LABELS = {
    files.REPORTS["html"]: "Report",
    files.REPORTS["pdf"]: "Report as PDF",
    METRICS: "Metrics",
    files.IBI: "Intervals",
    files.PLAIN: "Kept intervals, for Kubios",
    files.WINDOWS: "Heart rate over time",
    files.SEGMENTS: "Segments",
    files.SUMMARY: "Summary",
}


def offered(result: Result) -> dict[str, str]:
    """The label of each file that this result has."""
    labels = {name: LABELS[name] for name in LABELS if name != files.SEGMENTS or result.segments}
    if result.quality["status"] != OK:
        return labels | {files.PLAIN: "Kept intervals, not for HRV"}
    if "beat_noise_ms" in result.quality:
        return labels | {files.PLAIN: "Smoothed intervals, for Kubios"}
    return labels


def report_bytes(folder: Path, name: str, _: Progress) -> bytes:
    """Runs in a worker: drawing takes seconds, and Matplotlib does not share."""
    from hrvkit.report.write import write_report
    from hrvkit.saving import load

    with tempfile.TemporaryDirectory() as scratch:
        write_report(load(folder), Path(scratch) / name)
        return (Path(scratch) / name).read_bytes()


def table_bytes(result: Result, name: str) -> bytes:
    """One of the other files."""
    from hrvkit.saving import write_tables

    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / name
        if name == METRICS:
            rows = (
                [key, found.value, found.low, found.high, CATALOGUE[key].unit, found.withheld]
                for key, found in result.metrics.items()
                if key in CATALOGUE
            )
            write_csv(path, ["metric", "value", "low", "high", "unit", "withheld"], rows)
        else:
            write_tables(result, path.parent)
        return path.read_bytes()
