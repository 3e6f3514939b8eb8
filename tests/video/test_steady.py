import numpy as np
import pytest

from hrvkit.video.steady import SteadySkin


def test_the_pulse_passes_and_a_moving_wrinkle_hardly_does():
    steady, steps, plain = SteadySkin(), [], []
    pulse = 0.004 * np.sin(np.arange(60) / 3)
    for index, volume in enumerate(pulse):
        picture = np.full((112, 84), 150 * (1 + volume), np.float32)
        picture[2 : 4 + 2 * (index % 5), :28] *= 0.6
        steps.append(steady.measure([picture] * 3, np.eye(3, 4))[:2, 1])
        plain.append(picture[:28, :28].mean())
    wrinkled, smooth = np.diff(steps, axis=0).T
    assert smooth == pytest.approx(150 * np.diff(pulse), abs=1e-3)
    assert np.std(wrinkled - smooth) < 0.1 * np.std(np.diff(plain))
