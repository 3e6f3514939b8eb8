"""Run a method, and withhold what its result cannot carry."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from hrvkit.beats.series import IBISeries
from hrvkit.hrv.estimate import Estimate
from hrvkit.methods.measurement import Measurement
from hrvkit.pulse.waveform import Pulse
from hrvkit.quality.recording import gap_warnings, unusable
from hrvkit.settings import Settings
from hrvkit.video.trace import ColorTrace


@dataclass(frozen=True)
class Assessment:
    """A measurement with the metrics that may be reported from it."""

    measurement: Measurement
    metrics: dict[str, Estimate]
    quality: dict[str, Any]
    warnings: list[str]


def assess(
    trace: ColorTrace,
    method: Callable[[ColorTrace, Settings], Measurement],
    settings: Settings,
    facts: dict[str, Any],
) -> Assessment:
    """Measure and judge."""
    reason = unusable(trace, settings, facts)
    found = Measurement(Pulse.joined([]), IBISeries.joined([]), ())
    if reason is None:
        found = method(trace, settings)
        if not found.ibi.kept.any():
            reason = "No window held a steady pulse. Use more light and keep still."
    metrics = found.ibi.hrv()
    if reason:
        metrics = dict.fromkeys(metrics, Estimate(None, withheld=reason))
    quality = {"status": "refused" if reason else "ok", "reason": reason}
    return Assessment(found, metrics, quality, gap_warnings(trace, settings))
