"""RMSSD from bare intervals against that of the normal beats: python benchmarks/cleaning.py DATA"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import hrvkit

# The rule was written with the first records in view, and without the second. Paced ones have no
# normal beats to compare with.
DEVELOPED_ON = [100, 106, 108, 111, 113, 117, 122, 201, 203, 209, 222, 231, 233]
KEPT_ASIDE = [115, 119, 124, 207, 212, 214, 220, 228]
SINUS = ["kubios-input.txt", "plain-ms.txt", "indexed.csv", "time-and-interval-s.txt", "garmin.fit"]
METHODS = ("auto", "median20", "lipponen", "none")
ECTOPIC_SHARE, DRAWS = 0.02, 5
DATA = Path(sys.argv[1])


def labelled_record(number):
    """Two normal beats with flutter or lost signal between them make no normal interval."""
    series = hrvkit.read_ibi(DATA / "mitdb" / f"{number}.atr")
    return series.rejecting(series.ibi_ms > hrvkit.Settings().max_ibi_ms, "no interval")


def longest_smooth_run(name):
    """Nobody labelled these files, so take what has no step of over 30%."""
    series = hrvkit.read_ibi(DATA / "intervals" / name)
    rough = np.flatnonzero(abs(np.diff(np.log(series.ibi_ms))) > 0.3) + 1
    return series[max(np.split(np.arange(len(series)), rough), key=len)]


def with_ectopy(series, rng):
    """Beats 20 to 45% early, half of them with a pause that makes up for it."""
    ibi_ms, odd = series.ibi_ms.copy(), np.zeros(len(series), bool)
    count = max(1, round(ECTOPIC_SHARE * len(series)))
    for index in rng.choice(np.arange(3, len(series) - 3, 4), count, replace=False):
        early_ms = rng.uniform(0.2, 0.45) * ibi_ms[index]
        ibi_ms[index : index + 2] += -early_ms, early_ms * rng.choice([1, rng.uniform(0, 0.6)])
        odd[index : index + 2] = True
    return hrvkit.IBISeries.from_intervals(ibi_ms, unit="ms").rejecting(odd, "added")


def cell(labelled, method, path):
    errors_ms = []
    for series in labelled:
        np.savetxt(path, series.ibi_ms, "%.3f")
        found_ms = hrvkit.process_ibi(path, clean=method).metrics["rmssd_ms"].value
        if found_ms is not None:
            errors_ms.append(abs(found_ms - series.hrv()["rmssd_ms"].value))
    withheld = len(labelled) - len(errors_ms)
    return f"{np.mean(errors_ms):.1f} ({max(errors_ms):.0f})" + f", {withheld} withheld" * (
        withheld > 0
    )


rng = np.random.default_rng(1)
sets = {
    name: [labelled_record(number) for number in records]
    for name, records in [("Developed on", DEVELOPED_ON), ("Kept aside", KEPT_ASIDE)]
}
sinus = [longest_smooth_run(name) for name in SINUS]
sets["Added ectopy"] = [with_ectopy(series, rng) for series in sinus for _ in range(DRAWS)]
print("| `--clean` |", *(f"{name}, {len(found)} |" for name, found in sets.items()))
print("|---" * (len(sets) + 1) + "|")
with tempfile.TemporaryDirectory() as scratch:
    for method in METHODS:
        cells = [cell(found, method, Path(scratch) / "bare.txt") for found in sets.values()]
        print(f"| `{method}` |", *(f"{text} |" for text in cells))
