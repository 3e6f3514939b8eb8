import cv2
import numpy as np
import pytest
from matplotlib.cbook import get_sample_data

import hrvkit
from hrvkit.video.faces import find_faces
from hrvkit.video.frame import from_rgb
from hrvkit.video.tracker import FaceTracker
from tests.support import clip, encode, rate


def test_tracker_is_good_to_a_twentieth_of_a_pixel():
    image, rng = clip()[1][0].astype(np.float32), np.random.default_rng(0)
    first = from_rgb(0, image.astype(np.uint8))
    tracker = FaceTracker(first, find_faces(first)[0])
    start, errors = tracker.pose[:, 2], []
    for index in range(1, 60):
        shift = np.array([12 * np.sin(index / 5), 5 * np.sin(index / 3)])
        moved = cv2.warpAffine(image, np.c_[np.eye(2), shift], (224, 192))
        lit = moved * (1 + 0.1 * np.sin(index)) + rng.normal(0, 2, image.shape)
        assert tracker.update(from_rgb(index / 30, lit.clip(0, 255).astype(np.uint8)))
        errors.append(tracker.pose[:, 2] - start - shift)
    assert np.sqrt(np.mean(np.square(errors))) < 0.05


def test_forehead_lies_above_the_brows_on_skin(video):
    trace = hrvkit.process_video(video).trace
    patch = clip()[1][0][52:64, 96:128].mean(axis=(0, 1))
    assert trace.rgb[0, trace.regions.index("forehead")] == pytest.approx(patch, abs=6)


@pytest.mark.parametrize("method", ["fusion", "pca"])
def test_late_and_covered_face_make_gaps(tmp_path, method):
    t_s, frames, hr_bpm = clip(duration_s=32)
    hidden = (t_s < 2) | ((t_s > 15) & (t_s < 17.5))
    covered = [np.full_like(f, 90) if h else f for f, h in zip(frames, hidden, strict=True)]
    result = hrvkit.process_video(encode(tmp_path / "a.mp4", t_s, covered), method=method)
    assert not result.trace.seen[hidden].any()
    assert result.trace.seen[~hidden].mean() > 0.95
    series = result.ibi
    starts_s = series.t_s - series.ibi_ms / 1000
    assert starts_s.min() > 2 and not ((starts_s < 17.5) & (series.t_s > 15.1)).any()
    assert (~series.adjacent).sum() == 2
    assert rate(result) == pytest.approx(hr_bpm, abs=2)
    assert any("gap" in warning for warning in result.warnings)


@pytest.fixture(scope="module")
def pair():
    """A large face at 72 bpm beside a smaller one at 100."""
    t_s, large, _ = clip()
    small = clip(hr_bpm=100, seed=5, width_px=160, height_px=160)[1]
    padded = [np.pad(frame, ((32, 0), (0, 0), (0, 0)), "edge") for frame in small]
    return t_s, [np.hstack(both) for both in zip(padded, large, strict=True)]


def test_largest_face_is_followed_unless_another_is_chosen(tmp_path, pair):
    path = encode(tmp_path / "a.mp4", *pair)
    result = hrvkit.process_video(path)
    assert rate(result) == pytest.approx(72, abs=2)
    assert any("2 faces" in warning and "--face" in warning for warning in result.warnings)
    assert rate(hrvkit.process_video(path, face=2)) == pytest.approx(100, abs=2)
    assert "lower --face" in hrvkit.process_video(path, face=3, end_s=1).quality["reason"]


def test_never_switches_to_a_bystander(tmp_path, pair):
    t_s, frames = pair[0][:60], [frame.copy() for frame in pair[1][:60]]
    for frame in frames[20:]:
        frame[:, 160:] = 90
    seen = hrvkit.process_video(encode(tmp_path / "a.mp4", t_s, frames)).trace.seen
    assert seen[:20].all() and not seen[20:].any()


def test_never_switches_to_a_stranger_in_the_same_seat(tmp_path):
    t_s, frames, _ = clip()
    photo = cv2.imread(str(get_sample_data("grace_hopper.jpg", asfileobj=False)))[..., ::-1]
    stranger = cv2.resize(photo[:420, 10:500], (224, 192), interpolation=cv2.INTER_AREA)
    assert find_faces(from_rgb(0, stranger))
    path = encode(tmp_path / "a.mp4", t_s[:70], frames[:20] + [stranger] * 25 + frames[45:70])
    seen = hrvkit.process_video(path).trace.seen
    assert not seen[20:45].any() and seen[-1]


def test_roi_serves_skin_without_a_face(tmp_path):
    t_s, frames, hr_bpm = clip()
    path = encode(tmp_path / "a.mp4", t_s, [frame[48:66, 92:132] for frame in frames])
    assert "No face" in hrvkit.process_video(path, end_s=2).quality["reason"]
    assert rate(hrvkit.process_video(path, roi=(2, 2, 36, 14))) == pytest.approx(hr_bpm, abs=2)
    with pytest.raises(hrvkit.InputError, match="outside"):
        hrvkit.process_video(path, roi=(30, 2, 36, 14))


def test_greyscale_works_on_brightness(tmp_path):
    t_s, frames, hr_bpm = clip()
    result = hrvkit.process_video(encode(tmp_path / "a.mkv", t_s, frames, "ffv1", "gray"))
    assert rate(result) == pytest.approx(hr_bpm, abs=2)
    assert any("greyscale" in warning for warning in result.warnings)


def test_the_face_that_stays_is_measured_in_place_of_a_passer_by(tmp_path, pair):
    frames = [frame.copy() for frame in pair[1]]
    for frame in frames[3:]:
        frame[:, 160:] = 90
    result = hrvkit.process_video(encode(tmp_path / "a.mp4", pair[0], frames))
    assert rate(result) == pytest.approx(100, abs=2)
    assert any("the one that stayed" in warning for warning in result.warnings)


def test_a_face_that_changes_its_look_for_a_moment_is_kept():
    image = clip()[1][0]
    first = from_rgb(0, image)
    tracker = FaceTracker(first, find_faces(first)[0])
    start_px = tracker.pose[:, 2]
    blotches = cv2.resize(np.random.default_rng(0).normal(0, 45, (16, 18)), (224, 192))[..., None]
    for index in range(1, 31):
        changed = image + np.sin(np.pi * index / 30) * blotches
        assert tracker.update(from_rgb(index / 30, changed.clip(0, 255).astype(np.uint8)))
    assert tracker.pose[:, 2] == pytest.approx(start_px, abs=0.5)
