from dataclasses import replace

import numpy as np
import pytest

from hrvkit import Estimate
from hrvkit.methods.fusion import presence
from hrvkit.model.measurement import Evidence, Measurement
from hrvkit.model.source import VideoFacts
from hrvkit.model.trace import ColorTrace
from hrvkit.quality.advice import advice
from hrvkit.quality.method import too_noisy
from hrvkit.quality.rules import beats_not_timed
from hrvkit.video.regions import POSE_NAMES
from tests.support import make_trace, measure, rate


def assert_refused(result, word):
    assert result.quality["status"] == "refused"
    assert word in result.quality["reason"]
    assert all(e.value is None and e.withheld for e in result.metrics.values())
    assert not result.ibi.kept.any()
    assert all(reading.hr_bpm is None for reading in result.windows)


@pytest.mark.parametrize("method", ["fusion", "pca"])
@pytest.mark.parametrize("seed", range(3))
def test_no_pulse_no_heart_rate(method, seed):
    assert_refused(measure(make_trace(pulse_pct=0, seed=seed)[0], method), "No pulse")


@pytest.mark.parametrize("method", ["fusion", "pca"])
def test_a_flickering_light_is_no_pulse(method):
    trace, _ = make_trace(pulse_pct=0, flicker_pct=1, background=True)
    assert_refused(measure(trace, method), "flickers 10")


def test_a_method_that_follows_the_light_is_refused():
    assert_refused(measure(make_trace(flicker_pct=2, background=True)[0], "pca"), "light")


def test_a_faint_pulse_gives_a_rate_but_no_hrv():
    trace, truth = make_trace(noise=1.6, duration_s=80)
    result = measure(trace)
    assert result.quality["status"] == "hr_only"
    assert rate(result) == pytest.approx(truth.hrv()["mean_hr_bpm"].value, abs=2)
    assert "too coarse for HRV" in result.metrics["rmssd_ms"].withheld


def test_hopeless_recordings_say_why():
    assert_refused(measure(make_trace(duration_s=6)[0]), "too short")
    assert_refused(measure(make_trace(fps=5)[0]), "frame rate")
    trace, _ = make_trace()
    assert_refused(measure(replace(trace, rgb=np.full_like(trace.rgb, 100))), "stands still")
    assert_refused(measure(replace(trace, rgb=trace.rgb * np.nan)), "No face")
    assert_refused(measure(trace.between(0, 0)), "too short")


def test_advice_names_what_to_change():
    t_s = np.arange(300) / 15
    pose = np.zeros((300, 6))
    pose[:, 0], pose[:, 3] = 9 * np.sin(3 * t_s), 25
    rgb = np.full((300, 1, 3), [50, 30, 20.0])
    trace = ColorTrace.with_columns(t_s, ("cell00",), rgb, POSE_NAMES, pose)
    text = advice(trace, VideoFacts(bits_per_pixel=0.02))
    for word in ("add light", "movement", "face size", "Compression", "frame rate", "a minute"):
        assert word in text


def test_a_wide_interval_does_not_excuse_a_noisy_method():
    fused = {"rmssd_ms": Estimate(33, 24, 55), "sdnn_ms": Estimate(30, 25, 36)}

    def objection(rmssd_ms, sdnn_ms):
        own = {"rmssd_ms": Estimate(rmssd_ms), "sdnn_ms": Estimate(sdnn_ms)}
        return too_noisy(own, fused)

    assert "swamps" in objection(73, 50)
    assert "miscounts" in objection(40, 280)
    assert objection(45, 40) is None


@pytest.mark.parametrize(("log_odds", "withheld"), [(30, True), (300, False)])
def test_a_barely_shown_pulse_gives_no_hrv(log_odds, withheld):
    result = measure(make_trace()[0])
    fused = Measurement(None, result.ibi, (), Evidence(log_odds, 5.0, ()))
    assert bool(beats_not_timed(fused, result.metrics)) == withheld


def mask_with(pattern, turns):
    """A pulseless grid of patches, each changing in blood's colour by its own complex share."""
    trace, _ = make_trace(pulse_pct=0, regions=12, background=True)
    change = (np.exp(2j * np.pi * turns(trace.t_s))[:, None] * pattern).real
    trace.rgb[:, :12] += (change[..., None] * [0.5, 1, 0.55]).astype(np.float32)
    return trace


def test_a_nodding_mask_has_no_pulse():
    def turns(t_s):
        return 1.5 * t_s + 0.2 * np.sin(0.3 * t_s)

    trace = mask_with(np.linspace(-0.6, 1, 12), turns)
    pose = np.tile([100.0, 100, 0, 60, 0, 0], (len(trace.t_s), 1))
    pose[:, :2] += np.random.default_rng(0).normal(0, 0.05, (len(pose), 2))
    # A quarter of a turn late, so that the pose cannot simply be subtracted.
    pose[:, 1] += 2 * np.sin(2 * np.pi * turns(trace.t_s))
    assert_refused(
        measure(replace(trace, head=dict(zip(POSE_NAMES, pose.T, strict=True)))), "movement"
    )


def test_a_lamps_bands_on_a_mask_are_no_pulse_though_the_wall_shows_none():
    trace = mask_with(np.exp(2j * np.pi * np.linspace(0, 0.7, 12)), lambda t_s: 1.6 * t_s)
    assert_refused(measure(trace), "light")


def test_a_throbbing_red_light_is_no_fingertip_pulse():
    t_s = np.arange(1200) / 30
    glow = (1 + 0.02 * np.sin(2 * np.pi * 1.3 * t_s))[:, None, None] * [200, 30, 10]
    noise = np.random.default_rng(0).normal(0, 0.05, glow.shape)
    assert_refused(measure(ColorTrace(t_s, ("",), glow + noise)), "light")


def test_a_pattern_that_reverses_over_time_is_no_evidence_of_a_pulse(monkeypatch):
    trace, _ = make_trace(regions=12, background=True, noise=1.6)
    odds = []
    for repeats in (0.0, -0.9):
        monkeypatch.setattr(presence, "_pattern", lambda *_, repeats=repeats: (repeats, 0.0))
        odds.append(measure(trace).quality["pulse_log_odds"])
    assert odds[1] + 8 == pytest.approx(0.1 * (odds[0] + 8), abs=0.1)
