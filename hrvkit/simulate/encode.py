"""Write a simulated video and its true beats."""

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import av

from hrvkit.errors import InputError, OutputError
from hrvkit.formats.atomic import replacing_file
from hrvkit.formats.cells import write_csv
from hrvkit.formats.pulse_file import write_pulse
from hrvkit.model.series import IBISeries
from hrvkit.simulate.render import Film
from hrvkit.simulate.scene import Scene

_SUFFIXES = (".mp4", ".mov", ".mkv", ".avi")
_TICKS_A_FRAME = 100  # for stamps that are uneven


def beats_path(video: Path) -> Path:
    """Where the true beats of a simulated video go."""
    return video.with_name(f"{video.stem}_reference_ibi.csv")


def pulse_path(video: Path) -> Path:
    """Where its true pulse waveform goes."""
    return video.with_name(f"{video.stem}_reference_ppg.csv")


def write_simulation(
    scene: Scene, video: Path, progress: Callable[[float, float | None], None] | None = None
) -> IBISeries:
    """Render `scene` as H.264, and return its true intervals."""
    if video.suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot write {video.name}; end the name in {', '.join(_SUFFIXES)}")
    for path in (video, beats_path(video), pulse_path(video)):
        if path.exists():
            raise OutputError(f"{path} exists already; remove it or choose another name")
    film = Film(scene)
    truth = film.truth
    with replacing_file(beats_path(video)) as path:
        columns = (truth.t_s.round(6), truth.ibi_ms.round(3), truth.kept)
        rows = zip(*(column.tolist() for column in columns), strict=True)
        write_csv(path, ["t_s", "ibi_ms", "normal"], rows)
    with replacing_file(pulse_path(video)) as path:
        write_pulse(film.reference_pulse, path)
    with replacing_file(video) as path, av.open(f"file:{path}", "w") as container:
        options = {"crf": str(scene.crf), "preset": "veryfast", "threads": "1"}
        rate = Fraction(scene.fps).limit_denominator(1001)
        stream = container.add_stream("libx264", rate, options=options)
        stream.codec_context.width, stream.codec_context.height = scene.width_px, scene.height_px
        tick = 1 / rate / (_TICKS_A_FRAME if scene.late_ms else 1)
        stream.codec_context.time_base = tick
        for t_s, image in zip(film.stamps_s, film.frames(), strict=True):
            picture = av.VideoFrame.from_ndarray(image, format="rgb24")
            picture.pts, picture.time_base = round(t_s / tick), tick
            container.mux(stream.encode(picture))
            if progress:
                progress(t_s, scene.duration_s)
        container.mux(stream.encode())
    return truth
