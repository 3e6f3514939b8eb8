import csv
from dataclasses import replace

import numpy as np
import pytest

import hrvkit
from tests.support import make_trace, two_states

EVENTS = [("a", 0, 35), ("b", 35, 70), ("c", 70, 105)]


def drowned(spans_s):
    """A trace whose pulse is lost in noise in these spans, and its true beats."""
    trace, truth = make_trace(regions=1, noise=0.03, duration_s=105, fps=20)
    lost = np.any([(trace.t_s >= a) & (trace.t_s < b) for a, b in spans_s], axis=0)
    noise = 6 * np.random.default_rng(1).standard_normal(trace.rgb.shape) * lost[:, None, None]
    return replace(trace, rgb=(trace.rgb + noise).astype(np.float32)), truth


@pytest.mark.parametrize(
    ("noisy_s", "statuses"),
    [
        ([(35, 70)], ["ok", "refused", "ok"]),
        ([(0, 35), (70, 105)], ["refused", "ok", "refused"]),
    ],
)
def test_each_segment_stands_or_falls_by_itself(noisy_s, statuses):
    trace, truth = drowned(noisy_s)
    result = hrvkit.process_trace(trace, events=EVENTS)
    assert [segment.status for segment in result.segments] == statuses
    for segment in result.segments:
        found = segment.metrics["rmssd_ms"]
        true_ms = truth.between(segment.start_s, segment.end_s).hrv()["rmssd_ms"].value
        if segment.status == "ok":
            assert found.low - 0.5 < true_ms < found.high < found.low + 20
        else:
            assert (found.value, found.withheld) == (None, segment.reason)


def test_naming_a_segment_does_not_lift_the_verdict_on_the_whole():
    trace, _ = drowned([(0, 35), (70, 105)])
    plain, named = hrvkit.process_trace(trace), hrvkit.process_trace(trace, events=EVENTS[1:2])
    assert named.segments[0].status == "ok"
    assert named.quality["status"] == plain.quality["status"] != "ok"
    assert named.metrics["rmssd_ms"].value is None


def test_a_regular_minute_stands_in_an_irregular_recording():
    rng = np.random.default_rng(0)
    calm_ms = 800 + 25 * np.sin(np.arange(110))
    result = hrvkit.process_ibi(
        np.r_[calm_ms, rng.uniform(450, 1100, 600)],
        unit="ms",
        segments={"calm": (0, 70), "wild": (150, 400)},
    )
    calm, wild = result.segments
    assert (result.quality["status"], calm.status, wild.status) == ("hr_only", "ok", "hr_only")
    true_ms = np.sqrt(np.mean(np.diff(calm_ms[:87]) ** 2))
    assert calm.metrics["rmssd_ms"].value == pytest.approx(true_ms, abs=0.3)


def test_sliding_windows_lie_within_the_recording():
    result = hrvkit.process_ibi(two_states(), unit="ms", every_s=60, step_s=30)
    assert [(s.start_s, s.end_s) for s in result.segments] == [
        (start_s, start_s + 60) for start_s in range(0, 181, 30)
    ]
    rates_bpm = [round(s.metrics["mean_hr_bpm"].value) for s in result.segments]
    assert rates_bpm[:3] == [60] * 3 and rates_bpm[-3:] == [70] * 3


def test_conditions_reach_the_terminal_the_table_and_the_report_as_text(run, tmp_path):
    np.savetxt("rr.txt", two_states(), "%.0f")
    events = "onset,duration,label\n0,60,=rest\n60,60,=rest\n120,120,<b>$x$\n900,60,lost\n"
    (tmp_path / "events.csv").write_text(events)
    done = run("process", "rr.txt", "--events", "events.csv", "--out", "out")
    assert "=rest (2)" in done.out and "lost at 900 s" in done.err
    with (tmp_path / "out/segments.csv").open(encoding="utf-8") as file:
        rows = [
            (r["segment"], r["occurrence"], round(float(r["mean_hr_bpm"])))
            for r in csv.DictReader(file)
        ]
    assert rows == [("'=rest", "1", 60), ("'=rest", "2", 60), ("<b>$x$", "1", 70)]
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "Side by side" in page and "&lt;b&gt;$x$" in page and "<b>$x$" not in page
    assert [s.occurrence for s in hrvkit.load("out").segments] == [1, 2, 1]
