"""A reported number."""

from dataclasses import dataclass
from textwrap import shorten

_REASON_CHARS = 120


@dataclass(frozen=True, repr=False)
class Estimate:
    """A value with its 95% interval, where one is estimated, or the reason why there is none.

    `uncorrected` is the value before timing noise was taken out of it. `data_share`, from 0 to 1,
    is how far a metric of quick variability rests on the data, and not on the rhythm model's prior.
    Where almost none does, there is no value, and `high` is an upper bound.
    """

    value: float | None
    low: float | None = None
    high: float | None = None
    withheld: str | None = None
    uncorrected: float | None = None
    data_share: float | None = None

    def __repr__(self) -> str:
        if self.value is None:
            bound = "" if self.high is None else f"under {self.high:.5g}, "
            return f"Estimate({bound}withheld={shorten(self.withheld or '', _REASON_CHARS)!r})"
        bounds = "" if None in (self.low, self.high) else f", 95% {self.low:.5g} to {self.high:.5g}"
        return f"Estimate({self.value:.5g}{bounds})"
