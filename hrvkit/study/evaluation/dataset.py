"""Evaluate methods over a whole data set."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hrvkit.errors import InputError
from hrvkit.formats.datasets import Recording
from hrvkit.formats.references import is_ubfc_log
from hrvkit.methods.registry import Recipe
from hrvkit.model.progress import Progress
from hrvkit.pipeline.footage import Footage
from hrvkit.pipeline.request import Request, VideoOptions
from hrvkit.study.evaluation.reference import reference_beats
from hrvkit.study.evaluation.running import cached_footage, run_methods
from hrvkit.study.evaluation.scoring import Row, summarise

OVERALL, FAILED = "all", "error"


def score_recordings(
    recordings: Sequence[Recording],
    recipes: Sequence[Recipe],
    request: Request,
    options: VideoOptions,
    cache: Path,
    progress: Progress | None = None,
) -> list[Row]:
    """A row for each recording and method. An unreadable recording costs only its own rows."""
    rows = []
    for done, recording in enumerate(recordings, 1):
        try:
            reference = reference_beats(recording.references[0], recording.source)
            footage = footage_of_recording(recording, request, recipes, options, cache)
            found = run_methods(footage, recipes, reference)[1]
        except InputError as error:
            failure = {"status": FAILED, "reason": error.command_line}
            found = [{"method": recipe.method} | failure for recipe in recipes]
        about = {"recording": recording.name, "person": recording.person}
        rows += [about | {"condition": recording.condition} | row for row in found]
        if progress:
            progress(done, len(recordings))
    return rows


def footage_of_recording(
    recording: Recording,
    request: Request,
    recipes: Sequence[Recipe],
    options: VideoOptions,
    cache: Path,
) -> Footage:
    """On UBFC-rPPG's logged times, if there is one for each frame. Its videos claim even ones."""
    log = recording.references[0]
    if is_ubfc_log(log) and not options.fps:
        options = replace(options, timestamps=log)
    return cached_footage(recording.source, request, recipes, options, cache)


def summary_rows(rows: Sequence[Row]) -> list[Row]:
    """For each method, overall and then for each condition."""
    conditions = dict.fromkeys(row["condition"] for row in rows if row["condition"])
    groups = [(OVERALL, rows)]
    groups += [(name, [row for row in rows if row["condition"] == name]) for name in conditions]
    return [
        {"method": method, "condition": name}
        | summarise([row for row in group if row["method"] == method])
        for name, group in groups
        for method in dict.fromkeys(row["method"] for row in rows)
    ]
