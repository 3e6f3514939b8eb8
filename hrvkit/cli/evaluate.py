"""`hrvkit compare` and `hrvkit evaluate`."""

from pathlib import Path
from typing import Any

import click

from hrvkit.cli import options
from hrvkit.cli.options import PATH
from hrvkit.errors import InputError
from hrvkit.methods.registry import METHODS, NETWORKS, STAGES, Recipe, find_recipe

_shared = options.bundle(
    click.option(
        "--method",
        "methods",
        multiple=True,
        type=click.Choice(list(METHODS), case_sensitive=False),
        help="Run this method; may be repeated.  [default: all that can run]",
    ),
    options.stages,
    options.unchecked,
    options.weights,
    options.fps,
    options.settings,
    click.option("--out", type=PATH, metavar="DIR", help="Folder for the tables and the page."),
    click.option("--no-report", is_flag=True, help="Write the tables only."),
    options.quiet,
)


def _recipes(chosen: dict[str, Any], has_pictures: bool) -> list[Recipe]:
    """The recipes asked for. A stage applies to those methods that have it."""
    from hrvkit.study.evaluation.running import default_methods

    names = dict.fromkeys(chosen.pop("methods", None) or default_methods(has_pictures))
    stages = {stage: chosen.pop(stage) for stage in STAGES if stage in chosen}
    unchecked = chosen.pop("unchecked", False)
    if "weights" in chosen and sum(name in NETWORKS for name in names) != 1:
        raise InputError("--weights is for one network; name it with --method")
    if len(names) == 1:
        return [find_recipe(name, unchecked=unchecked, **stages) for name in names]
    return [
        find_recipe(
            name,
            unchecked=unchecked,
            **{s: v for s, v in stages.items() if getattr(METHODS[name], s)},
        )
        for name in names
    ]


@click.command()
@click.argument("video", type=PATH)
@click.option("--reference", type=PATH, metavar="FILE", help="A contact pulse or true beats.")
@options.bundle(_shared, options.span, options.timestamps, options.face)
def compare(
    video: Path,
    reference: Path | None,
    out: Path | None,
    no_report: bool,
    quiet: bool,
    **given: Any,
) -> int:
    """Decode one VIDEO once, and run every method on it."""
    from hrvkit.cli import printing
    from hrvkit.formats.atomic import refuse_overwriting, replacing_file
    from hrvkit.formats.readers import input_kind
    from hrvkit.pipeline.request import Request, VideoOptions
    from hrvkit.report.document import WIDE_IN
    from hrvkit.study.evaluation import pages
    from hrvkit.study.evaluation.output import save_tables
    from hrvkit.study.evaluation.reference import reference_beats
    from hrvkit.study.evaluation.running import footage_of, run_methods

    chosen = options.arguments(given)
    recipes = _recipes(chosen, input_kind(video) == "video")
    request = Request(
        chosen.pop("settings"), chosen.pop("start_s", None), chosen.pop("end_s", None)
    )
    out = out or Path(f"{video.resolve().stem}-compare-hrvkit")
    refuse_overwriting([out / "compare.csv"], [video, reference])
    truth = reference_beats(reference, video) if reference else None
    with printing.progress_bar("Measuring", quiet) as progress:
        footage = footage_of(video, request, recipes, VideoOptions(**chosen), progress)
        results, rows = run_methods(footage, recipes, truth)
    picture = pages.rates_picture(results, truth, rows[0].get("lag_s", 0.0))
    page = None if no_report else pages.comparison_page(video.name, rows, picture)
    save_tables(out, {"compare.csv": rows}, page, "compare.html")
    if page:
        with replacing_file(out / "compare.png") as path:
            path.write_bytes(picture.png(WIDE_IN))
    printing.warn([*footage.warnings, *pages.cautions(rows)], quiet)
    if not quiet:
        printing.grid(pages.grid(rows))
        printing.say(f"Saved in {out}")
    if all(row["status"] == "refused" for row in rows):
        printing.say(f"Refused: {rows[0]['reason']}", err=True)
        return options.NO_USABLE_PULSE
    return 0


@click.command()
@click.argument("dataset", type=PATH)
@_shared
def evaluate(dataset: Path, out: Path | None, no_report: bool, quiet: bool, **given: Any) -> int:
    """Hold methods against the references of a DATASET: UBFC-rPPG, PURE or a plain folder."""
    from hrvkit.cli import printing
    from hrvkit.formats.datasets import find_recordings
    from hrvkit.pipeline.request import Request, VideoOptions
    from hrvkit.pipeline.video import network_taps
    from hrvkit.study.evaluation import pages
    from hrvkit.study.evaluation.dataset import FAILED, OVERALL, score_recordings, summary_rows
    from hrvkit.study.evaluation.output import save_tables

    chosen = options.arguments(given)
    recordings, warnings = find_recordings(dataset)
    recipes = _recipes(chosen, all(r.source.suffix != ".csv" for r in recordings))
    request, name = Request(chosen.pop("settings")), dataset.resolve().name
    looking = VideoOptions(**chosen)
    network_taps(recipes, looking.weights)  # wrong weights should fail once, and now
    out = out or Path(f"{name}-evaluation-hrvkit")
    with printing.progress_bar("Evaluating", quiet) as progress:
        rows = score_recordings(recordings, recipes, request, looking, out / "traces", progress)
    summary = summary_rows(rows)
    page = None if no_report else pages.evaluation_page(name, rows, summary)
    save_tables(out, {"recordings.csv": rows, "summary.csv": summary}, page, "evaluation.html")
    failures = {row["recording"]: row["reason"] for row in rows if row["status"] == FAILED}
    warnings += pages.cautions(rows)
    printing.warn(warnings + [f"{who} failed: {why}" for who, why in failures.items()], quiet)
    if not quiet:
        overall = [row for row in summary if row["condition"] == OVERALL]
        printing.grid(pages.grid(overall, pages.SUMMARY_COLUMNS))
        printing.say(f"Saved in {out}")
    return options.SOME_FAILED if failures else 0
