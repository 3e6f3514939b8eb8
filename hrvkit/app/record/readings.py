"""What a worker makes of a recording that is still running."""

from hrvkit.hrv.catalogue import BREATHING_RATE
from hrvkit.live.session import reading_of
from hrvkit.live.tape import measure_hurriedly
from hrvkit.model.estimate import Estimate
from hrvkit.model.progress import Progress
from hrvkit.model.trace import ColorTrace
from hrvkit.settings import Settings


def read_now(trace: ColorTrace, _: Progress) -> dict[str, object]:
    """The rates, and the pulse of the last window. A pulse that is doubted is not shown."""
    settings = Settings()
    reading = reading_of(trace, max(0, trace.t_s[-1] - settings.window_s), settings)
    pulse = reading.pulse if reading.hr_bpm else reading.pulse.between(0, 0)
    news: dict[str, object] = {
        "hr_bpm": reading.hr_bpm,
        "breathing": vars(reading.metrics[BREATHING_RATE]),
        "pulse": [pulse.t_s.round(3).tolist(), pulse.values.round(3).tolist()],
    }
    is_all_so_far = trace.t_s[0] == 0
    return news | (_rmssd(trace, reading.metrics["rmssd_ms"]) if is_all_so_far else {})


def read_so_far(trace: ColorTrace, _: Progress) -> dict[str, object]:
    """RMSSD since the start."""
    return _rmssd(trace, measure_hurriedly(trace, Settings()).metrics["rmssd_ms"])


def _rmssd(trace: ColorTrace, estimate: Estimate) -> dict[str, object]:
    return {"rmssd": {"t_s": float(trace.t_s[-1]), **vars(estimate)}}
