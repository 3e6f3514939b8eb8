import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline

import hrvkit
from hrvkit import IBISeries, Settings
from hrvkit.hrv.catalogue import CATALOGUE
from hrvkit.hrv.tachogram import spline
from tests.support import make_trace, measure


def values(series, **settings):
    return {name: e.value for name, e in series.hrv(settings=Settings(**settings)).items()}


def from_ms(ibi_ms):
    return IBISeries.from_intervals(ibi_ms, unit="ms")


def two_tones(duration_s=600, trend_ms=0):
    """800 ms² at 0.1 Hz and 200 ms² at 0.25 Hz."""
    t_s = np.arange(0, duration_s, 0.6)
    waves_ms = 40 * np.sin(2 * np.pi * 0.1 * t_s) + 20 * np.sin(2 * np.pi * 0.25 * t_s)
    ibi_ms = 600 + waves_ms + trend_ms * np.sin(2 * np.pi * t_s / 300)
    return from_ms(ibi_ms)


def test_time_domain_by_hand():
    found = values(from_ms([800, 850, 790, 811]))
    assert found["mean_hr_bpm"] == pytest.approx(60_000 / 812.75)
    assert [found[f"{n}_nn_ms"] for n in ("median", "min", "max")] == [805.5, 790, 850]
    assert found["sdnn_ms"] == pytest.approx((2070.75 / 3) ** 0.5)
    assert found["rmssd_ms"] == pytest.approx(((50**2 + 60**2 + 21**2) / 3) ** 0.5)
    assert (found["pnn20_pct"], found["pnn50_pct"]) == pytest.approx((100, 100 / 3))
    assert found["sd1_ms"] == pytest.approx(np.std([50, -60, 21], ddof=1) / 2**0.5)


def test_no_difference_crosses_a_gap_or_a_rejection():
    ibi_ms = [800, 810, 1000, 1010, 500, 700, 710]
    series = IBISeries(t_s=np.cumsum(ibi_ms) / 1000 + [0, 0, 9, 9, 9, 9, 9], ibi_ms=ibi_ms)
    assert values(series.rejecting(series.ibi_ms == 500, "odd"))["rmssd_ms"] == 10


@given(st.lists(st.floats(250, 2500), max_size=400), st.integers(0, 99))
def test_every_metric_is_a_finite_number_or_has_a_reason(ibi_ms, seed):
    series = from_ms(ibi_ms)
    metrics = series.rejecting(np.random.default_rng(seed).random(len(series)) < 0.1, "odd").hrv()
    assert list(metrics) == list(CATALOGUE)
    assert all(e.withheld if e.value is None else np.isfinite(e.value) for e in metrics.values())


def test_a_short_or_constant_series_withholds_only_what_it_must():
    short, flat = two_tones(70).hrv(), from_ms([800] * 900).hrv()
    assert short["hf_ms2"].value and "110 s" in short["lf_ms2"].withheld
    assert flat["sdnn_ms"].value == 0
    assert all("do not vary" in flat[name].withheld for name in ("lf_hf", "sampen", "dfa_alpha1"))


@pytest.mark.parametrize("method", ["welch", "lomb", "ar"])
def test_band_powers_of_two_tones(method):
    series = two_tones()
    jittered = from_ms(series.ibi_ms + np.random.default_rng(0).normal(0, 2, len(series)))
    found = values(jittered, spectrum=method)
    tolerance = 0.25 if method == "ar" else 0.06
    assert (found["lf_ms2"], found["hf_ms2"]) == pytest.approx((800, 200), rel=tolerance)
    assert (found["lf_peak_hz"], found["hf_peak_hz"]) == pytest.approx((0.1, 0.25), abs=0.005)
    assert found["breathing_rate_per_min"] == pytest.approx(15, abs=0.5)
    assert found["lf_nu"] + found["hf_nu"] == pytest.approx(100)


def test_gaps_call_for_lomb_scargle():
    whole = two_tones()
    broken = whole[whole.t_s % 70 < 55]
    assert values(broken)["lf_ms2"] == pytest.approx(800, rel=0.15)
    assert "Lomb" in broken.hrv(settings=Settings(spectrum="welch"))["lf_ms2"].withheld


