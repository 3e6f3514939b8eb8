"""Judge a contact pulse signal."""

from hrvkit.methods.fusion import fusion
from hrvkit.quality import rules
from hrvkit.quality.assess import Assessment, conclude
from hrvkit.quality.recording import gap_warnings
from hrvkit.settings import Settings
from hrvkit.video.trace import ColorTrace

_ADVICE = "Check that the sensor sits firmly and still, and record for a minute or more."


def assess_contact(trace: ColorTrace, settings: Settings) -> Assessment:
    """Measure with `fusion`, under the same rules as for video."""
    found = fusion(trace, settings)
    metrics = found.ibi.hrv(settings=settings)
    no_rate = rules.no_pulse(found)
    no_hrv = no_rate or rules.hrv_too_uncertain(found, metrics)
    no_hrv = no_hrv and f"{no_hrv} {_ADVICE}"
    warnings = gap_warnings(trace, settings, "The signal was missing or flat")
    if not no_rate:
        warnings += rules.irregular_warnings(found.ibi)
        warnings += rules.rhythm_warnings(found.ibi, metrics, trace.seen.sum() / trace.fps)
    return conclude(found, metrics, no_rate and no_hrv, no_hrv, {}, warnings)
