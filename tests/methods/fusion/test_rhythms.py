"""Hearts that are not calm: healthy ones get their HRV, irregular ones get none."""

import numpy as np
import pytest

import hrvkit
from hrvkit import Settings
from hrvkit.simulate.heart import blood_volume
from tests.support import BLOOD_RGB, SKIN_RGB, interval_error_ms, make_trace, measure, rate


def holds(estimate, true):
    return estimate.low <= true.value <= estimate.high


@pytest.mark.parametrize(
    "scene",
    [
        {"rhythm": "paced-breathing", "hr_bpm": 66, "rmssd_ms": 25},
        {"rhythm": "paced-breathing", "hr_bpm": 55, "rmssd_ms": 30, "seed": 1},
        {"rhythm": "abrupt-slowing", "hr_bpm": 62, "rmssd_ms": 45},
        {"rhythm": "abrupt-slowing", "hr_bpm": 75, "rmssd_ms": 30, "seed": 2},
        {"rhythm": "stand-up", "hr_bpm": 64, "rmssd_ms": 25},
        {"hr_bpm": 50, "rmssd_ms": 150},
    ],
    ids=str,
)
def test_wide_swings_are_measured_whole(scene):
    trace, truth = make_trace(duration_s=70, noise=0.15, **scene)
    result, true = measure(trace), truth.hrv()
    assert result.quality["status"] == "ok" and not result.quality["premature_beats"]
    assert result.ibi.kept.mean() > 0.97
    assert interval_error_ms(result.ibi, truth) < 13
    for name in ("rmssd_ms", "sdnn_ms"):
        assert result.metrics[name].value == pytest.approx(true[name].value, abs=3, rel=0.07)
        assert holds(result.metrics[name], true[name])


def test_the_window_rules_are_strict_once_the_user_sets_them():
    trace, _ = make_trace(rhythm="abrupt-slowing", hr_bpm=62)
    assert "far from median" not in measure(trace).ibi.reason
    assert "far from median" in measure(trace, max_deviation_pct=20).ibi.reason
    assert "far from median" in measure(trace, "pca").ibi.reason
    assert Settings().max_deviation_pct == 20 and not Settings().strict_rules
    assert Settings(min_retained_pct=30).strict_rules


@pytest.mark.parametrize("noise", [0.03, 0.3])
@pytest.mark.parametrize("rhythm", ["fibrillation", "bigeminy", "frequent-ectopy"])
def test_an_irregular_rhythm_gets_its_true_rate_or_none(rhythm, noise):
    trace, truth = make_trace(rhythm=rhythm, duration_s=60, noise=noise, rmssd_ms=20)
    result = measure(trace)
    assert result.metrics["rmssd_ms"].value is None
    assert result.quality["irregular"] and "not a diagnosis" in result.quality["reason"]
    if noise < 0.1 or rate(result):
        assert rate(result) == pytest.approx(60_000 / truth.ibi_ms.mean(), abs=2)


@pytest.mark.parametrize("seed", range(4))
def test_a_jolt_is_no_premature_beat(seed):
    trace, truth = make_trace(noise=0.5, rmssd_ms=20, seed=seed)
    for beat_s in truth.t_s[[10, 25, 40]]:
        jolt = np.exp(-(((trace.t_s - beat_s + 0.2) / 0.12) ** 2))
        trace.rgb[:] -= (jolt[:, None, None] * [0.9, 2, 1.1]).astype(np.float32)
    result = measure(trace)
    assert not result.quality["premature_beats"] and not result.quality["irregular"]
    assert holds(result.metrics["mean_hr_bpm"], truth.hrv()["mean_hr_bpm"])


@pytest.mark.parametrize("seed", range(4))
def test_a_faint_pulse_has_its_rate_inside_the_interval(seed):
    trace, truth = make_trace(noise=1.4, duration_s=70, rmssd_ms=60, seed=seed)
    assert holds(measure(trace).metrics["mean_hr_bpm"], truth.hrv()["mean_hr_bpm"])


def test_a_pulse_is_found_under_a_stronger_sway_of_like_colour():
    trace, truth = make_trace(noise=0.3, duration_s=70, hr_bpm=84, rmssd_ms=25)
    sway = np.sin(2 * np.pi * (1.05 * trace.t_s + 0.3 * np.sin(0.4 * trace.t_s)))
    sides = np.array([1.0, 0.6, -0.3, 0.9])[:, None] * [0.4, 0.9, 0.5]
    trace.rgb[:] += (sway[:, None, None] * sides).astype(np.float32)
    assert rate(measure(trace)) == pytest.approx(truth.hrv()["mean_hr_bpm"].value, abs=1)


@pytest.mark.parametrize("case", ["welltory-01", "welltory-07", "welltory-17"])
def test_real_fingertips_agree_with_a_strap(data, case):
    result = hrvkit.process_trace(data / "finger" / case / "trace.csv")
    strap = hrvkit.read_ibi(data / "finger" / case / "reference_ibi.csv").hrv()
    assert holds(result.metrics["rmssd_ms"], strap["rmssd_ms"])
    assert not result.quality["premature_beats"]


@pytest.mark.parametrize("seed", range(4))
def test_a_mild_fibrillation_in_noise_gets_no_rmssd(seed):
    rng = np.random.default_rng(seed)
    beats_s = np.cumsum(0.67 * rng.lognormal(0, 0.16, 130)) - 3
    t_s = np.arange(75 * 30) / 30
    rgb = SKIN_RGB * (1 - 0.005 * blood_volume(t_s, beats_s, rng)[:, None] * BLOOD_RGB)
    result = hrvkit.process_trace(rgb + rng.normal(0, 0.27, rgb.shape), fps=30)
    assert result.quality["irregular"]
    assert result.metrics["rmssd_ms"].value is None
