"""The size, colour and tails of the timing noise in real faces, against their finger pulses.

python benchmarks/beat_noise.py WORK DATA/video DATA/trace
"""

import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.stats import kurtosis
from scorer import measured, print_table, recordings_in

from hrvkit.arrays import runs
from hrvkit.study.agreement.clock import on_own_clock
from hrvkit.study.agreement.scores import paired_rows
from hrvkit.study.evaluation.scoring import clocks_of

EDGES = (0.03, 0.12, 0.2, 0.3, 0.51)  # in cycles per beat
_LEAST_RUN = 25


def errors(recording, traces):
    """Each raw interval's error, NaN where it has no partner, and the stated noise of its beat."""
    result, reference = measured(recording, traces)
    series = result.ibi
    reference = on_own_clock(reference, clocks_of(series, reference))
    rows, partners = paired_rows(series, reference)
    error_ms = np.full(len(series), np.nan)
    error_ms[rows] = series.raw_ibi_ms[rows] - reference.ibi_ms[partners]
    return np.where(series.adjacent, error_ms, np.nan), series.raw_beat_sd_ms


def describe(error_ms, sd_ms):
    """The noise, its true over its stated variance overall and in each band, and its kurtosis."""
    scaled = (error_ms[1:] / np.hypot(sd_ms[1:], sd_ms[:-1]))[np.isfinite(error_ms[1:])]
    cycles, ratios = [], []
    for run in runs(np.isfinite(error_ms)):
        if (count := run.stop - run.start) >= _LEAST_RUN:
            taper, own = np.sin(np.linspace(0, np.pi, count)), np.fft.rfftfreq(count)[1:]
            white = 4 * np.sin(np.pi * own) ** 2 * np.sum((sd_ms[run] * taper) ** 2)
            cycles += own.tolist()
            ratios += (abs(np.fft.rfft(error_ms[run] * taper)[1:]) ** 2 / white).tolist()
    band = np.digitize(cycles, EDGES)
    bands = [np.mean(np.array(ratios)[band == n]) if ratios else np.nan for n in range(1, 5)]
    return [np.nanmedian(sd_ms), np.mean(scaled**2), *bands, kurtosis(scaled)]


if __name__ == "__main__":
    work, *folders = map(Path, sys.argv[1:])
    bands = [f"{low}-{min(high, 0.5)}" for low, high in pairwise(EDGES)]
    rows = [["Median of", "Stated noise, ms", "Variance ratio", *bands, "Excess kurtosis"]]
    for folder in folders:
        found = [describe(*errors(one, work / "traces")) for one in recordings_in(folder)]
        rows.append([f"`{folder.name}`", *np.nanmedian(found, axis=0).tolist()])
    print_table(rows)
