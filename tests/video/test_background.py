import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvkit.video.background import Background, Surroundings
from hrvkit.video.frame import from_av, from_rgb
from hrvkit.video.tags import Orientation
from tests.support import SKIN_RGB


def pose_at(x_px, y_px=100, size_px=30):
    return np.array([[size_px, 0, x_px], [0, size_px, y_px]], float)


def room(light=1.0, skin=1.0):
    """A face, a neck and a raised hand, before a wall that grows rougher to the right."""
    rough = (
        np.random.default_rng(0).uniform(-1, 1, (240, 320, 1)) * np.linspace(0, 30, 320)[:, None]
    )
    image = np.array([70.0, 120, 150]) + rough
    image[70:, 130:190] = image[96:150, 205:250] = SKIN_RGB * skin
    return (image * light).round().astype(np.uint8)


def measured(images, kind=Surroundings, poses=None):
    regions = kind()
    poses = poses or [pose_at(160)] * len(images)
    frames = (from_rgb(0, image) for image in images)
    return np.array([regions.measure(*pair, SKIN_RGB) for pair in zip(frames, poses, strict=True)])


def test_surroundings_follow_the_light_and_not_the_skin():
    plain, brighter, flushed = measured([room(), room(light=1.1), room(skin=0.9)])
    assert brighter / plain == pytest.approx(np.full(5, 1.1), abs=0.005)
    # The cells on the hand's edge let a little in.
    assert flushed / plain == pytest.approx(np.ones(5), abs=0.015)


@pytest.mark.parametrize("kind", [Background, Surroundings])
def test_moving_the_regions_leaves_no_step(kind):
    image = np.tile(np.linspace(20, 200, 320)[:, None] * [0.3, 1, 1], (240, 1, 1)) + room() // 5
    before, after = measured([image.astype(np.uint8)] * 2, kind, [pose_at(160), pose_at(110)])
    assert after == pytest.approx(before)


@pytest.mark.parametrize("pixels", ["yuv420p", "yuvj422p", "yuv420p10le"])
def test_brightness_is_alike_in_every_pixel_format(pixels):
    wall = np.full((240, 320, 3), 50, np.uint8)
    frame = from_av(
        0, av.VideoFrame.from_ndarray(wall, "rgb24").reformat(format=pixels), Orientation()
    )
    assert np.nanmean(Surroundings().measure(frame, pose_at(160), SKIN_RGB)) == pytest.approx(
        50, abs=1
    )


def test_a_picture_of_nothing_but_skin_has_no_surroundings():
    assert np.isnan(measured([np.full((240, 320, 3), SKIN_RGB, np.uint8)])).all()


@given(st.integers(-200, 500), st.integers(-200, 500), st.integers(5, 400), st.integers(8, 240))
def test_any_place_and_a_change_of_size_give_a_level_or_none(x_px, y_px, size_px, height_px):
    found = measured([room(), room()[:height_px]], poses=[pose_at(x_px, y_px, size_px)] * 2)
    assert (np.isnan(found) | ((found > 0) & (found < 255))).all()
