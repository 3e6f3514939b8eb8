"""Builders of test inputs."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

import av
import numpy as np

from hrvkit.methods.registry import Recipe, find_recipe
from hrvkit.model.source import Source
from hrvkit.model.trace import CHEST_RISE, ColorTrace
from hrvkit.pipeline.footage import Footage
from hrvkit.pipeline.request import Request
from hrvkit.settings import Settings
from hrvkit.simulate.heart import blood_volume, draw_beats, draw_beats_and_chest, smooth_noise
from hrvkit.simulate.render import Film
from hrvkit.simulate.scene import Scene

SKIN_RGB = np.array([190.0, 140, 120])
BLOOD_RGB = np.array([0.35, 1, 0.65])


def _film(**changes):
    usual = {"duration_s": 12, "fps": 15, "width_px": 224, "height_px": 192, "pulse_pct": 3}
    return Film(Scene(**usual | {"rmssd_ms": 20} | changes))


@cache
def clip(**changes):
    """Times, frames and true heart rate of a small, clear face video."""
    film = _film(**changes)
    return film.t_s, list(film.frames()), film.truth.hrv()["mean_hr_bpm"].value


@cache
def clip_beats():
    """The true intervals of `clip()`."""
    return _film().truth


def encode(path, t_s, frames, codec="libx264", pixels="yuv420p", rotation=0, muxer=None, **options):
    """Write frames with exact timestamps, under a header that claims 25 fps."""
    quality = {
        "libx264": {"crf": "10", "preset": "ultrafast"},
        "libx265": {"crf": "8", "preset": "ultrafast", "x265-params": "log-level=none"},
        "libvpx": {"b": "8M", "deadline": "realtime", "cpu-used": "8"},
        "libvpx-vp9": {"b": "8M", "deadline": "realtime", "cpu-used": "8"},
        "mjpeg": {"qmin": "1", "qmax": "1"},
    }
    tick = Fraction(1, 15 if path.suffix == ".avi" else 1000)
    with av.open(str(path), "w", container_options=muxer or {}) as container:
        stream = container.add_stream(codec, 25, options=quality.get(codec, {}) | options)
        context = stream.codec_context
        context.height, context.width = frames[0].shape[:2]
        context.pix_fmt, stream.time_base, context.time_base = pixels, tick, tick
        if rotation:
            stream.set_display_rotation(rotation)
        for now_s, image in zip(t_s, frames, strict=True):
            picture = av.VideoFrame.from_ndarray(np.ascontiguousarray(image), "rgb24")
            picture.pts, picture.time_base = round(now_s / tick), tick
            container.mux(stream.encode(picture))
        container.mux(stream.encode())
    return path


def make_trace(*, regions=4, noise=0.1, background=False, **changes):
    """A colour trace with known beats, made without rendering any picture."""
    scene = Scene(**{"duration_s": 45, "pulse_pct": 0.6} | changes)
    rng = np.random.default_rng(scene.seed)
    t_s = np.arange(round(scene.duration_s * scene.fps)) / scene.fps
    beats = draw_beats(scene, rng)
    volume = blood_volume(t_s, beats.t_s, rng) * scene.pulse_pct / 100
    light = 1 + 0.002 * smooth_noise(t_s, rng, 0.02, 2)[:, None]
    light = light + scene.flicker_pct / 100 * np.sin(2 * np.pi * 1.8 * t_s)[:, None] * BLOOD_RGB
    skin = SKIN_RGB * (1 - volume[:, None] * BLOOD_RGB) * light
    layers = [skin] * regions + [100 * light] * background
    rgb = np.stack(layers, axis=1) + noise * rng.standard_normal((len(t_s), len(layers), 3))
    names = (*(f"patch{i}" for i in range(regions)), *["background"] * background)
    return ColorTrace(t_s.round(6), names, rgb.astype(np.float32)), beats.between(0, t_s[-1])


def make_breathing_trace(**changes):
    """The same, with the chest that drives its heart."""
    changes = {"duration_s": 45} | changes
    trace, truth = make_trace(**changes)
    scene = Scene(**{name: v for name, v in changes.items() if name not in ("noise", "regions")})
    chest = draw_beats_and_chest(scene, np.random.default_rng(scene.seed))[1]
    size_px = np.full(len(trace.t_s), 60, np.float32)
    motion = {CHEST_RISE: chest(trace.t_s).astype(np.float32)}
    return replace(trace, head={"head_size_px": size_px}, motion=motion), truth


def measure(trace, method="fusion", **settings):
    footage = Footage(trace, Source(kind="trace", name="made"), Request(Settings(**settings)))
    return footage.measure(method if isinstance(method, Recipe) else find_recipe(method), {})


def interval_error_ms(series, truth):
    """The mean absolute error of the kept intervals."""
    kept = series[series.kept]
    index = np.searchsorted(truth.t_s, kept.t_s - kept.ibi_ms / 2000).clip(max=len(truth) - 1)
    return np.abs(kept.ibi_ms - truth.ibi_ms[index])[1:-1].mean()


def rate(result):
    return result.metrics["mean_hr_bpm"].value


def write_rgb_table(path, trace, header="t_s,r,g,b"):
    table = np.c_[trace.t_s, trace.rgb[:, 0]]
    np.savetxt(path, table, "%.5f", ",", header=header, comments="")
    return path


def two_states():
    """Intervals in ms: two minutes at 60 bpm, and then two at 70."""
    return np.r_[np.full(120, 1000), np.full(140, 857)] + (25 * np.sin(np.arange(260))).round()
