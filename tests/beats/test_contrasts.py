"""A change between two conditions may shrink under timing noise, but none may be invented."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import hrvkit
from hrvkit import IBISeries
from hrvkit.beats.recording_fit import fitted_to_recording
from hrvkit.beats.rhythm_model import MeasuredIntervals, infer
from hrvkit.simulate.heart import smooth_noise
from tests.support import make_trace, write_rgb_table

BEATS_S = 0.78 * np.arange(78)


def minute(seed, slow_ms=45, quick_ms=35, noise_ms=22, stated_ms=None, beats_s=BEATS_S):
    """Measured intervals, and the true RMSSD."""
    rng = np.random.default_rng(seed)
    quick = smooth_noise(beats_s, rng, 0.22, 0.34) + 0.5 * rng.standard_normal(len(beats_s))
    true_ms = 780 + slow_ms * smooth_noise(beats_s, rng, 0.015, 0.09)
    true_ms += quick * quick_ms / np.diff(quick).std()
    raw_ms = true_ms + noise_ms * np.diff(rng.standard_normal(len(beats_s) + 1))
    sd_ms = np.full(len(beats_s), stated_ms or noise_ms)
    series = IBISeries(
        t_s=raw_ms.cumsum() / 1000, ibi_ms=raw_ms, raw_ibi_ms=raw_ms, raw_beat_sd_ms=sd_ms
    )
    return series, np.diff(true_ms).std()


def mean_logs(**condition):
    """Over many people: ln RMSSD as found, the true one, and the data share."""
    rows = []
    for seed in range(40):
        series, true_ms = minute(seed, **condition)
        found = infer(MeasuredIntervals.of(series), 128)
        rmssd_ms = np.median(np.diff(found.draws_ms).std(axis=1))
        rows.append([np.log(rmssd_ms), np.log(true_ms), found.data_share])
    return np.mean(rows, axis=0)


@pytest.fixture(scope="module")
def rest():
    return mean_logs()


@pytest.mark.parametrize("change", [{"slow_ms": 11}, {"noise_ms": 11}], ids=str)
def test_neither_the_slow_waves_nor_the_noise_pass_for_rmssd(rest, change):
    found, true, _ = mean_logs(**change) - rest
    assert found == pytest.approx(true, abs=0.08)


def test_a_true_change_shows_at_about_the_stated_share(rest):
    task = mean_logs(quick_ms=17.5)
    found, true, _ = task - rest
    assert found / true > 0.5
    assert found / true == pytest.approx((task[2] + rest[2]) / 2, abs=0.2)


def test_the_noise_is_corrected_by_one_factor_for_the_whole_recording():
    stated = {"quick_ms": 12, "stated_ms": 20, "beats_s": 0.78 * np.arange(500)}
    lower, fitted = (fitted_to_recording(minute(0, noise_ms=ms, **stated)[0]) for ms in (15, 26))
    assert np.ptp(fitted.raw_beat_sd_ms) == 0
    # The stated size counts too, so the data move it only part of the way.
    assert 14 < lower.raw_beat_sd_ms[0] < 18 < 22 < fitted.raw_beat_sd_ms[0] < 27
    assert 1000 * np.diff(fitted.t_s) == pytest.approx(fitted.ibi_ms[1:], abs=0.01)


def test_a_pulse_without_an_upstroke_keeps_its_quick_variability():
    beats_s = np.cumsum(0.8 + 0.03 * np.random.default_rng(0).standard_normal(80)) - 1
    t_s = np.arange(1800) / 30
    wave = np.sin(2 * np.pi * np.interp(t_s, beats_s, np.arange(80)))
    rgb = [180, 130, 110] * (1 - wave[:, None] * [0.001, 0.003, 0.002])
    result = hrvkit.process_trace(rgb + np.random.default_rng(1).normal(0, 0.04, rgb.shape), fps=30)
    true_ms = 1000 * np.diff(beats_s[beats_s < 60], 2).std()
    assert result.metrics["rmssd_ms"].value == pytest.approx(true_ms, rel=0.2)


def test_a_hidden_rmssd_gets_a_bound_and_every_table_says_how_much_was_measured(run, tmp_path):
    trace, truth = make_trace(regions=1, noise=0.03, duration_s=120, rmssd_ms=10, hr_bpm=60)
    noise = 0.5 * np.random.default_rng(1).standard_normal(trace.rgb.shape)
    trace = replace(trace, rgb=trace.rgb + noise * (trace.t_s > 60)[:, None, None])
    write_rgb_table(tmp_path / "a.csv", trace)
    segments = ["--segment", "still=0:60", "--segment", "talk=60:120"]
    assert run("batch", "a.csv", *segments, "--out", "b", "--no-report").code == 0
    still, talk = csv.DictReader((tmp_path / "b" / "tidy.csv").read_text("utf-8").splitlines())
    assert (still["status"], talk["status"]) == ("ok", "hr_only")
    assert float(still["rmssd_data_share"]) > 0.8 > 0.4 > float(talk["rmssd_data_share"])
    assert float(talk["beat_noise_ms"]) > 4 * float(still["beat_noise_ms"])
    assert talk["rmssd_ms"] == talk["rmssd_ms_low"] == ""
    assert float(talk["rmssd_ms_high"]) > truth.between(60, 120).hrv()["rmssd_ms"].value
    assert "RMSSD is under" in talk["reason"]
    result = hrvkit.load(tmp_path / "b" / talk["folder"])
    assert any("on the data in still" in warning for warning in result.warnings)
