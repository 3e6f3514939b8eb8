"""What `hrvkit live` shows while it runs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from hrvkit.cli.printing import say, value_cells
from hrvkit.hrv.catalogue import BREATHING_RATE
from hrvkit.live.session import LiveReading

_BARS = "▁▂▃▄▅▆▇█"
_SHOWN_S, _SHOWN_COLUMNS = 6.0, 64
_OPENING = "Face the camera and hold still for the first reading. Ctrl-C stops and saves."


@contextmanager
def dashboard(quiet: bool) -> Iterator[Callable[[LiveReading], None]]:
    """Yield a function that shows a reading: in place on a terminal, else a line for each."""
    if quiet:
        yield lambda _: None
    elif not sys.stderr.isatty():
        say(_OPENING, err=True)
        yield lambda reading: say(
            "  ".join(" ".join(row.split()) for row in _rows(reading)), err=True
        )
    else:
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        with Live(
            _OPENING, console=Console(stderr=True), auto_refresh=False, transient=True
        ) as view:

            def show(reading: LiveReading) -> None:
                time, rate, *rest = _rows(reading)
                lines = [time, rate, f"Pulse       {_sparkline(reading)}", *rest]
                view.update(Text("\n".join(lines)), refresh=True)

            view.refresh()
            yield show


def _rows(reading: LiveReading) -> list[str]:
    rmssd, breaths = reading.metrics["rmssd_ms"], reading.metrics[BREATHING_RATE].value
    if reading.beat_noise_ms is None:
        quality = "no usable pulse"
    else:
        quality = f"beats timed to about {reading.beat_noise_ms:.0f} ms"
    rows = {
        "Time": f"{reading.end_s:.0f} s",
        "Heart rate": f"{reading.hr_bpm:.0f} bpm" if reading.hr_bpm else "-",
        "RMSSD": "  ".join(value_cells("rmssd_ms", rmssd)).strip()
        if reading.status == "ok"
        else "-",
        "Breathing": f"{breaths:.0f} /min" if breaths else "-",
        "Quality": quality,
    }
    return [f"{name:<12}{text}" for name, text in rows.items()] + list(reading.advice)


def _sparkline(reading: LiveReading) -> str:
    if reading.hr_bpm is None or not len(reading.pulse.t_s):
        return "-"
    t_s = np.linspace(reading.end_s - _SHOWN_S, reading.end_s, _SHOWN_COLUMNS)
    levels = np.interp(t_s, reading.pulse.t_s, reading.pulse.values)
    return "".join(_BARS[level] for level in (4 + 2.2 * levels).clip(0, 7).astype(int))
