"""Run several methods on one recording, decoding it once."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from importlib.util import find_spec
from pathlib import Path

from hrvkit.formats.atomic import replacing_file
from hrvkit.formats.fingerprint import fingerprint
from hrvkit.formats.readers import input_kind
from hrvkit.formats.trace_csv import read_trace, write_trace
from hrvkit.methods.registry import FUSION, METHODS, NETWORKS, Recipe
from hrvkit.model.progress import Progress
from hrvkit.model.result import Result
from hrvkit.model.series import IBISeries
from hrvkit.model.source import VideoFacts
from hrvkit.pipeline.footage import Footage
from hrvkit.pipeline.request import Request, VideoOptions
from hrvkit.pipeline.result import describe
from hrvkit.pipeline.video import read_video
from hrvkit.study.evaluation.scoring import Row, clocks_of, score
from hrvkit.version import VERSION
from hrvkit.video.logged_times import FrameCountError


def default_methods(has_pictures: bool) -> list[str]:
    """Every method that can run: the networks need PyTorch, and pictures to look at."""
    networks = has_pictures and find_spec("torch") is not None
    return [name for name in METHODS if networks or name not in NETWORKS]


def footage_of(
    path: Path,
    request: Request,
    recipes: Sequence[Recipe],
    options: VideoOptions,
    progress: Progress | None = None,
) -> Footage:
    """The trace of a video, with the networks' columns where they are asked for, or of a table."""
    if input_kind(path) != "trace":
        return read_video(path, request, recipes, options, progress)
    trace, warnings = read_trace(path, fps=options.fps)
    return Footage(trace.between(*request.span_s), describe(path, "trace"), request, (*warnings,))


def cached_footage(
    path: Path, request: Request, recipes: Sequence[Recipe], options: VideoOptions, cache: Path
) -> Footage:
    """`footage_of`, from `cache` if the same file was traced there in the same way."""
    if path.suffix.lower() == ".csv":
        return footage_of(path, request, recipes, options)
    key: list[object] = [VERSION, fingerprint(path), options.fps]
    key += [file and fingerprint(Path(file)) for file in (options.weights, options.timestamps)]
    key += [sorted(recipe.method for recipe in recipes if recipe.method in NETWORKS)]
    key += [value for name, value in asdict(request.settings).items() if "forehead" in name]
    stem = cache / hashlib.sha256(json.dumps(key).encode()).hexdigest()[:20]
    table, notes = stem.with_suffix(".csv"), stem.with_suffix(".json")
    if table.exists() and notes.exists():
        facts, warnings = json.loads(notes.read_bytes())
        source = replace(describe(path, "video"), video=VideoFacts(**facts))
        return Footage(read_trace(table, keep_clock=True)[0], source, request, (*warnings,))
    try:
        found = footage_of(path, request, recipes, options)
    except FrameCountError:  # a data set's log may be of its sensor alone
        found = footage_of(path, request, recipes, replace(options, timestamps=None))
    with replacing_file(table) as staged, staged.open("w", encoding="utf-8") as file:
        write_trace(found.stored, file)
    with replacing_file(notes) as staged:
        staged.write_text(json.dumps([asdict(found.source.video), found.warnings]), "utf-8")
    return found


def run_methods(
    footage: Footage, recipes: Sequence[Recipe], reference: IBISeries | None
) -> tuple[list[Result], list[Row]]:
    """Each recipe's result and score.

    All share the clocks of `fusion`, so none can pick kind ones. If it does not run, each has its
    own.
    """
    results = [footage.measure(recipe, {}) for recipe in recipes]
    if reference is None:
        return results, [score(result, None, ()) for result in results]
    if all(recipe.unchecked and recipe.method != FUSION for recipe in recipes):
        return results, [score(r, reference, clocks_of(r.ibi, reference)) for r in results]
    clocks = clocks_of(footage.fused.ibi, reference)
    return results, [score(result, reference, clocks) for result in results]
