import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hrvkit
from hrvkit import IBISeries, Settings
from hrvkit.simulate.heart import draw_beats
from hrvkit.simulate.scene import Scene

METHODS = ["auto", "median20", "lipponen"]


def sinus_ms(count=300, swing_ms=25):
    noise_ms = np.random.default_rng(0).normal(0, 6, count)
    return 850 + swing_ms * np.sin(np.arange(count) * 1.3) + noise_ms


def from_ms(ibi_ms):
    return IBISeries.from_intervals(ibi_ms, unit="ms")


@pytest.mark.parametrize("method", METHODS)
def test_ectopic_missed_and_extra_beats_go(method):
    ibi_ms = sinus_ms()
    ibi_ms[[50, 51, 120, 200, 201]] = 560, 1140, 1700, 330, 520
    rejected = set(np.flatnonzero(~from_ms(ibi_ms).clean(method).kept))
    assert rejected >= {50, 51, 120, 200, 201}
    assert len(rejected) <= 9


def test_lipponen_names_what_it_finds():
    ibi_ms = sinus_ms()
    ibi_ms[[50, 51, 120, 200, 201]] = 560, 1140, 1700, 400, 450
    reasons = from_ms(ibi_ms).clean("lipponen").reason[[50, 51, 120, 200, 201]]
    assert reasons.tolist() == ["ectopic", "ectopic", "missed beat", "extra beat", "extra beat"]


def test_auto_spares_strong_sinus_arrhythmia_and_a_lasting_change():
    assert from_ms(sinus_ms(swing_ms=130)).clean().kept.all()
    assert from_ms(np.r_[sinus_ms(), 0.6 * sinus_ms()]).clean().kept.all()


@given(st.lists(st.floats(50, 4000), max_size=120), st.sampled_from([*METHODS, "none"]))
def test_cleaning_changes_only_verdicts(ibi_ms, method):
    series = from_ms(ibi_ms)
    cleaned = series.clean(method)
    assert np.array_equal(cleaned.ibi_ms, series.ibi_ms)
    assert np.array_equal(cleaned.t_s, series.t_s)
    assert method == "none" or not cleaned.kept[series.ibi_ms < 250].any()


def test_limits_can_suit_a_mouse():
    mouse = from_ms(sinus_ms() / 8)
    assert not mouse.clean().kept.any()
    assert mouse.clean(settings=Settings(min_ibi_ms=60, max_ibi_ms=200)).kept.all()


def test_auto_spares_sighs_and_abrupt_slowing():
    ibi_ms = sinus_ms(swing_ms=15)
    ibi_ms[40:47] *= [0.9, 0.76, 0.75, 0.87, 1.05, 1.13, 1.08]
    ibi_ms[140:147] *= [0.92, 0.84, 0.78, 1.35, 1.2, 1.1, 1.03]
    assert from_ms(ibi_ms).clean().kept.all()


def test_auto_rejects_a_lone_long_interval_and_a_burst_of_early_beats():
    ibi_ms = sinus_ms()
    ibi_ms[60], ibi_ms[150:170] = 1300, 400
    assert np.flatnonzero(~from_ms(ibi_ms).clean().kept).tolist() == [60, *range(150, 171)]


def process(tmp_path, ibi_ms, **options):
    np.savetxt(tmp_path / "rr.txt", ibi_ms, "%.1f")
    return hrvkit.process_ibi(tmp_path / "rr.txt", **options)


def drawn_ms(**scene):
    return draw_beats(Scene(duration_s=120, **scene), np.random.default_rng(0)).ibi_ms


@pytest.mark.parametrize("clean", METHODS)
@pytest.mark.parametrize("rhythm", ["fibrillation", "bigeminy", "frequent-ectopy"])
def test_an_irregular_rhythm_gets_its_mean_rate_and_no_hrv(tmp_path, rhythm, clean):
    ibi_ms = drawn_ms(rhythm=rhythm, rmssd_ms=20)
    result = process(tmp_path, ibi_ms, clean=clean)
    assert result.metrics["mean_hr_bpm"].value == pytest.approx(60_000 / ibi_ms.mean(), abs=1)
    assert "irregular" in result.metrics["rmssd_ms"].withheld
    assert "not a diagnosis" in result.quality["reason"]


def test_a_segment_of_bigeminy_counts_every_beat_and_the_tachogram_shows_them(tmp_path):
    result = process(tmp_path, np.tile([550, 1150], 80), segments={"rest": (10, 70)})
    assert result.segments[0].metrics["mean_hr_bpm"].value == pytest.approx(70.6, abs=0.6)
    assert len(hrvkit.plots.tachogram(result.ibi[2:]).lines[0].get_xdata()) == 158


def test_no_cleaning_gives_the_plain_numbers_with_a_warning(tmp_path):
    ibi_ms = drawn_ms(rhythm="bigeminy")
    result = process(tmp_path, ibi_ms, clean="none")
    assert result.metrics["rmssd_ms"].value == pytest.approx(np.diff(ibi_ms).std(), abs=1)
    assert "irregular" in result.warnings[0]


@pytest.mark.parametrize("hr_bpm", [45, 55, 65])
def test_a_healthy_rmssd_of_150_is_not_irregular(tmp_path, hr_bpm):
    ibi_ms = drawn_ms(hr_bpm=hr_bpm, rmssd_ms=150)
    result = process(tmp_path, ibi_ms)
    assert result.metrics["rmssd_ms"].value == pytest.approx(np.diff(ibi_ms).std(), rel=0.03)


def test_an_irregular_stretch_is_left_out_of_a_long_recording(tmp_path):
    wild_ms = drawn_ms(rhythm="fibrillation")[:150]
    result = process(tmp_path, np.r_[sinus_ms(600), wild_ms, sinus_ms(600)])
    assert any("irregular for" in warning for warning in result.warnings)
    assert result.metrics["rmssd_ms"].value == pytest.approx(np.diff(sinus_ms()).std(), rel=0.1)


def test_rmssd_from_bare_arrhythmia_records(data):
    errors_ms = []
    for record in (100, 108, 111, 113, 115, 117, 122, 124, 209, 212, 220, 231):
        labelled = hrvkit.read_ibi(data / "mitdb" / f"{record}.atr")
        bare = from_ms(labelled.ibi_ms).clean()
        errors_ms.append(abs(bare.hrv()["rmssd_ms"].value - labelled.hrv()["rmssd_ms"].value))
    assert np.mean(errors_ms) < 5
