"""All metrics of a day of beats, beside NeuroKit2's hrv_frequency alone.

python benchmarks/long_series.py nsr001.ecg PYTHON_WITH_NEUROKIT2
"""

import sys
import tempfile

from timing import run_process

NEUROKIT = """
import sys, neurokit2, numpy
ibi_ms = numpy.loadtxt(sys.argv[1])
neurokit2.hrv_frequency(numpy.cumsum(ibi_ms).round().astype(int), sampling_rate=1000)
"""
API = "import sys, hrvkit; hrvkit.read_ibi(sys.argv[1]).clean().hrv()"

source, other_python = sys.argv[1:]
with tempfile.TemporaryDirectory() as out:
    process = [sys.executable, "-m", "hrvkit", "process", "ibi", source, "--out", out]
    runs = {
        "`read_ibi(...).clean().hrv()`": run_process([sys.executable, "-c", API, source]),
        "`hrvkit process ibi --no-report`": run_process([*process, "--no-report"]),
        "NeuroKit2 `hrv_frequency`": run_process(
            [other_python, "-c", NEUROKIT, f"{out}/nn_ms.txt"]
        ),
    }
print("| process | s | against NeuroKit2 | peak MB |\n|---|---|---|---|")
for name, (wall_s, peak_mb) in runs.items():
    print(f"| {name} | {wall_s:.1f} | {wall_s / [*runs.values()][-1][0]:.2f} | {peak_mb:.0f} |")
