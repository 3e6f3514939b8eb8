import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hrvkit
from hrvkit import IBISeries, Settings
from hrvkit.hrv.cleaning import is_irregular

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


def test_only_an_irregular_rhythm_is_called_so():
    assert is_irregular(from_ms(np.random.default_rng(0).uniform(450, 1100, 200)))
    assert not is_irregular(from_ms(sinus_ms(swing_ms=60)))


def test_rmssd_from_bare_arrhythmia_records(data):
    errors_ms = []
    for record in (100, 108, 111, 113, 115, 117, 122, 124, 209, 212, 220, 231):
        labelled = hrvkit.read_ibi(data / "mitdb" / f"{record}.atr")
        bare = from_ms(labelled.ibi_ms).clean()
        errors_ms.append(abs(bare.hrv()["rmssd_ms"].value - labelled.hrv()["rmssd_ms"].value))
    assert np.mean(errors_ms) < 5
