"""What may be reported of a measurement."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from hrvkit.breathing.rate import breathing_rate
from hrvkit.hrv.catalogue import BREATHING_RATE, QUICK_METRICS, RATE_METRICS
from hrvkit.model.estimate import Estimate
from hrvkit.model.measurement import Measurement
from hrvkit.model.reading import Reading
from hrvkit.model.reasons import NO_PULSE, PREMATURE
from hrvkit.model.segment import Segment
from hrvkit.model.series import rows_between
from hrvkit.quality.rules import beat_noise_ms

OK, HR_ONLY, REFUSED = "ok", "hr_only", "refused"
UNCHECKED = (
    "Nothing was checked. These are the method's own numbers, and it may give them even where "
    "there is no pulse."
)


@dataclass(frozen=True)
class Judged:
    """A measurement and its metrics, with the reasons, if any, to withhold all or the HRV."""

    found: Measurement
    metrics: Mapping[str, Estimate]
    no_rate: str | None = None
    no_hrv: str | None = None
    warnings: tuple[str, ...] = ()
    irregular: bool = False  # whether the rhythm, and not the recording, is the reason
    figures: Mapping[str, float] = field(default_factory=dict)  # for `Result.quality`
    checked: bool = True
    bounded: bool = False  # whether the upper ends of the quick metrics hold, even if withheld

    @property
    def status(self) -> str:
        """`ok`, `hr_only` or `refused`."""
        return REFUSED if self.no_rate else HR_ONLY if self.no_hrv else OK

    @property
    def reason(self) -> str | None:
        """Why something is withheld."""
        return self.no_rate or self.no_hrv

    def reported(self) -> dict[str, Estimate]:
        """The metrics, with all that the verdict forbids withheld."""
        allowed = {OK: self.metrics, HR_ONLY: RATE_METRICS, REFUSED: ()}[self.status]
        withheld = Estimate(None, withheld=self.reason)
        metrics = {n: found if n in allowed else withheld for n, found in self.metrics.items()}
        if self.status == HR_ONLY and self.bounded:
            for name in QUICK_METRICS:
                own = self.metrics[name]
                metrics[name] = replace(withheld, high=own.high, data_share=own.data_share)
        if self.found.breathing is not None and self.status != REFUSED:
            t_s = self.found.ibi.t_s
            span_s = float(t_s[-1] - t_s[0]) if len(t_s) else 0.0
            metrics[BREATHING_RATE] = breathing_rate(self.found.breathing, span_s)
        return metrics

    def kept(self, segments: Iterable[Segment]) -> Measurement:
        """The measurement to save. In a refused one, only segments that stand keep their beats."""
        if not self.no_rate:
            return self.found
        unusable = np.ones(len(self.found.ibi), bool)
        for segment in segments:
            if segment.status != REFUSED:
                unusable[rows_between(self.found.ibi, segment.start_s, segment.end_s)] = False
        series = self.found.ibi.rejecting(unusable, NO_PULSE)
        return replace(self.found, ibi=series, readings=tuple(map(_blank, self.found.readings)))

    def record(self) -> dict[str, object]:
        """`Result.quality`."""
        series = self.found.ibi
        kept = series.kept & (not self.no_rate)
        metrics, source = (
            self.reported(),
            "intervals" if self.found.breathing is None else "shoulders",
        )
        optional = {
            "beat_noise_ms": None if self.no_rate else beat_noise_ms(series),
            "rmssd_data_share": metrics["rmssd_ms"].data_share,
            "breathing_source": metrics[BREATHING_RATE].value and source,
        }
        return {
            "status": self.status,
            "reason": self.reason,
            "intervals": len(series),
            "intervals_kept": int(kept.sum()),
            "irregular": self.irregular,
            "premature_beats": int(np.sum(series.reason == PREMATURE)),
            **({} if self.checked else {"checked": False}),
            **{name: round(float(value), 2) for name, value in self.figures.items()},
            **{name: value for name, value in optional.items() if value is not None},
        }


# Judges a whole measurement, or any part of it.
Judge = Callable[[Measurement], Judged]


def _blank(reading: Reading) -> Reading:
    return replace(reading, hr_bpm=None, mean_ibi_ms=None, intervals_kept=0, kept=False)
