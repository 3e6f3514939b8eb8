"""Score data sets with the code of `hrvkit evaluate`, and count the confident wrong answers."""

import os

os.environ.setdefault("OMP_NUM_THREADS", "1")  # one recording to a core


import numpy as np

import hrvkit
from hrvkit.formats.datasets import Recording, find_recordings
from hrvkit.methods.registry import find_recipe
from hrvkit.pipeline.request import Request, VideoOptions
from hrvkit.study.evaluation.dataset import footage_of_recording
from hrvkit.study.evaluation.reference import reference_beats
from hrvkit.study.evaluation.scoring import clocks_of, score, summarise

FUSION = find_recipe("fusion")
_LEAST_SINUS_SHARE = 0.65  # of a reference's intervals; with fewer the rhythm has no HRV
_WRONG_BPM = 5


def recordings_in(folder):
    """Those that `evaluate` finds, or else the contact pulses named ppg.csv."""
    pulses = sorted(folder.glob("*/ppg.csv"))
    references = [(path.with_name("reference_ibi.csv"),) for path in pulses]
    found = [
        Recording(p.parent.name, "", "", p, r) for p, r in zip(pulses, references, strict=True)
    ]
    return found or find_recordings(folder)[0]


def measured(recording, traces, recipe=FUSION):
    """The result and its reference. A video is decoded once, into the folder `traces`."""
    reference = reference_beats(recording.references[0], recording.source)
    if recording.source.name == "ppg.csv":
        return hrvkit.process_ppg(recording.source), reference
    footage = footage_of_recording(recording, Request(), [recipe], VideoOptions(), traces)
    return footage.measure(recipe, {}), reference


def score_one(recording, traces, recipe=FUSION):
    """A row as in `evaluate`'s recordings.csv."""
    result, reference = measured(recording, traces, recipe)
    row = {"recording": recording.name, "breaths": result.metrics["breathing_rate_per_min"].value}
    row["data_share"] = result.metrics["rmssd_ms"].data_share
    if not len(reference) or reference.kept.mean() < _LEAST_SINUS_SHARE:
        return (
            row | score(result, None, ()) | {"kind": "irregular" if len(reference) else "pulseless"}
        )
    return row | score(result, reference, clocks_of(result.ibi, reference)) | {"kind": "sinus"}


def figures(rows):
    """`evaluate`'s summary of the sinus rhythms, and the counts of what must not happen."""
    sinus = [row for row in rows if row["kind"] == "sinus"]

    def given(kind, name):
        return sum(row[name] is not None for row in rows if row["kind"] == kind)

    def mean(name):
        known = [row[name] for row in sinus if row.get(name) is not None]
        return float(np.mean(known)) if known else None

    return summarise(sinus) | {
        "floor_mae_ms": mean("floor_mae_ms"),
        "data_share": mean("data_share"),
        "hr_inside": mean("hr_inside"),
        "hr_wrong": sum(abs(row["hr_error_bpm"] or 0) > _WRONG_BPM for row in sinus),
        "irregular_given": given("irregular", "rmssd_ms"),
        "pulseless_given": given("pulseless", "mean_hr_bpm"),
    }


def print_table(rows):
    """Rows of cells as Markdown. The first is the header."""

    def text(cell):
        return "" if cell is None else f"{cell:.2f}" if isinstance(cell, float) else str(cell)

    lines = ["| " + " | ".join(map(text, row)) + " |" for row in rows]
    print(lines[0], "|---" * len(rows[0]) + "|", *lines[1:], "", sep="\n", flush=True)
