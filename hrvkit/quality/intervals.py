"""Judge a series that came as intervals."""

import numpy as np

from hrvkit.beats.series import IBISeries
from hrvkit.beats.windows import judge, window_starts_s
from hrvkit.hrv.cleaning import OUT_OF_RANGE
from hrvkit.methods.measurement import Measurement
from hrvkit.quality.assess import Assessment, conclude
from hrvkit.quality.rules import irregular_warnings
from hrvkit.settings import Settings

_MANY_REJECTED = 0.05


def assess_intervals(series: IBISeries, settings: Settings) -> Assessment:
    """The metrics of an already cleaned series, with what its user should know."""
    starts_s = np.empty(0)
    if len(series):
        starts_s = window_starts_s(
            max(0, series.t_s[0] - series.ibi_ms[0] / 1000), series.t_s[-1], settings
        )
    readings = judge(series, starts_s, settings)[1]
    refusal, warnings = None, irregular_warnings(series)
    rejected = 1 - series.kept.mean() if len(series) else 0
    if np.sum(series.reason == OUT_OF_RANGE) > len(series) / 2:
        refusal = (
            f"Most intervals lie outside {settings.min_ibi_ms:g}-{settings.max_ibi_ms:g} ms. "
            "Check --unit, or for an infant or an animal set --min-ibi and --max-ibi."
        )
    elif not series.kept.any():
        refusal = "No interval was kept. Check --start, --end and --clean."
    elif rejected > _MANY_REJECTED:
        warnings.append(
            f"{100 * rejected:.0f}% of the intervals were rejected; above 5%, read HRV with care."
        )
    found = Measurement(None, series, readings)
    return conclude(found, series.hrv(settings=settings), refusal, None, {}, warnings)
