import csv
from datetime import datetime, timedelta

import cv2
import numpy as np
import pytest

import hrvkit
from hrvkit.formats.frame_log import read_frame_log
from tests.support import clip, encode, rate

T_S = np.cumsum(np.r_[0, np.random.default_rng(0).uniform(0.02, 0.05, 99)]).round(3)
START = datetime(2026, 3, 1, 23, 59, 58)


def lines(pattern, values, header=""):
    return header + "".join(pattern.format(v, n=n) + "\n" for n, v in enumerate(values))


LOGS = {
    "seconds": lines("{:.3f}", T_S + 12),
    "ms": lines("{:.0f}", 1000 * T_S),
    "us": lines("{n},{:.0f}", 1e6 * T_S, "frame,timestamp\n"),
    "empty rows": lines("{n},{:.3f}", T_S, "frame,time_s\n") + ",\n,\n",
    "bare counter": lines("{n} {:.3f}", T_S),
    "unix ns": lines("{}", [1_770_000_000 * 10**9 + round(t * 1e9) for t in T_S]),
    "decimal comma": lines("{n};{:.3f}", T_S, "Bild;Zeit (s)\n").replace(".", ","),
    "iso": lines("{:%Y-%m-%dT%H:%M:%S.%f}", [START + timedelta(seconds=t) for t in T_S]),
    "past midnight": lines("{:%H:%M:%S.%f}", [START + timedelta(seconds=t) for t in T_S]),
    "mkvmerge": lines("{:.3f}", 1000 * T_S, "# timecode format v2\n"),
}


@pytest.mark.parametrize("name", LOGS)
def test_any_unit_or_clock(tmp_path, name):
    (tmp_path / "times.csv").write_text(LOGS[name])
    assert read_frame_log(tmp_path / "times.csv").t_s == pytest.approx(T_S, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (lines("{}", range(100)), "no column of times"),
        (lines("{:.3f}", np.r_[T_S, T_S]), "backwards at frame 101"),
        (lines("{:.1f}", T_S), "rounded"),
    ],
)
def test_a_log_that_cannot_serve_is_refused(tmp_path, text, words):
    (tmp_path / "times.csv").write_text(text)
    with pytest.raises(hrvkit.InputError, match=words):
        read_frame_log(tmp_path / "times.csv")


@pytest.fixture(scope="module")
def hasty(tmp_path_factory):
    """A video that claims 20 fps, and was taken at 15."""
    folder, (t_s, frames, _) = tmp_path_factory.mktemp("lab"), clip()
    times = [START + timedelta(seconds=t) for t in t_s]
    (folder / "times.csv").write_text(lines("{:%Y-%m-%d %H:%M:%S.%f}", times, "time\n"))
    return encode(folder / "vid.mp4", 0.75 * t_s, frames)


def test_the_log_times_the_video_and_places_events(run, hasty, tmp_path):
    (tmp_path / "events.csv").write_text("label,start,end\nrest,00:00:00,00:00:08\n")
    options = ["--timestamps", hasty.with_name("times.csv"), "--events", "events.csv"]
    assert run("process", hasty, *options, "--out", "r", "--no-report").code == 0
    result = hrvkit.load(tmp_path / "r")
    assert rate(result) == pytest.approx(clip()[2], abs=1.5)
    assert (result.segments[0].start_s, result.segments[0].end_s) == (2, 10)


def test_the_log_times_a_folder_of_images(tmp_path):
    for number, image in enumerate(clip()[1][:100]):
        cv2.imwrite(str(tmp_path / f"{number}.bmp"), image[..., ::-1])
    (tmp_path / "times.txt").write_text(LOGS["ms"])
    result = hrvkit.process_video(tmp_path, timestamps=tmp_path / "times.txt")
    assert result.trace.t_s == pytest.approx(T_S)


def test_counts_must_agree_but_for_the_last_frames(hasty, tmp_path):
    t_s, log = clip()[0], tmp_path / "times.txt"
    np.savetxt(log, t_s[:-1])
    assert (
        "matched from the first" in hrvkit.process_video(hasty, timestamps=log, end_s=1).warnings[0]
    )
    np.savetxt(log, t_s[:-10])
    with pytest.raises(hrvkit.InputError, match="180 frames, and its timestamps are 170"):
        hrvkit.process_video(hasty, timestamps=log)


def test_evaluate_takes_the_times_of_ubfc(run, hasty, tmp_path):
    (person := tmp_path / "ubfc" / "subject1").mkdir(parents=True)
    (person / "vid.mp4").write_bytes(hasty.read_bytes())
    t_s, _, hr_bpm = clip()
    np.savetxt(person / "ground_truth.txt", [np.sin(2 * np.pi * hr_bpm / 60 * t_s), 0 * t_s, t_s])
    run("evaluate", "ubfc", "--method", "fusion", "--out", "e", "--no-report")
    row = next(csv.DictReader((tmp_path / "e" / "recordings.csv").read_text().splitlines()))
    assert float(row["mean_hr_bpm"]) == pytest.approx(hr_bpm, abs=1.5)
