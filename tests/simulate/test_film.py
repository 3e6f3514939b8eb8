import numpy as np
import pytest

from hrvkit.simulate.heart import blood_volume, draw_beats
from hrvkit.simulate.render import Film
from hrvkit.simulate.scene import MOTIONS, Scene
from hrvkit.video.faces import find_faces
from hrvkit.video.frame import from_rgb


def test_rhythm_is_as_asked_and_beats_are_upstrokes():
    rng = np.random.default_rng(0)
    beats = draw_beats(Scene(hr_bpm=66, rmssd_ms=30, duration_s=120), rng)
    metrics = beats.between(0, 120).hrv()
    assert metrics["mean_hr_bpm"].value == pytest.approx(66, abs=0.3)
    assert metrics["rmssd_ms"].value == pytest.approx(30, abs=1)
    t_s = beats.t_s[20] + np.arange(-200, 200) / 1000
    steepest_s = t_s[np.gradient(blood_volume(t_s, beats.t_s, rng)).argmax()]
    assert steepest_s == pytest.approx(beats.t_s[20], abs=0.01)


@pytest.mark.parametrize(("seed", "motion"), list(enumerate(MOTIONS)))
def test_faces_are_found_and_seeds_repeat(seed, motion):
    scene = Scene(seed=seed, motion=motion, skin_tone=seed / 6, duration_s=1, fps=5)
    image = list(Film(scene).frames())[-1]
    assert len(find_faces(from_rgb(0, image))) == 1
    assert np.array_equal(image, list(Film(scene).frames())[-1])
