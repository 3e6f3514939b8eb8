import numpy as np
import pytest

import hrvkit
from hrvkit.app.review.downloads import offered
from hrvkit.report.methods_text import methods_paragraph
from hrvkit.report.references import references_of
from hrvkit.report.used_settings import settings_line
from hrvkit.report.wording import plain_file_text
from tests.support import make_trace, measure


@pytest.fixture(scope="module")
def noisy():
    return measure(make_trace(noise=0.4, duration_s=60)[0])


def test_fusion_states_frames_rejections_noise_and_only_its_own_settings(noisy):
    text, line, quality = methods_paragraph(noisy), settings_line(noisy), noisy.quality
    rejected = quality["intervals"] - quality["intervals_kept"]
    assert "1,800 frames at 30.0 fps" in text
    assert f"Of {quality['intervals']} intervals, {rejected} (" in text
    assert f"rested {quality['rmssd_data_share']:.0%} on the data" in text
    assert [work[:7] for work in references_of(text)] == ["de Haan", "Task Fo"]
    assert "hf_high_hz=0.4" in line
    assert not any(name in line for name in ("fir_taps", "forehead", "ar_order", "min_ibi"))


def test_pca_gives_every_step_with_the_numbers_that_were_used(video):
    settings = hrvkit.Settings(detrend_lambda=1500, peak_window_s=0.2)
    result = hrvkit.process_video(video, method="pca", unchecked=True, settings=settings)
    text = methods_paragraph(result)
    steps = ["forehead rectangle of 1 by 0.5", "10 s that advanced by 3 s", "lambda 1500"]
    steps += ["standardised", "64-tap Hamming FIR band-pass of 0.7-3 Hz", "principal component"]
    steps += ["240 Hz", "successive 0.2 s", "both its neighbours", "above 80 bpm", "20%", "30%"]
    places = [text.index(step) for step in [*steps, "60 s over its mean interval"]]
    assert places == sorted(places)
    assert any(work.startswith("Tarvainen") for work in references_of(text))
    assert "fir_taps=128" in settings_line(result)


def test_the_file_for_kubios_comes_with_its_own_rmssd(noisy, tmp_path):
    noisy.save(tmp_path, report=True)
    plain_ms = np.sqrt(np.mean(np.diff(np.loadtxt(tmp_path / "nn_ms.txt")) ** 2))
    assert plain_ms < noisy.metrics["rmssd_ms"].value
    assert f"RMSSD of {plain_ms:.1f} ms" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert offered(noisy)["nn_ms.txt"].startswith("Smoothed")


def test_that_file_is_warned_against_where_hrv_is_withheld():
    result = measure(make_trace(regions=1, noise=0.55, duration_s=60, rmssd_ms=8, hr_bpm=60)[0])
    assert result.quality["status"] == "hr_only"
    assert any("Do not compute HRV from nn_ms.txt" in warning for warning in result.warnings)
    assert "do not compute" in plain_file_text(result)
    assert "not for HRV" in offered(result)["nn_ms.txt"]
