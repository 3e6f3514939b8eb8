import numpy as np
import pytest

import hrvkit
from hrvkit.simulate.heart import blood_volume, draw_beats
from hrvkit.simulate.scene import Scene
from tests.support import clip, encode, interval_error_ms


def finger_video(path, colour, depth=0.03, lifted_s=(0, 0)):
    rng, t_s = np.random.default_rng(0), np.arange(40 * 30) / 30
    beats = draw_beats(Scene(duration_s=40), rng)
    rows, columns = np.indices((48, 64))
    glow = (1 - ((rows - 20) ** 2 + (columns - 30) ** 2) / 9000)[..., None] * colour
    room = clip()[1][0][:48, :64]
    frames = [
        room
        if lifted_s[0] < now_s < lifted_s[1]
        else (glow * (1 - depth * volume) + rng.normal(0, 1, glow.shape)).clip(0, 255).astype("u1")
        for now_s, volume in zip(t_s, blood_volume(t_s, beats.t_s, rng), strict=True)
    ]
    return encode(path, t_s, frames), beats.between(0, 40)


@pytest.mark.parametrize("colour", [(200, 25, 10), (120, 0, 0), (900, 150, 30)], ids=str)
def test_a_fingertip_is_recognised_and_measured(tmp_path, colour):
    path, truth = finger_video(tmp_path / "a.mp4", colour)
    result = hrvkit.process_video(path)
    assert "fingertip" in result.warnings[0]
    assert interval_error_ms(result.ibi, truth) < 4
    assert result.metrics["rmssd_ms"].value == pytest.approx(truth.hrv()["rmssd_ms"].value, abs=3)
    result.save(tmp_path / "out")
    assert hrvkit.process_trace(tmp_path / "out" / "trace.csv").ibi == result.ibi


def test_a_lifted_finger_is_a_gap(tmp_path):
    path, truth = finger_video(tmp_path / "a.mp4", (200, 25, 10), lifted_s=(18, 21))
    result = hrvkit.process_video(path)
    assert any("lifted" in warning for warning in result.warnings)
    assert not ((result.ibi.t_s > 18) & (result.ibi.t_s - result.ibi.ibi_ms / 1000 < 21)).any()
    assert interval_error_ms(result.ibi, truth) < 4


def test_without_a_pulse_the_advice_fits_a_finger(tmp_path):
    result = hrvkit.process_video(finger_video(tmp_path / "a.mp4", (200, 25, 10), depth=0)[0])
    assert result.quality["status"] == "refused"
    assert "press only lightly" in result.quality["reason"]
    assert "face" not in result.quality["reason"]


def test_a_face_in_red_light_is_still_a_face(tmp_path):
    t_s, frames, _ = clip()
    red = [(frame * [1, 0.4, 0.4]).astype("u1") for frame in frames[:30]]
    assert (
        "face_seen_pct" in hrvkit.process_video(encode(tmp_path / "a.mp4", t_s[:30], red)).quality
    )
