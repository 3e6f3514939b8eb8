"""How numbers and verdicts are written for people."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hrvkit.hrv.catalogue import BREATHING_RATE, CATALOGUE, HEADLINES
from hrvkit.hrv.normal import NormalIntervals
from hrvkit.model.estimate import Estimate
from hrvkit.model.result import Result
from hrvkit.model.segment import Segment
from hrvkit.quality.review import lifts_refusal
from hrvkit.quality.verdict import HR_ONLY, OK, REFUSED, UNCHECKED

UNIT_TEXT = {
    "ms": "intervals in ms",
    "s": "intervals in seconds",
    "beats-ms": "beat times in ms",
    "beats-s": "beat times in seconds",
}
NOT_ECG = (
    "These values describe the pulse, whose travel time from the heart also varies. They can read "
    "above an ECG's, most of all where HRV is low, and the error bars do not allow for that."
)
PULSE_KINDS = ("video", "trace", "ppg")  # the inputs that this is said of
_NEARLY_ALL = 0.95
_DECIMALS = {"ms²": 0, "Hz": 3, "": 2}


def number_text(name: str, value: float) -> str:
    """A metric's value with as many decimals as its unit deserves."""
    unit = CATALOGUE[name].unit
    decimals = 1 if unit == "ms²" and value < 10 else _DECIMALS.get(unit, 1)
    return f"{value:.{decimals}f}"


def value_text(name: str, estimate: Estimate) -> str:
    """An estimate's value, or that there is none."""
    return "withheld" if estimate.value is None else number_text(name, estimate.value)


def title_text(name: str) -> str:
    """A metric's label and unit, to head a column."""
    return f"{CATALOGUE[name].label} {CATALOGUE[name].unit}".strip()


def segment_names(segments: Sequence[Segment]) -> list[str]:
    """Their labels, numbered where one repeats."""
    counts = Counter(segment.name for segment in segments)
    return [
        f"{s.name} ({s.occurrence})" if s.name and counts[s.name] > 1 else s.name for s in segments
    ]


def interval_text(name: str, estimate: Estimate) -> str:
    """The 95% interval, an upper bound, or nothing."""
    if estimate.high is None:
        return ""
    if estimate.low is None:
        return f"under {number_text(name, estimate.high)}"
    return f"{number_text(name, estimate.low)} to {number_text(name, estimate.high)}"


def duration_text(duration_s: float) -> str:
    """A length of time in the unit that suits it."""
    if duration_s < 180:
        return f"{duration_s:.0f} s"
    return f"{duration_s / 60:.1f} min" if duration_s < 7200 else f"{duration_s / 3600:.1f} h"


def reading_text(facts: Mapping[str, Any]) -> str:
    """The format, column and unit in `Result.input`."""
    details = [f"column {facts['column']}"] if "column" in facts else []
    if unit := facts.get("unit"):
        details.append(UNIT_TEXT.get(unit, unit) if facts["kind"] == "ibi" else f"in {unit}")
    return facts["format"] + (f" ({', '.join(details)})" if details else "")


def verdict_text(result: Result) -> tuple[str, str, str]:
    """The verdict's tone (`ok`, `warn` or `bad`), its headline, and the rest."""
    quality = result.quality
    if quality["status"] == REFUSED:
        if any(segment.status not in (None, REFUSED) for segment in result.segments):
            return (
                "bad",
                "Only some segments could be measured.",
                f"Of the whole: {quality['reason']}",
            )
        return "bad", "Nothing could be measured.", quality["reason"]
    if lifts_refusal(result):
        return (
            "warn",
            "Measured only after edits.",
            f"{quality['reason'] or ''} Read the notes below.".strip(),
        )
    if not quality.get("checked", True):
        lead, _, rest = UNCHECKED.partition(". ")
        return "warn", f"{lead}.", f"{rest} {quality['reason'] or ''}".strip()
    if quality["status"] == HR_ONLY:
        return "warn", "Heart rate was measured; HRV is withheld.", quality["reason"]
    text = f"{quality['intervals_kept']:,} of {quality['intervals']:,} intervals were kept."
    if "beat_noise_ms" in quality:
        text += f" Each beat was timed to about {max(1, quality['beat_noise_ms']):.0f} ms."
    text += f" {data_share_text(result)}".rstrip()
    if result.warnings:
        return "warn", "Heart rate and HRV were measured.", f"{text} Read the notes below."
    return "ok", "Heart rate and HRV were measured.", text


def headlines(result: Result) -> tuple[str, ...]:
    """The metrics to show first. A camera's timing noise leaves little of pNN50."""
    is_camera = result.input["kind"] in ("video", "trace")
    return (*HEADLINES[:3], BREATHING_RATE) if is_camera else HEADLINES


def data_share_text(result: Result) -> str:
    """How much of RMSSD was measured, unless nearly all of it was."""
    share = result.quality.get("rmssd_data_share", 1)
    if share >= _NEARLY_ALL:
        return ""
    return (
        f"RMSSD and HF rest {share:.0%} on the data and otherwise on what is typical, so a true "
        "change would show at about that share of its size."
    )


def plain_file_text(result: Result) -> str:
    """What anyone who takes nn_ms.txt to another program must know, if anything."""
    if result.quality["status"] != OK:
        return "HRV is withheld, so do not compute it from nn_ms.txt."
    if "beat_noise_ms" not in result.quality:
        return ""
    rmssd_ms = np.sqrt(np.mean(NormalIntervals.of(result.ibi).steps_ms ** 2))
    return (
        f"The intervals in nn_ms.txt are smoothed, which lowers HRV: they give an RMSSD of "
        f"{rmssd_ms:.1f} ms, against {value_text('rmssd_ms', result.metrics['rmssd_ms'])} here."
    )


def notes_of(result: Result) -> list[str]:
    """The warnings, less what the verdict says already."""
    return [warning for warning in result.warnings if warning != UNCHECKED]
