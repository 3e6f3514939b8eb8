"""Decode a video once, for all the methods that will look at it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from threadpoolctl import threadpool_limits

from hrvkit.errors import InputError
from hrvkit.extras import require
from hrvkit.formats.event_sources import events_of
from hrvkit.formats.frame_log import read_frame_log
from hrvkit.methods.registry import NETWORKS, Recipe
from hrvkit.model.progress import Progress
from hrvkit.paths import PathLike, local_path
from hrvkit.pipeline.conditions import check_clock
from hrvkit.pipeline.footage import Footage
from hrvkit.pipeline.request import Request, VideoOptions
from hrvkit.pipeline.result import describe

if TYPE_CHECKING:
    from hrvkit.video.extract import Tap


def read_video(
    path: PathLike,
    request: Request,
    recipes: Sequence[Recipe],
    options: VideoOptions,
    progress: Progress | None = None,
) -> Footage:
    """Check the options, then make the trace."""
    from hrvkit.video.extract import extract_trace  # only video needs the image libraries

    file = local_path(path, folder_ok=True)
    log = read_frame_log(options.timestamps) if options.timestamps else None
    started = log.started if log else None
    if request.events:  # now, and not once the whole video is decoded
        check_clock(request.events.events or events_of((), file.name), started)
    taps = network_taps(recipes, options.weights)
    if taps and options.roi:
        raise InputError("a neural method needs a whole face; leave out --roi or the method")
    box_warnings = [] if options.roi else _check_box(recipes)
    with threadpool_limits(1, "blas"):
        found = extract_trace(
            file,
            request.settings,
            request.span_s,
            fps=options.fps,
            logged_s=log.t_s if log else None,
            face=options.face,
            roi=options.roi,
            show_face=options.show_face,
            taps=taps,
            progress=progress,
        )
    source = replace(
        describe(file, "video"), video=found.facts, started=started.isoformat() if started else None
    )
    return Footage(found.trace, source, request, (*found.warnings, *box_warnings), found.face_png)


def _check_box(recipes: Sequence[Recipe]) -> list[str]:
    """Without the detector that draws the box, refuse a box that was asked for, or else warn."""
    from hrvkit.video.faces import has_viola_jones
    from hrvkit.video.opencv import REINSTALL

    boxed = [recipe for recipe in recipes if recipe.region == "box"]
    if not boxed or has_viola_jones():
        return []
    if any(recipe.strict_region for recipe in boxed):
        raise InputError(
            "--region box needs the Viola-Jones detector, which the installed OpenCV lacks; "
            f"choose another region, or run: {REINSTALL}"
        )
    return [
        "The installed OpenCV lacks the Viola-Jones detector, so the box of "
        f"{' and '.join(recipe.method for recipe in boxed)} has that detector's usual size and "
        f"place on the face. For the detector's own box, run: {REINSTALL}"
    ]


def network_taps(recipes: Sequence[Recipe], weights: PathLike | None) -> "list[Tap]":
    """A loaded network for each recipe that is one."""
    models = [recipe.method for recipe in recipes if recipe.method in NETWORKS]
    if not models:
        if weights:
            raise InputError(f"--weights is for {' and '.join(NETWORKS)}; add --method")
        return []
    require("torch", "neural", models[0])
    from hrvkit.methods.neural.streaming import NetworkTap

    return [NetworkTap(model, weights) for model in models]
