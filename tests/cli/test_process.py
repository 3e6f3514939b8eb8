import json
import re
import subprocess
import sys

import pytest


def test_summary_and_default_folder(run, trace_file, tmp_path):
    done = run("process", trace_file, "--no-report")
    assert (done.code, done.err) == (0, "")
    assert re.search(r"Heart rate +7\d\.\d bpm +95%", done.out)
    assert (tmp_path / "colours-hrvkit" / "summary.json").exists()


def test_json_is_all_that_stdout_holds(run, video, tmp_path):
    done = run("process", video, "--json", "--out", "r", "--set", "step_s=1", "--no-report")
    summary = json.loads(done.out)
    assert summary == json.loads((tmp_path / "r" / "summary.json").read_text())
    assert (summary["format"], summary["settings"]["step_s"]) == (1, 1)
    assert set(summary["metrics"]["rmssd_ms"]) == {"value", "withheld"}


def test_refusal_exits_3_and_still_saves(run, video, tmp_path):
    done = run("process", "video", video, "--end", 3, "--out", "r", "--quiet", "--no-report")
    assert (done.code, done.out) == (3, "")
    assert "too short" in done.err
    assert "too short" in (tmp_path / "r" / "summary.json").read_text()


@pytest.mark.parametrize(
    "options",
    [
        ["--method", "magic"],
        ["--set", "window_s=0"],
        ["--set", "window_s=long"],
        ["--set", "colour=red"],
        ["--start", "5", "--end", "2"],
        ["--start", "500"],
        ["--start", "nan"],
        ["--fps", "0"],
        ["--roi", "1,2,3,4"],
        ["--out", __file__],
    ],
    ids=" ".join,
)
def test_bad_usage_is_one_line_and_exit_2(run, trace_file, tmp_path, options):
    done = run("process", trace_file, *options)
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)
    assert not list(tmp_path.iterdir())


def test_help_imports_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "hrvkit", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "process" in done.stdout
    assert not re.search(r"\| +(numpy|scipy|pandas|cv2|av|dlib|matplotlib)\b", done.stderr)


def test_demo_measures_what_it_simulated(run):
    done = run("demo")
    assert done.code == 0 and "simulated" in done.out
    for label, tolerance in [("Heart rate", 0.5), ("RMSSD", 5)]:
        true, measured = re.search(rf"{label} +([\d.]+) \w+ +([\d.]+)", done.out).groups()
        assert float(measured) == pytest.approx(float(true), abs=tolerance)


def test_simulate_writes_beats_and_overwrites_nothing(run, tmp_path):
    assert run("simulate", "a.mp4", "--duration", 3, "--hr", 120, "--rmssd", 0).code == 0
    assert ",500.0,1" in (tmp_path / "a_reference_ibi.csv").read_text()
    again = run("simulate", "a.mp4", "--duration", 3)
    assert again.code == 2 and "exists" in again.err
