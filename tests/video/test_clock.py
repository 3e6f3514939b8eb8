from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvkit.model.trace import ColorTrace
from hrvkit.simulate.capture import frame_times_s
from hrvkit.simulate.scene import Scene
from hrvkit.video.clock import on_sensor_clock
from tests.support import interval_error_ms, make_trace, measure


def arrival_s(t_s, late_s, seed=0):
    """Frames wait by chance, and none overtakes another."""
    queue_s = np.arange(len(t_s)) / 1000
    waits_s = np.random.default_rng(seed).exponential(late_s, len(t_s))
    return np.maximum.accumulate(t_s + waits_s - queue_s) + queue_s


def sampled_at(t_s):
    return ColorTrace(t_s, ("",), 100 + np.sin(7 * t_s)[:, None, None] * np.ones(3))


def test_late_stamps_do_not_reach_the_intervals():
    trace, truth = make_trace(noise=0.05)
    result = measure(replace(trace, t_s=arrival_s(trace.t_s, 0.03)))
    assert interval_error_ms(result.ibi, truth) < 7
    assert any("stamped on arrival" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(3))
def test_a_loop_that_falls_behind_catches_up_and_loses_frames(seed):
    true_s, stamps_s = frame_times_s(Scene(late_ms=130), np.random.default_rng(seed))
    assert len(true_s) < 1790 and np.std(stamps_s - true_s) > 0.03
    mended, _ = on_sensor_clock(replace(sampled_at(true_s), t_s=stamps_s))
    error_s = mended.t_s - true_s - np.median(mended.t_s - true_s)
    assert np.std(error_s) < 0.01
    assert np.mean(abs(error_s) < 0.002 + 4 * mended.time_sd_s) > 0.97


def test_such_a_loop_does_not_raise_rmssd():
    trace, truth = make_trace(noise=0.08, rmssd_ms=20, duration_s=60)
    true_s, stamps_s = frame_times_s(Scene(late_ms=130), np.random.default_rng(0))
    late = replace(trace, t_s=stamps_s, rgb=trace.rgb[np.rint(30 * true_s).astype(int)])
    found = measure(late).metrics["rmssd_ms"]
    assert found.value == pytest.approx(truth.hrv()["rmssd_ms"].value, abs=3)


def test_bursts_of_lost_frames_count_as_timing_noise():
    errors_ms = []
    for seed in range(4):
        trace, truth = make_trace(noise=0.08, rmssd_ms=30, duration_s=60, seed=seed)
        rng, kept = np.random.default_rng(seed), np.ones(1800, bool)
        for first in np.arange(30, 1750, 60) + rng.integers(40, size=29):
            kept[first : first + rng.integers(3, 9)] = False
        found = measure(replace(trace, t_s=trace.t_s[kept], rgb=trace.rgb[kept])).metrics[
            "rmssd_ms"
        ]
        true_ms = truth.hrv()["rmssd_ms"].value
        assert found.low < true_ms < found.high
        errors_ms.append(found.value - true_ms)
    assert np.mean(errors_ms) == pytest.approx(0, abs=3)


def test_lost_frames_stay_lost():
    true_s = np.delete(np.arange(1800) / 29.97, [300, 301, 700, 1300])
    mended, _ = on_sensor_clock(replace(sampled_at(true_s), t_s=arrival_s(true_s, 0.008)))
    assert np.std(mended.t_s - true_s) < 0.002


@pytest.mark.parametrize("kind", ["dropped", "halved", "gliding", "polled", "shaken", "rounded"])
def test_true_variable_rates_are_left_alone(kind):
    rng, even_s = np.random.default_rng(0), np.arange(1500) / 30
    t_s = {
        "dropped": even_s[rng.random(1500) > 0.3],
        "halved": np.r_[even_s[:700], even_s[700::2]],
        "gliding": np.cumsum(np.linspace(1 / 30, 1 / 17, 1500)),
        "polled": np.cumsum(rng.uniform(0.02, 0.06, 1500)),
        "shaken": even_s + rng.uniform(0, 0.025, 1500),
        "rounded": even_s.round(3),
    }[kind]
    assert np.array_equal(on_sensor_clock(sampled_at(t_s))[0].t_s, t_s)


@given(st.integers(2, 400), st.floats(1e-4, 0.2), st.integers(0, 99))
def test_mended_times_always_rise(count, late_s, seed):
    true_s = np.arange(count) / 30
    trace = replace(sampled_at(true_s), t_s=arrival_s(true_s, late_s, seed))
    assert (np.diff(on_sensor_clock(trace)[0].t_s) > 0).all()
