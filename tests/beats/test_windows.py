import numpy as np
import pytest

from hrvkit import IBISeries, Settings
from hrvkit.beats.windows import judge, read_window, window_starts_s


def test_rate_is_sixty_over_the_mean_of_what_stays():
    ibi_ms = np.array([775, 783.3, 779.2, 791.7, 770.8, 787.5, 787.5, 400, 450, 1100, 1300])
    reading = read_window(0, ibi_ms, Settings())
    assert (reading.intervals, reading.intervals_kept, reading.kept) == (11, 7, True)
    assert reading.mean_ibi_ms == pytest.approx(782.14, abs=0.01)
    assert reading.hr_bpm == pytest.approx(76.7, abs=0.05)


def test_exactly_20_percent_stays_and_exactly_30_percent_goes():
    assert read_window(0, np.array([800, 1000, 1000, 1200, 1201.0]), Settings()).intervals_kept == 4
    three_of_ten = np.array([300, 300, 300, 300, 1000, 1000, 1000, 2000, 2000, 2000.0])
    reading = read_window(0, three_of_ten, Settings())
    assert (reading.intervals_kept, reading.kept, reading.hr_bpm) == (3, False, None)


def test_whole_windows_every_three_seconds():
    assert window_starts_s(0, 19 - 1 / 30, Settings()).tolist() == [0, 3, 6, 9]
    assert not len(window_starts_s(0, 9, Settings()))


def test_each_interval_gets_one_verdict():
    series = IBISeries.from_intervals([800] * 15 + [1600] + [800] * 15, unit="ms")
    judged, readings = judge(series, window_starts_s(0, 25.6, Settings()), Settings())
    assert np.flatnonzero(~judged.kept).tolist() == [15]
    assert judged.reason[15] == "far from median"
    assert {reading.hr_bpm for reading in readings} == {75}
