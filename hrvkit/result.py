"""The result of processing one input, and its round trip through a folder."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from hrvkit.beats.series import IBISeries
from hrvkit.beats.windows import Reading
from hrvkit.errors import InputError
from hrvkit.formats import folder as files
from hrvkit.formats.atomic import explained, replacing_files
from hrvkit.formats.cells import write_csv
from hrvkit.formats.ibi_csv import write_ibi, write_plain
from hrvkit.formats.text import PathLike
from hrvkit.formats.trace_csv import read_trace, write_trace
from hrvkit.hrv.estimate import Estimate
from hrvkit.hrv.segments import Segment, segment_table
from hrvkit.pulse.waveform import Pulse
from hrvkit.version import VERSION
from hrvkit.video.trace import ColorTrace


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """Everything measured from one input. A refusal is a result too: see `quality["status"]`."""

    ibi: IBISeries
    metrics: Mapping[str, Estimate]
    quality: Mapping[str, Any]
    warnings: tuple[str, ...]
    windows: tuple[Reading, ...] = field(repr=False)
    segments: tuple[Segment, ...] = field(default=(), repr=False)
    face_png: bytes | None = field(default=None, repr=False)
    pulse: Pulse | None = field(default=None, repr=False)
    trace: ColorTrace | None = field(default=None, repr=False)
    input: Mapping[str, Any] = field(repr=False)
    settings: Mapping[str, Any] = field(repr=False)
    version: str = VERSION

    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return {
            "format": files.FORMAT,
            "version": self.version,
            "metrics": _entries(self.metrics),
            "quality": dict(self.quality),
            "warnings": list(self.warnings),
            "input": dict(self.input),
            "settings": dict(self.settings),
            "segments": [vars(s) | {"metrics": _entries(s.metrics)} for s in self.segments],
        }

    def save(self, folder: PathLike, *, report: bool = False) -> None:
        """Write the result folder. It replaces an earlier result there, and nothing else."""
        target, source = Path(folder), self.input.get("path")
        with explained(target):
            files.check_destination(target, Path(source) if source else None)
        with replacing_files(target, files.FILES, seal=files.SUMMARY) as staging:
            write_ibi(self.ibi, staging / files.IBI)
            files.write_windows(self.windows, staging / files.WINDOWS)
            write_plain(self.ibi, staging / files.PLAIN)
            if self.segments:
                write_csv(staging / files.SEGMENTS, *segment_table(self.segments))
            if self.face_png:
                (staging / files.FACE).write_bytes(self.face_png)
            if report:
                from hrvkit.report.write import write_report  # points downstream

                write_report(self, staging / files.REPORTS["html"])
            if self.pulse is not None:
                files.write_pulse(self.pulse, staging / files.PULSE)
            if self.trace is not None:
                with (staging / files.TRACE).open("w", encoding="utf-8", newline="") as file:
                    write_trace(self.trace, file)
            (staging / files.SUMMARY).write_text(files.summary_json(self.summary()))


def load(folder: PathLike) -> Result:
    """Open a result folder saved by this or any earlier release."""
    source = Path(folder)
    summary = files.read_summary(source)
    pulse, trace, face = source / files.PULSE, source / files.TRACE, source / files.FACE
    try:
        return Result(
            ibi=files.read_ibi_file(source / files.IBI),
            metrics=_estimates(summary["metrics"]),
            quality=summary["quality"],
            warnings=tuple(summary["warnings"]),
            windows=files.read_windows(source / files.WINDOWS),
            segments=tuple(
                Segment(**s | {"metrics": _estimates(s["metrics"])}) for s in summary["segments"]
            ),
            face_png=face.read_bytes() if face.exists() else None,
            pulse=files.read_pulse(pulse) if pulse.exists() else None,
            trace=read_trace(trace, keep_clock=True)[0] if trace.exists() else None,
            input=summary["input"],
            settings=summary["settings"],
            version=summary["version"],
        )
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        cause = str(error).split(";")[0]
        raise InputError(f"{source} is damaged ({cause}); process the input again") from error


def _estimates(entries: dict[str, dict[str, Any]]) -> dict[str, Estimate]:
    return {name: Estimate(**entry) for name, entry in entries.items()}


def _entries(metrics: Mapping[str, Estimate]) -> dict[str, dict[str, Any]]:
    return {name: _entry(estimate) for name, estimate in metrics.items()}


def _entry(estimate: Estimate) -> dict[str, Any]:
    always = {"value"} if estimate.value is None else {"value", "low", "high"}
    return {key: v for key, v in asdict(estimate).items() if key in always or v is not None}
