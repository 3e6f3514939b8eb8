import numpy as np
import pytest

from hrvkit.simulate.heart import draw_beats
from hrvkit.simulate.render import Film
from hrvkit.simulate.scene import RHYTHMS, Scene


@pytest.mark.parametrize("rhythm", RHYTHMS)
def test_every_rhythm_fills_the_scene_and_marks_what_is_not_sinus(rhythm):
    beats = draw_beats(Scene(rhythm=rhythm), np.random.default_rng(0))
    assert beats.t_s[0] < 0 and beats.t_s[-1] > 60
    irregular = rhythm in ("fibrillation", "bigeminy", "frequent-ectopy")
    assert beats.kept.mean() < 0.6 if irregular else beats.kept.all()


def test_a_mains_lamp_draws_bands_of_the_stated_depth():
    plain, lit = (
        next(Film(Scene(duration_s=1, noise_levels=0, banding_pct=pct)).frames()) for pct in (0, 10)
    )
    by_row = lit.mean(axis=(1, 2)) / plain.mean(axis=(1, 2))
    assert (by_row.min(), by_row.max()) == pytest.approx((0.9, 1.1), abs=0.01)
