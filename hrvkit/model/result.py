"""The result of processing one input."""

from collections.abc import Mapping
from dataclasses import dataclass
from textwrap import shorten
from typing import Any

from hrvkit.model.breathing import Breathing
from hrvkit.model.edit import Edit
from hrvkit.model.estimate import Estimate
from hrvkit.model.pulse import Pulse
from hrvkit.model.reading import Reading
from hrvkit.model.segment import Segment
from hrvkit.model.series import IBISeries
from hrvkit.model.trace import ColorTrace
from hrvkit.paths import PathLike
from hrvkit.version import VERSION

FORMAT = 1  # of the result folder
_SHOWN = ("mean_hr_bpm", "sdnn_ms", "rmssd_ms")
_NAME_CHARS, _REASON_CHARS = 60, 160


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """Everything measured from one input. A refusal is a result too: see `quality["status"]`."""

    ibi: IBISeries
    metrics: Mapping[str, Estimate]
    quality: Mapping[str, Any]
    warnings: tuple[str, ...]
    windows: tuple[Reading, ...]
    segments: tuple[Segment, ...] = ()
    face_png: bytes | None = None
    pulse: Pulse | None = None
    trace: ColorTrace | None = None
    breathing: Breathing | None = None
    input: Mapping[str, Any]
    settings: Mapping[str, Any]
    version: str = VERSION
    edits: tuple[Edit, ...] = ()
    measured: "Result | None" = None  # the result without its edits, if it has any

    def __repr__(self) -> str:
        quality = self.quality
        parts = [repr(self.input["name"])[:_NAME_CHARS], f"status={quality['status']!r}"]
        parts += [] if quality.get("checked", True) else ["unchecked"]
        parts += [f"edits={len(self.edits)}"] if self.edits else []
        parts += [f"{n}={self.metrics[n]!r}" for n in _SHOWN if self.metrics[n].value is not None]
        parts += [f"ibi={self.ibi!r}", f"warnings={len(self.warnings)}"]
        if quality["reason"]:
            parts.append(f"reason={shorten(quality['reason'], _REASON_CHARS)!r}")
        return f"Result({', '.join(parts)})"

    def _repr_html_(self) -> str:
        from hrvkit.report.notebook import result_html  # a convenience that points downstream

        return result_html(self)

    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return {
            "format": FORMAT,
            "version": self.version,
            "metrics": _entries(self.metrics),
            "quality": dict(self.quality),
            "warnings": list(self.warnings),
            "input": dict(self.input),
            "settings": dict(self.settings),
            "segments": list(map(_segment_entry, self.segments)),
            **({"edits": [edit.record() for edit in self.edits]} if self.edits else {}),
        }

    def save(self, folder: PathLike, *, report: bool = False) -> None:
        """Write the result folder. It replaces an earlier result there, and nothing else."""
        from hrvkit.saving import report_html, save_result  # a convenience that points downstream

        save_result(self, folder, report_html(self) if report else None)


def _segment_entry(segment: Segment) -> dict[str, Any]:
    known = {name: value for name, value in vars(segment).items() if value is not None}
    entry = known | {"reason": segment.reason} if segment.status else known
    return entry | {"metrics": _entries(segment.metrics)}


def _entries(metrics: Mapping[str, Estimate]) -> dict[str, dict[str, Any]]:
    return {name: _entry(estimate) for name, estimate in metrics.items()}


def _entry(estimate: Estimate) -> dict[str, Any]:
    always = {"value"} if estimate.value is None else {"value", "low", "high"}
    return {key: v for key, v in vars(estimate).items() if key in always or v is not None}
