from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hrvkit
from hrvkit.breathing.rate import breathing_rate
from hrvkit.breathing.shoulders import breathing_of
from hrvkit.model.trace import CHEST_RISE, ROOM_RISE, ColorTrace
from hrvkit.simulate.heart import smooth_noise
from hrvkit.simulate.render import Film
from hrvkit.simulate.scene import Scene
from tests.support import encode, interval_error_ms, make_breathing_trace

T_S = np.arange(900) / 10


def breaths_px(per_min):
    turn = 2 * np.pi * per_min / 60 * T_S
    return 0.6 * np.sin(turn) + 0.15 * np.sin(2 * turn + 1)


def rate_of(chest_px, room_px=np.nan, head_px=0):
    trace = ColorTrace(
        T_S,
        ("",),
        np.ones((len(T_S), 1, 3)),
        head={"head_y_px": 0 * T_S - head_px, "head_size_px": 0 * T_S + 60},
        motion={CHEST_RISE: 0 * T_S + chest_px, ROOM_RISE: 0 * T_S + room_px},
    )
    return breathing_rate(breathing_of(trace), 90)


@given(st.floats(5, 55), st.integers(0, 99))
def test_any_rate_under_drift(per_min, seed):
    drift_px = np.cumsum(np.random.default_rng(seed).normal(0, 0.015, len(T_S)))
    found = rate_of(breaths_px(per_min) + drift_px)
    assert found.value == pytest.approx(per_min, abs=0.4)
    assert found.low < per_min < found.high < found.low + 3


def test_shifts_of_posture_are_no_breaths():
    shifts_px = sum(by * np.tanh(2 * (T_S - at_s)) for at_s, by in [(15, 9), (40, -14), (66, 6)])
    assert rate_of(breaths_px(17) + shifts_px).value == pytest.approx(17, abs=0.5)


@pytest.mark.parametrize("seen_in", ["room_px", "head_px"])
def test_a_moving_camera_is_cancelled(seen_in):
    camera_px = 4 * smooth_noise(T_S, np.random.default_rng(0), 0.05, 3)
    found = rate_of(breaths_px(13) + 1.4 * camera_px, **{seen_in: camera_px})
    assert found.value == pytest.approx(13, abs=0.5)


@pytest.mark.parametrize("seed", range(5))
def test_sway_drift_and_a_rocking_camera_give_no_rate(seed):
    rng = np.random.default_rng(seed)
    steps = rng.normal(0, 0.1, len(T_S))
    for chest_px in (smooth_noise(T_S, rng, 0.03, 2), steps.cumsum(), steps.cumsum().cumsum()):
        assert "no clear breathing" in rate_of(chest_px).withheld
    assert rate_of(breaths_px(15), room_px=breaths_px(15)).value is None


@pytest.mark.parametrize("shake_px", [0, 2])
def test_a_video_gives_the_rate_only_with_the_chest_in_view(tmp_path, shake_px):
    size = {"width_px": 224, "height_px": 192, "fps": 15, "duration_s": 20, "pulse_pct": 3}
    film = Film(Scene(breathing_per_min=21, shake_px=shake_px, exposure_pct=2, **size))
    frames = list(film.frames())
    result = hrvkit.process_video(encode(tmp_path / "whole.mp4", film.t_s, frames))
    found = result.metrics["breathing_rate_per_min"]
    assert found.value == pytest.approx(film.breathing_per_min, abs=1.5)
    assert result.quality["breathing_source"] == "shoulders"
    true = np.interp(result.breathing.t_s, film.t_s, film.chest_rise)
    assert np.corrcoef(true, result.breathing.rise_pct)[0, 1] > 0.8

    close = encode(tmp_path / "close.mp4", film.t_s, [frame[:160] for frame in frames])
    assert "No chest" in hrvkit.process_video(close).metrics["breathing_rate_per_min"].withheld


def test_the_wave_is_saved_and_the_trace_repeats_the_result(tmp_path):
    result = hrvkit.process_trace(make_breathing_trace(breathing_per_min=16, noise=0.4)[0])
    result.save(tmp_path, report=True)
    loaded = hrvkit.load(tmp_path)
    for name, values in vars(result.breathing).items():
        assert np.array_equal(getattr(loaded.breathing, name), values, equal_nan=True)
    assert loaded.ibi == result.ibi
    assert loaded.ibi.hrv()["rmssd_ms"] == result.metrics["rmssd_ms"]
    assert hrvkit.process_trace(tmp_path / "trace.csv").metrics == result.metrics
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "rise and fall of the shoulders" in page
    assert page.index("Breathing rate") < page.index("Tachogram") < page.index("pNN50")


def test_the_chest_lets_the_intervals_be_timed_better():
    errors_ms = []
    for seed in range(3):
        trace, truth = make_breathing_trace(breathing_per_min=24, noise=0.7, seed=seed)
        results = (hrvkit.process_trace(one) for one in (trace, replace(trace, motion={})))
        errors_ms.append([interval_error_ms(result.ibi, truth) for result in results])
    with_ms, without_ms = np.mean(errors_ms, axis=0)
    assert with_ms < 0.85 * without_ms


@pytest.mark.parametrize("per_min", [6, 30])
def test_the_band_that_a_warning_names_holds_the_breathing(run, tmp_path, per_min):
    trace, _ = make_breathing_trace(breathing_per_min=per_min, duration_s=60, hr_bpm=85)
    result = hrvkit.process_trace(trace)
    result.save(tmp_path / "first")
    (warning,) = (text for text in result.warnings if "outside the HF band" in text)
    band = warning.split("--band ")[1].split()[0]
    done = run("process", "first/trace.csv", "--band", band, "--out", "wide", "--no-report")
    assert "outside the HF band" not in done.err
    wide = hrvkit.load(tmp_path / "wide")
    assert wide.metrics["hf_ms2"].value > 2 * result.metrics["hf_ms2"].value
