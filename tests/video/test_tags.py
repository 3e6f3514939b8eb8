from fractions import Fraction

import av
import cv2
import numpy as np
import pytest

import hrvkit
from hrvkit.video.decode import VideoFile
from tests.support import clip, rate


def write(path, streams, fps=15, tags=None, prepare=lambda stream: None):
    """One stream for each list of frames."""
    with av.open(str(path), "w", options={"movflags": "use_metadata_tags"}) as container:
        container.metadata.update(tags or {})
        options = {"crf": "8", "preset": "ultrafast"}
        tracks = [container.add_stream("libx264", Fraction(fps), options=options) for _ in streams]
        for track, frames in zip(tracks, streams, strict=True):
            track.height, track.width = frames[0].shape[:2]
            prepare(track)
        for track, frames in zip(tracks, streams, strict=True):
            for image in frames:
                picture = av.VideoFrame.from_ndarray(np.ascontiguousarray(image), "rgb24")
                container.mux(track.encode(picture))
            container.mux(track.encode())
    return path


def first_luma(path):
    return next(VideoFile(path, fps=None, start_s=0, end_s=1).frames()).planes[0].astype(float)


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("mirrored", [False, True])
def test_all_eight_orientations(tmp_path, turns, mirrored):
    image = clip()[1][0].copy()
    image[:40, :40] = 255
    stored = np.rot90(image[:, ::-1] if mirrored else image, -turns)
    path = write(
        tmp_path / "a.mp4",
        [[stored]],
        prepare=lambda stream: stream.set_display_rotation(90 * turns, hflip=mirrored),
    )
    assert abs(first_luma(path) - first_luma(write(tmp_path / "b.mp4", [[image]]))).mean() < 2


def test_wide_pixels_are_stretched(tmp_path):
    _, frames, hr_bpm = clip()

    def widen(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(2)

    squeezed = [cv2.resize(f, (112, 192), interpolation=cv2.INTER_AREA) for f in frames]
    result = hrvkit.process_video(write(tmp_path / "a.mp4", [squeezed], prepare=widen))
    assert result.input["width_px"] == 224
    assert rate(result) == pytest.approx(hr_bpm, abs=1.5)


def test_a_preview_that_comes_first_is_passed_over(tmp_path):
    image = clip()[1][0]
    path = write(tmp_path / "a.mp4", [[image[:48, :64]], [image]])
    assert first_luma(path).shape == (192, 224)


def test_the_default_stream_wins_over_a_larger_one(tmp_path):
    image = clip()[1][0]

    def choose(stream):
        stream.disposition = av.stream.Disposition.default if stream.width == 64 else 0

    path = write(tmp_path / "a.mkv", [[image], [image[:48, :64]]], prepare=choose)
    assert first_luma(path).shape == (48, 64)


def test_slow_motion_is_measured_at_its_capture_rate(tmp_path):
    _, frames, hr_bpm = clip(fps=90, width_px=160, height_px=160)
    path = write(tmp_path / "a.mp4", [frames], 30, {"com.android.capture.fps": "90.000000"})
    result = hrvkit.process_video(path)
    assert rate(result) == pytest.approx(hr_bpm, abs=1)
    assert result.input["duration_s"] == pytest.approx(12, abs=0.1)
    assert "slow motion" in result.warnings[0]
    assert hrvkit.process_video(path, fps=30, end_s=1).input["fps"] == pytest.approx(30)


@pytest.mark.parametrize("fps", [15, 30])
def test_an_ordinary_clip_at_half_its_stated_rate_is_no_slow_motion(tmp_path, fps):
    _, frames, hr_bpm = clip(fps=fps)
    path = write(tmp_path / "a.mp4", [frames], fps, {"com.android.capture.fps": f"{2 * fps}.0"})
    result = hrvkit.process_video(path)
    assert rate(result) == pytest.approx(hr_bpm, abs=1.5)
    assert not result.warnings


def test_a_clip_tagged_60_can_be_declared_slowed(tmp_path):
    path = write(tmp_path / "a.mp4", [clip()[1]], 30, {"com.android.capture.fps": "60"})
    assert hrvkit.process_video(path, fps=60, end_s=1).input["fps"] == pytest.approx(60)


def test_apples_tag_warns_where_the_rate_is_low(tmp_path):
    _, frames, hr_bpm = clip()
    tags = {"com.apple.quicktime.full-frame-rate-playback-intent": "0"}
    slowed = write(tmp_path / "a.mov", [frames], 10, tags)
    assert any("slow motion" in warning for warning in hrvkit.process_video(slowed).warnings)
    assert rate(hrvkit.process_video(slowed, fps=15)) == pytest.approx(hr_bpm, abs=1.5)
    assert not hrvkit.process_video(write(tmp_path / "b.mov", [frames], 15, tags)).warnings
