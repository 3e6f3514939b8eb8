import re
from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import hrvkit
from hrvkit.report.content import report_of
from hrvkit.report.document import Picture
from tests.support import make_breathing_trace, make_trace, measure

NAME = "<script>alert(1)</script> & $x^$ 心.mp4"


@pytest.fixture(scope="module")
def result():
    found = measure(make_trace(duration_s=70, premature_beats=1)[0])
    return replace(found, input={**found.input, "name": NAME})


def titles(result):
    return [block.title for block in report_of(result).blocks if isinstance(block, Picture)]


def test_html_is_one_offline_file_in_which_text_stays_text(result, tmp_path):
    hrvkit.write_report(result, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page
    assert all(url.startswith("data:") for url in re.findall(r'(?:src|srcset|href)="([^"]*)', page))
    rmssd = result.metrics["rmssd_ms"]
    order = ["were measured", f"{rmssd.low:.1f} to {rmssd.high:.1f}", "Tachogram", "Methods"]
    assert sorted(order, key=page.index) == order
    assert f"hrvkit {hrvkit.__version__}" in page


def test_pdf_from_a_saved_folder(result, run, tmp_path):
    result.save("r")
    assert run("report", "r", "--format", "pdf").code == 0
    assert (tmp_path / "r" / "report.pdf").read_bytes().count(b"/Subtype /Image") >= 7


def test_figures_suit_the_result(result, video):
    assert {"Pulse and beats", "Quality", "Spectrum", "Poincaré plot"} <= set(titles(result))
    assert "Regions" not in titles(hrvkit.process_video(video, end_s=1))
    assert "Regions" in titles(hrvkit.process_video(video, end_s=1, show_face=True))


def test_pca_shows_its_stages(run, trace_file, tmp_path):
    assert run("process", trace_file, "--method", "pca", "--out", "r").code == 0
    assert "The stages of pca" in (tmp_path / "r" / "report.html").read_text(encoding="utf-8")


def test_a_refusal_gets_a_report_without_numbers(tmp_path):
    measure(make_trace(pulse_pct=0, duration_s=15)[0]).save(tmp_path, report=True)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Nothing could be measured" in page and "bpm<" not in page


@pytest.mark.parametrize("name", hrvkit.plots.__all__)
def test_plots_draw_on_the_given_axes(result, name):
    result = measure(make_breathing_trace()[0]) if name == "breathing" else result
    for source, has_data in [(result, True), (measure(make_trace(duration_s=2)[0]), False)]:
        ax = Figure().subplots()
        assert getattr(hrvkit.plots, name)(source, ax) is ax
        assert ax.has_data() == has_data or name == "quality"


def test_a_pulse_report_says_beside_its_values_that_it_is_no_ecg(tmp_path):
    hrvkit.write_report(measure(make_trace()[0]), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (
        page.index("RMSSD") < page.index("most of all where HRV is low") < page.index("Tachogram")
    )
