"""The tables of docs/accuracy.md for video and contact pulse.

python benchmarks/accuracy.py WORK [--seeds 1 2] [--data DATA]

WORK keeps the rendered videos and their traces between runs. DATA holds the real sets, each a
folder that `hrvkit evaluate` reads.
"""

import argparse
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from rendered import render
from scorer import figures, print_table, recordings_in, score_one

from hrvkit.formats.cells import write_rows
from hrvkit.methods.registry import find_recipe
from hrvkit.simulate.render import Film

REAL = ("video", "trace", "finger", "ppg")
LABELS = {
    "recordings": "Recordings with a sinus rhythm",
    "hr_refused": "Heart rate withheld",
    "hr_wrong": "Heart rate off by over 5 bpm",
    "hrv_refused": "RMSSD withheld",
    "coverage": "Share of the time in kept intervals",
    "hr_mae_bpm": "Heart rate, bpm",
    "ibi_mae_ms": "Interval, ms",
    "floor_mae_ms": "The same for the true 9-beat average",
    "sdnn_mae_ms": "SDNN, ms",
    "rmssd_mae_ms": "RMSSD, ms",
    "rmssd_inside": "Share of its 95% CIs that hold the reference",
    "rmssd_width_ms": "Their width, ms",
    "data_share": "Share of RMSSD that rests on the data",
    "ln_hf_mae": "ln HF",
    "ln_hf_inside": "Share of its 95% CIs that hold the reference",
    "irregular_given": "Irregular rhythms given an RMSSD",
    "pulseless_given": "Pulseless videos given a heart rate",
}


def scored(folders, work, *recipe):
    with Pool() as pool:
        return {
            folder.name: pool.starmap(
                score_one, [(one, work / "traces", *recipe) for one in recordings_in(folder)], 1
            )
            for folder in folders
        }


def print_figures(title, rows):
    found = [figures(some) for some in rows.values()]
    print_table([[title, *rows], *([label, *(f[n] for f in found)] for n, label in LABELS.items())])


def print_breathing(rows, scenes):
    true = {name: Film(scene).breathing_per_min for name, scene in scenes.items()}
    live = [row for row in rows["rendered"] if row["status"] != "refused"]
    errors = [abs(r["breaths"] - true[r["recording"]]) for r in live if r["breaths"]]
    print(f"Breathing, rendered: {len(errors)} of {len(live)} given;", end=" ")
    print(f"mean error {np.mean(errors):.2f} a minute, largest {max(errors):.2f}")
    if "video" in rows:
        print("Breathing, video:", [row["breaths"] for row in rows["video"]])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=[101])
    parser.add_argument("--data", type=Path)
    args = parser.parse_args()
    folder = args.work / "-".join(map(str, args.seeds)) / "rendered"
    scenes = render(folder, args.seeds)
    real = [args.data / name for name in REAL] if args.data else []
    rows = scored([*real, folder], args.work)
    write_rows(args.work / "recordings.csv", [row for some in rows.values() for row in some])
    print_figures("`fusion` on", rows)
    print_breathing(rows, scenes)
    if real:
        unchecked = find_recipe("pca", unchecked=True)
        print_figures("`pca --unchecked` on", scored(real[:2], args.work, unchecked))
