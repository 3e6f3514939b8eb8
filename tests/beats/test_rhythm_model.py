from dataclasses import replace

import numpy as np
import pytest

from hrvkit import IBISeries
from hrvkit.beats.rhythm_model import MeasuredIntervals, infer
from hrvkit.simulate.heart import draw_beats
from hrvkit.simulate.scene import Scene


def noisy(rmssd_ms, noise_ms, seed, duration_s=60):
    rng = np.random.default_rng(seed)
    truth = draw_beats(Scene(rmssd_ms=rmssd_ms, hr_bpm=65, duration_s=duration_s), rng)
    truth = truth.between(0, duration_s)
    raw_ms = truth.ibi_ms + np.diff(rng.normal(0, noise_ms, len(truth) + 1))
    sd_ms = np.full(len(truth), noise_ms)
    series = IBISeries(t_s=truth.t_s, ibi_ms=truth.ibi_ms, raw_ibi_ms=raw_ms, raw_beat_sd_ms=sd_ms)
    return series.hrv()["rmssd_ms"], truth.hrv()["rmssd_ms"].value


@pytest.mark.parametrize("rmssd_ms", [10, 100])
def test_noise_is_removed_and_the_interval_holds_the_truth(rmssd_ms):
    runs = [noisy(rmssd_ms, 8, seed) for seed in range(10)]
    assert np.mean([found.value - true for found, true in runs]) == pytest.approx(0, abs=2.5)
    assert sum(found.low <= true <= found.high for found, true in runs) >= 9
    excess_ms2 = np.mean([found.uncorrected**2 - true**2 for found, true in runs])
    assert excess_ms2 == pytest.approx(6 * 8**2, rel=0.5)


def test_clear_data_are_not_pulled_towards_a_typical_size():
    small, large = noisy(8, 3, seed=1)[0], noisy(80, 30, seed=1)[0]
    assert large.value == pytest.approx(10 * small.value, rel=0.08)


def test_the_upper_end_allows_that_a_stray_beat_was_true():
    rng, true_ms, sd_ms = np.random.default_rng(0), np.full(130, 480.0), np.full(130, 22.0)
    true_ms[60], sd_ms[60] = 300, 70
    raw_ms = true_ms + np.diff(rng.normal(0, 22, 131))
    even_ms = np.full(130, 480.0)
    series = IBISeries(
        t_s=0.48 * np.arange(130), ibi_ms=even_ms, raw_ibi_ms=raw_ms, raw_beat_sd_ms=sd_ms
    )
    found = series.hrv()["rmssd_ms"]
    assert found.value < 15 and found.high > 0.9 * np.diff(true_ms).std()


def test_more_noise_widens_the_interval():
    clean, rough = noisy(40, 2, seed=2)[0], noisy(40, 25, seed=2)[0]
    assert rough.high - rough.low > 2 * (clean.high - clean.low)


def test_the_jitter_of_a_fast_heart_is_not_taken_for_noise():
    held = 0
    for seed in range(8):
        rng, beats_s = np.random.default_rng(seed), 0.36 * np.arange(165)
        waves = 7 * np.sin(2 * np.pi * 0.25 * beats_s) + 6 * np.sin(2 * np.pi * 0.09 * beats_s)
        true_ms = 360 + waves + rng.normal(0, 2.5, len(beats_s))
        series = IBISeries(
            t_s=np.cumsum(true_ms) / 1000,
            ibi_ms=true_ms,
            raw_ibi_ms=true_ms + np.diff(rng.normal(0, 6, len(true_ms) + 1)),
            raw_beat_sd_ms=np.full(len(true_ms), 6.0),
        )
        found = series.hrv()["rmssd_ms"]
        held += found.low <= np.diff(true_ms).std() <= found.high
    assert held >= 7


@pytest.mark.parametrize("noise_ms", [2, 7])
def test_a_few_draws_do_for_a_long_series_with_little_noise(noise_ms):
    runs = [noisy(30, noise_ms, seed, duration_s=300) for seed in range(10)]
    assert np.mean([found.value - true for found, true in runs]) == pytest.approx(
        0, abs=noise_ms / 5
    )
    assert all(found.low <= true <= found.high for found, true in runs)
    assert max(found.high - found.low for found, _ in runs) < 10


def test_small_noise_is_removed_as_by_the_sampled_model():
    rng = np.random.default_rng(0)
    truth, sd_ms = draw_beats(Scene(duration_s=90), rng)[:90], np.full(90, 4.0)
    errors_ms = rng.normal(0, 4, 91)
    errors_ms[41], sd_ms[40] = 150, 200  # one beat's time is unknown
    raw_ms = truth.ibi_ms + np.diff(errors_ms)
    given = MeasuredIntervals.of(replace(truth, raw_ibi_ms=raw_ms, raw_beat_sd_ms=sd_ms))
    quick, sampled = infer(given, 64, quickly=True), infer(given)
    assert (quick.draws_ms.shape, sampled.draws_ms.shape) == ((64, 90), (256, 90))
    assert quick.end_error_ms[40] == pytest.approx(150, abs=30)
    assert np.median(abs(quick.end_error_ms - sampled.end_error_ms)) < 1
    assert np.median(quick.sd_ms) == pytest.approx(np.median(sampled.sd_ms), rel=0.15)
