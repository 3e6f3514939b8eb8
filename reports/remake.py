"""Remake the example report and its picture: python reports/remake.py

The picture needs Chromium or Chrome on the PATH.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import hrvkit
from hrvkit.simulate.encode import write_simulation
from hrvkit.simulate.scene import Scene

HERE = Path(__file__).resolve().parent

with tempfile.TemporaryDirectory() as scratch:
    video = Path(scratch) / "simulated.mp4"
    write_simulation(Scene(duration_s=130, hr_bpm=66, seed=4), video)
    result = hrvkit.process_video(video, segments={"first": (0, 65), "second": (65, 130)})
    hrvkit.write_report(result, HERE / "example.html")
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if browser is None:
        sys.exit("no Chromium on the PATH, so example.png was not remade")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update", "--hide-scrollbars"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += [f"--user-data-dir={scratch}/profile", "--window-size=1000,978"]
    page, picture = (HERE / "example.html").as_uri(), f"--screenshot={HERE / 'example.png'}"
    subprocess.run([browser, *flags, picture, page], check=True, capture_output=True)
