"""RMSSD from bare intervals against that of labelled beats: python benchmarks/cleaning.py MITDB"""

import sys
from pathlib import Path

import numpy as np

import hrvkit

RECORDS = [100, 108, 111, 113, 115, 117, 122, 124, 209, 212, 220, 231]

records = [hrvkit.read_ibi(Path(sys.argv[1]) / f"{number}.atr") for number in RECORDS]
true_ms = np.array([record.hrv()["rmssd_ms"].value for record in records])
bare = [hrvkit.IBISeries.from_intervals(record.ibi_ms, unit="ms") for record in records]
print("| `--clean` | mean error, ms | worst |\n|---|---|---|")
for method in ("auto", "median20", "lipponen", "none"):
    errors_ms = abs(np.array([s.clean(method).hrv()["rmssd_ms"].value for s in bare]) - true_ms)
    print(f"| `{method}` | {errors_ms.mean():.1f} | {errors_ms.max():.1f} |")
