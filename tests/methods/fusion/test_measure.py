from dataclasses import replace

import numpy as np
import pytest

from hrvkit.beats.timing.spans import OVERLAP_S, SPAN_S, plan_spans
from hrvkit.model.trace import ColorTrace
from tests.support import interval_error_ms, make_trace, measure, rate


@pytest.mark.parametrize(
    "scene",
    [
        {"hr_bpm": 40, "rmssd_ms": 50, "noise": 0.02},
        {"hr_bpm": 60, "rmssd_ms": 100},
        {"hr_bpm": 75, "rmssd_ms": 10},
        {"hr_bpm": 200, "rmssd_ms": 4},
        {"fps": 15},
        {"fps": 120},
        {"regions": 1, "noise": 0.03},
        {"flicker_pct": 1, "background": True},
    ],
    ids=str,
)
def test_beats_and_hrv_match_the_truth(scene):
    trace, truth = make_trace(**{"noise": 0.05} | scene)
    result, true = measure(trace), truth.hrv()
    assert rate(result) == pytest.approx(true["mean_hr_bpm"].value, abs=1)
    assert interval_error_ms(result.ibi, truth) < 9
    for name in ("rmssd_ms", "sdnn_ms"):
        assert result.metrics[name].value == pytest.approx(true[name].value, abs=4, rel=0.13)


def test_beat_times_mark_the_upstroke_and_state_their_error():
    trace, truth = make_trace(noise=0.2)
    series = measure(trace).ibi
    offsets_s = series.t_s[:, None] - truth.t_s
    assert np.median(abs(offsets_s).min(axis=1)) < 0.02
    assert 0.5 < interval_error_ms(series, truth) / (0.8 * series.sd_ms.mean()) < 1.6


@pytest.mark.parametrize("hz", [0.75, 1.2, 3.0])
def test_a_noiseless_sine_is_neither_halved_nor_doubled(hz):
    t_s = np.arange(900) / 30
    rgb = 120 - np.sin(2 * np.pi * hz * t_s)[:, None, None] * [0.2, 0.6, 0.3]
    result = measure(ColorTrace(t_s, ("",), rgb))
    assert rate(result) == pytest.approx(60 * hz, abs=0.3)
    assert result.metrics["rmssd_ms"].high < 4


def test_premature_beats_are_flagged_not_smoothed():
    trace, truth = make_trace(premature_beats=3, rmssd_ms=25)
    result = measure(trace)
    flagged = result.ibi[result.ibi.reason == "premature beat"]
    early = truth[~truth.kept][::2]
    assert flagged.t_s == pytest.approx(early.t_s, abs=0.06)
    assert flagged.ibi_ms == pytest.approx(early.ibi_ms, abs=40)
    assert result.metrics["rmssd_ms"].value == pytest.approx(25, abs=6)


def test_weights_follow_change_and_seams_lose_no_beat():
    trace, truth = make_trace(duration_s=200, regions=2, noise=0.04)
    rgb, rng = trace.rgb.copy(), np.random.default_rng(0)
    rgb[:3000, 0] += rng.normal(0, 2, (3000, 3))
    rgb[3000:, 1] += rng.normal(0, 2, (3000, 3))
    series = measure(replace(trace, rgb=rgb)).ibi
    assert abs(len(series) - len(truth)) <= 2
    assert series.adjacent[1:].all()
    assert interval_error_ms(series[abs(series.t_s - 100) > 35], truth) < 10


def test_a_clean_pulse_is_kept_wherever_the_recording_ends():
    trace, _ = make_trace(duration_s=14, noise=0.01)
    for end_s in np.arange(12, 13, 0.1):
        assert measure(trace.between(0, end_s)).ibi.kept.all()


def test_spans_are_bounded_and_overlap():
    spans = np.array(plan_spans(make_trace(duration_s=600, regions=1, fps=10)[0], 0.35))
    assert np.diff(spans).max() <= SPAN_S
    assert spans[:-1, 1] - spans[1:, 0] == pytest.approx(OVERLAP_S)


def test_keyframes_once_a_second_are_no_pulse():
    trace, _ = make_trace(pulse_pct=0)
    age = (np.arange(len(trace.t_s)) % 30).astype(np.float32)
    pumped = trace.rgb + (0.03 * age)[:, None, None] * np.float32([0.4, 1, 0.6])
    result = measure(ColorTrace(trace.t_s, trace.regions, pumped, keyframe_age=age))
    assert result.quality["status"] == "refused"


def test_surroundings_cancel_light_that_a_frozen_wall_does_not_show():
    trace, truth = make_trace(noise=0.03)
    light = 1 + 0.004 * np.random.default_rng(1).standard_normal((len(trace.t_s), 1))
    # As after heavy compression, the pulse is left in the brightness alone.
    rgb = trace.rgb[..., 1:2] * light[:, None] * [1.3, 1, 0.9]
    wall = np.concatenate([rgb, np.full_like(rgb[:, :1], 100)], axis=1)
    around = ColorTrace(
        trace.t_s,
        (*trace.regions, "background"),
        wall,
        surroundings={"surround_0": 80 * light[:, 0]},
    )
    assert interval_error_ms(measure(around).ibi, truth) < 6
