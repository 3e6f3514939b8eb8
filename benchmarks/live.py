"""`hrvkit live` on a replayed video, beside the offline result: python benchmarks/live.py VIDEO"""

import resource
import subprocess
import sys
import tempfile
import time

import av
import numpy as np

import hrvkit

video = sys.argv[1]
with tempfile.TemporaryDirectory() as out:
    began_s = time.perf_counter()
    subprocess.run([sys.executable, "-m", "hrvkit", "live", video, "--out", out, "-q"], check=True)
    wall_s, frames = time.perf_counter() - began_s, hrvkit.load(out).input["frames"]
usage, offline = resource.getrusage(resource.RUSAGE_CHILDREN), hrvkit.process_video(video)
print(f"cores used: {(usage.ru_utime + usage.ru_stime) / wall_s:.2f}")
print(f"frames dropped: {offline.input['frames'] - frames}")

with av.open(video) as container, hrvkit.LiveSession() as session:
    pictures = ((f.time, f.to_ndarray(format="rgb24")) for f in container.decode(video=0))
    live_bpm = np.array([reading.hr_bpm for reading in session.readings(pictures)], float)
offline_bpm = np.array([window.hr_bpm for window in offline.windows], float)[: len(live_bpm)]
print(f"readings: {np.isfinite(live_bpm).sum()} of {len(live_bpm)}")
print(f"median difference from offline: {np.nanmedian(abs(live_bpm - offline_bpm)):.2f} bpm")
