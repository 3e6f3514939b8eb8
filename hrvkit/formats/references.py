"""Read a reference: a contact pulse or beats, on the video's clock."""

import json
import re
from pathlib import Path

import numpy as np

from hrvkit.arrays import Array
from hrvkit.errors import InputError
from hrvkit.formats.readers import input_kind, read_intervals, read_signal
from hrvkit.formats.table import parse_table
from hrvkit.formats.text import read_text
from hrvkit.model.pulse import Pulse
from hrvkit.model.series import IBISeries
from hrvkit.paths import local_path


def read_reference(path: Path, video: Path) -> Pulse | IBISeries | None:
    """Whichever of the two the file holds; None for an ECG."""
    name = local_path(path).name.lower()
    if is_ubfc_log(path):
        pulse, t_s = ubfc_rows(path)
        return _rising(t_s, pulse)
    if name.endswith(".xmp"):
        time_ms, pulse = parse_table(read_text(path), path.name).numbers([0, 3]).T
        return _rising((time_ms - time_ms[0]) / 1000, pulse)
    if name.endswith(".json") and video.is_dir():
        return _pure_log(path, video)
    if name.endswith("reference_ibi.csv") and len(read_text(path).split()) < 2:
        return IBISeries.joined([])  # a recording that is known to hold no pulse
    if (kind := input_kind(path)) == "ecg":
        return None
    if kind == "ppg":
        read = read_signal(path, "ppg").signal
        return Pulse(read.t_s, read.values[:, 0])
    found = read_intervals(path)
    return found.series if found.labelled else found.series.clean()


def is_ubfc_log(path: Path) -> bool:
    """Whether it has the name under which UBFC-rPPG logs a pulse and a time for each frame."""
    return path.name.lower().endswith("ground_truth.txt")


def ubfc_rows(path: Path) -> tuple[Array, Array]:
    """The pulse, and its uneven times from zero."""
    try:
        pulse, _, t_s = np.array([r.split() for r in read_text(path).strip().splitlines()], float)
        return pulse, t_s - t_s[0]
    except (ValueError, IndexError) as error:
        raise InputError(f"{path} is not three equal rows of numbers; copy it again") from error


def _pure_log(path: Path, frames: Path) -> Pulse:
    try:
        samples = json.loads(read_text(path))["/FullPackage"]
        first_ns = min(int(re.sub(r"\D", "", file.stem)) for file in frames.glob("Image*"))
        # As integers: a float cannot hold 19 digits.
        t_s = np.array([int(sample["Timestamp"]) - first_ns for sample in samples]) / 1e9
        return _rising(t_s, np.array([sample["Value"]["waveform"] for sample in samples], float))
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} has no readable /FullPackage; copy it again") from error


def _rising(t_s: Array, values: Array) -> Pulse:
    """Samples that share a time, as when a sensor sends a burst, count as their mean."""
    known = np.isfinite(t_s + values)
    times_s, place = np.unique(t_s[known], return_inverse=True)
    return Pulse(times_s, np.bincount(place, values[known]) / np.bincount(place))
