"""What was released keeps working. The files in released/ are added to, and never remade."""

import inspect
import json
from pathlib import Path

import click
import numpy as np
import pytest

import hrvkit
from hrvkit.cli.main import cli

RELEASED = Path(__file__).parent / "released"
INTERFACE = json.loads((RELEASED / "interface.json").read_text())


@pytest.mark.parametrize("name", INTERFACE["python"])
def test_python_names_and_arguments(name):
    found = hrvkit
    for part in name.split("."):
        found = getattr(found, part)
    parameters = inspect.signature(found).parameters
    released = INTERFACE["python"][name].split()
    positional = released[: released.index("*")] if "*" in released else released
    assert list(parameters)[: len(positional)] == positional
    assert set(released) - {"*"} <= set(parameters)
    added = [parameters[key] for key in parameters.keys() - set(released)]
    assert all(parameter.default is not parameter.empty for parameter in added)


@pytest.mark.parametrize("name", INTERFACE["commands"])
def test_commands_and_flags(name):
    command = cli
    for part in name.split():
        command = command.commands[part]
    flags = {flag for p in command.params if isinstance(p, click.Option) for flag in p.opts}
    assert set(INTERFACE["commands"][name].split()) <= flags


@pytest.mark.parametrize("folder", sorted(RELEASED.glob("format-*")), ids=lambda path: path.name)
def test_saved_results_open_whole(folder, tmp_path):
    result, saved = hrvkit.load(folder), json.loads((folder / "summary.json").read_text())
    assert (result.measured or result).summary() | {"format": saved["format"]} == saved
    for name, rows in [
        ("ibi.csv", result.ibi),
        ("windows.csv", result.windows),
        ("pulse.csv", result.pulse.t_s),
        ("trace.csv", result.trace.t_s),
    ]:
        assert len(rows) == len((folder / name).read_text().splitlines()) - 1 > 0
    result.save(tmp_path, report=True)
    again = hrvkit.load(tmp_path)
    assert again.ibi == result.ibi
    assert np.array_equal(again.trace.rgb, result.trace.rgb, equal_nan=True)
    rate_bpm = hrvkit.process_trace(folder / "trace.csv").metrics["mean_hr_bpm"].value
    assert rate_bpm == pytest.approx(saved["metrics"]["mean_hr_bpm"]["value"], abs=1)


def test_saved_breathing_opens_whole():
    folder = RELEASED / "format-1-0.4.0"
    result = hrvkit.load(folder)
    rows = len((folder / "breathing_wave.csv").read_text().splitlines()) - 1
    assert len(result.breathing.t_s) == rows > 0
    assert np.isfinite(result.ibi.breath_cos).any() and result.segments[0].beat_noise_ms > 0


def test_saved_edits_open_whole():
    folder = RELEASED / "format-1-0.3.0"
    result, saved = hrvkit.load(folder), json.loads((folder / "edits.json").read_text())["summary"]
    assert result.summary() | {"format": saved["format"]} == saved
    assert (result.ibi.kept.sum(), result.measured.ibi.kept.sum()) == (11, 12)
    assert hrvkit.apply_edits(result.measured, folder / "edits.json").ibi == result.ibi