def test_bands_and_detrending_are_settable():
    assert values(two_tones(), hf_low_hz=0.3)["lf_ms2"] == pytest.approx(1000, rel=0.06)
    plain, level = (values(two_tones(trend_ms=80), hrv_detrend_lambda=n) for n in (0, 500))
    assert plain["sdnn_ms"] > 60
    assert level["sdnn_ms"] == pytest.approx(1000**0.5, rel=0.05)
    assert level["mean_hr_bpm"] == plain["mean_hr_bpm"]


def test_five_minute_statistics():
    found = values(from_ms([990, 1010] * 150 + [730, 770] * 200))
    assert found["sdann_ms"] == pytest.approx(250 / 2**0.5)
    assert found["sdnn_index_ms"] == pytest.approx(15, rel=0.01)


def test_a_triangular_histogram():
    counts = 40 - 4 * abs(np.arange(-9, 10))
    found = values(from_ms(np.repeat((np.arange(100, 119) + 0.5) * 1000 / 128, counts)))
    assert found["triangular_index"] == 10
    assert found["tinn_ms"] == pytest.approx(20 * 1000 / 128)


def test_rounding_a_128_hz_clock_leaves_tinn_alone():
    exact_ms = np.random.default_rng(0).normal(100, 8, 600).round() * 1000 / 128
    assert values(from_ms(exact_ms.round()))["tinn_ms"] == values(from_ms(exact_ms))["tinn_ms"]


def test_entropies_equal_the_pairwise_definition():
    ibi_ms = np.random.default_rng(0).normal(800, 40, 300).round()
    shares, logs = [], []
    for length in (2, 3):
        rows = np.lib.stride_tricks.sliding_window_view(ibi_ms, length)
        close = abs(rows[:, None] - rows).max(axis=2) <= 0.2 * ibi_ms.std(ddof=1)
        shares.append((close.sum() - len(rows)) / len(rows) / (len(rows) - 1))
        logs.append(np.log(close.mean(axis=1)).mean())
    found = values(from_ms(ibi_ms))
    assert found["sampen"] == pytest.approx(np.log(shares[0] / shares[1]))
    assert found["apen"] == pytest.approx(logs[0] - logs[1])


def test_dfa_of_white_noise_and_of_a_random_walk():
    noise = np.random.default_rng(0).normal(size=4000)
    assert values(from_ms(800 + 30 * noise))["dfa_alpha2"] == pytest.approx(0.5, abs=0.07)
    assert values(from_ms(900 + noise.cumsum()))["dfa_alpha2"] == pytest.approx(1.5, abs=0.07)


@given(st.integers(0, 2**32), st.integers(2, 40))
def test_spline_equals_scipy(seed, count):
    rng = np.random.default_rng(seed)
    t_s, heights = rng.uniform(0.3, 2, count).cumsum(), rng.normal(size=count)
    new_s = np.linspace(t_s[0], t_s[-1], 99)
    expected = CubicSpline(t_s, heights, bc_type="natural")(new_s)
    assert spline(t_s, heights, new_s) == pytest.approx(expected, abs=1e-9)


def test_segments_and_epochs_share_one_table():
    series = from_ms([1000] * 60 + [500] * 120)
    table = series.hrv_table(segments={"rest": (0, 60), "late": (500, 600)}, every_s=60)
    assert table.segment.tolist()[:4] == ["rest", "late", "", ""]
    assert table.mean_hr_bpm.tolist()[:4] == pytest.approx([60, np.nan, 60, 120], nan_ok=True)


def test_from_video_noise_is_corrected_or_withholds():
    trace, truth = make_trace(duration_s=130, noise=0.3, rmssd_ms=25)
    metrics = measure(trace).metrics
    hf = metrics["hf_ms2"]
    assert hf.low < truth.hrv()["hf_ms2"].value < hf.high
    assert metrics["rmssd_ms"].uncorrected > 1.3 * metrics["rmssd_ms"].value
    assert "Timing noise" in metrics["dfa_alpha1"].withheld


def test_matches_kubios(data):
    expected = json.loads((data / "intervals" / "kubios-results.json").read_text())
    metrics = hrvkit.process_ibi(data / "intervals" / "kubios-input.txt", clean="none").metrics
    for name in expected.keys() - {"source", "tinn_ms"}:
        tolerance = 0.03 if name == "stress_index" else 0.01
        assert metrics[name].value == pytest.approx(expected[name], rel=tolerance), name
