"""`hrvkit simulate` and `hrvkit demo`."""

from pathlib import Path
from typing import Any

import click

from hrvkit.cli import options
from hrvkit.cli.options import PATH
from hrvkit.simulate.scene import MOTIONS, RHYTHMS, Scene

_DEFAULT = Scene()


def _scene_option(flag: str, name: str, text: str, kind: object = None) -> Any:
    default = getattr(_DEFAULT, name)
    return click.option(flag, name, type=kind, default=default, show_default=True, help=text)


@click.command()
@click.argument("video", type=PATH)
@_scene_option("--duration", "duration_s", "Length in seconds.")
@_scene_option("--hr", "hr_bpm", "Mean heart rate in bpm.")
@_scene_option("--rmssd", "rmssd_ms", "RMSSD in ms, before what --rhythm adds.")
@_scene_option("--rhythm", "rhythm", "What the heart does.", click.Choice(RHYTHMS))
@_scene_option("--premature", "premature_beats", "Number of premature beats.")
@_scene_option("--breathing", "breathing_per_min", "Breaths a minute; 0 draws one from 10 to 20.")
@_scene_option("--chest", "chest_pct", "The chest's movement in % of the eye distance.")
@_scene_option("--pulse", "pulse_pct", "Pulse depth in % of the green level; 0 is a photograph.")
@_scene_option("--skin", "skin_tone", "Skin tone from 0, light, to 1, dark.")
@_scene_option("--motion", "motion", "What the head does.", click.Choice(MOTIONS))
@_scene_option("--brightness", "brightness", "Light level; 1 is a well-lit room.")
@_scene_option("--flicker", "flicker_pct", "Depth in % of a flickering light.")
@_scene_option("--banding", "banding_pct", "Depth in % of a mains lamp's rolling bands.")
@_scene_option("--shake", "shake_px", "Movement in pixels of a hand-held camera.")
@_scene_option("--exposure", "exposure_pct", "Steps in % of an automatic exposure.")
@_scene_option("--hidden", "hidden_s", "Seconds for which the face is covered.")
@_scene_option("--dropped", "dropped_pct", "Share in % of frames that are lost.")
@_scene_option("--late", "late_ms", "Backlog in ms of a loop that stamps frames on arrival.")
@_scene_option("--noise", "noise_levels", "Sensor noise in grey levels.")
@_scene_option("--fps", "fps", "Frame rate.")
@_scene_option("--width", "width_px", "Frame width.")
@_scene_option("--height", "height_px", "Frame height.")
@_scene_option("--crf", "crf", "H.264 compression, from 0 (none) to 51.")
@_scene_option("--seed", "seed", "Draws the face, the rhythm and the noise.")
@options.quiet
def simulate(video: Path, quiet: bool, **scene: Any) -> None:
    """Render a face VIDEO with known beats, and write those beside it."""
    from hrvkit.cli import printing
    from hrvkit.simulate.encode import beats_path, write_simulation

    with printing.progress_bar("Rendering", quiet) as progress:
        write_simulation(Scene(**scene), video, progress)
    if not quiet:
        printing.say(f"Wrote {video} (simulated) and its true beats in {beats_path(video)}")


@click.command()
@click.option("--out", type=PATH, metavar="DIR", help="Keep the result and its report here.")
@options.method
def demo(out: Path | None, method: str | None) -> None:
    """Measure a simulated video, and show the result beside the truth."""
    import tempfile

    from hrvkit.cli import printing
    from hrvkit.hrv.catalogue import BREATHING_RATE, CATALOGUE
    from hrvkit.model.estimate import Estimate
    from hrvkit.processing.camera import process_video
    from hrvkit.report.wording import headlines
    from hrvkit.simulate.encode import write_simulation
    from hrvkit.simulate.render import Film

    scene = Scene(duration_s=40)
    with tempfile.TemporaryDirectory() as scratch:
        video = Path(scratch) / "simulated.mp4"
        with printing.progress_bar("Rendering", False) as progress:
            truth = write_simulation(scene, video, progress).hrv()
        truth[BREATHING_RATE] = Estimate(Film(scene).breathing_per_min)
        with printing.progress_bar("Measuring", False) as progress:
            result = process_video(video, progress=progress, **options.given({"method": method}))
    printing.say(
        f"A simulated face video of {scene.duration_s:g} s, method {result.settings['method']}:"
    )
    rows = [["", " true", "measured", ""]]
    for name in headlines(result):
        true = printing.value_cells(name, truth[name])[0]
        rows.append(
            [CATALOGUE[name].label, true, *printing.value_cells(name, result.metrics[name])]
        )
    printing.table(rows)
    if out:
        result.save(out, report=True)
        printing.say(f"Saved in {out}")
    printing.say("Real video is harder. Try yours with: hrvkit process video FILE")
