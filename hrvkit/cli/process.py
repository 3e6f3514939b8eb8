"""`hrvkit process`."""

from contextlib import nullcontext
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from hrvkit.cli import options
from hrvkit.cli.options import PATH


class _GuessingGroup(click.Group):
    """Sends anything that does not start with a kind of input to `auto`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and args[0] not in (*self.commands, *ctx.help_option_names):
            args = ["auto", *args]
        return super().parse_args(ctx, args)


@click.group(cls=_GuessingGroup, subcommand_metavar="[KIND] FILE [OPTIONS]")
def process() -> None:
    """Measure one input. Leave out KIND to have it worked out from the content."""


_source = click.argument("source", metavar="FILE", type=PATH)
_common = options.bundle(options.output, options.span, options.hrv, options.settings)
_show_face = click.option(
    "--show-face", is_flag=True, help="Keep a picture with the regions drawn."
)
_picture = options.bundle(options.timestamps, options.face, options.weights, _show_face)
_table = options.bundle(options.column, options.sampling, options.by)
_camera = options.bundle(options.method, options.stages, options.unchecked, options.fps)


@process.command()
@options.bundle(_source, _common, _camera, _picture)
def video(**chosen: Any) -> int:
    """A face video, or a folder of its frames."""
    return _run("video", **chosen)


@process.command()
@options.bundle(_source, _common, _camera, options.by)
def trace(**chosen: Any) -> int:
    """A saved trace.csv, or a table of t_s, r, g, b."""
    return _run("trace", **chosen)


@process.command()
@options.bundle(_source, _common, _table)
def ppg(**chosen: Any) -> int:
    """A contact pulse signal."""
    return _run("ppg", **chosen)


@process.command()
@options.bundle(_source, _common, _table)
def ecg(**chosen: Any) -> int:
    """An ECG of one lead or several."""
    return _run("ecg", **chosen)


@process.command()
@options.bundle(_source, _common, _table, options.intervals)
def ibi(**chosen: Any) -> int:
    """Intervals or beat times from any device; - is standard input."""
    return _run("ibi", **chosen)


@process.command(hidden=True)
@options.bundle(_source, _common, _camera, _picture, _table, options.intervals)
def auto(**chosen: Any) -> int:
    """Any input; its kind is worked out from the content."""
    from hrvkit.formats.readers import input_kind

    if chosen["by"] is not None:  # each part shows its own kind
        return _run(None, **chosen)
    hints = {name: chosen[name] for name in ("column", "unit", "rate_hz")}
    kind = input_kind(chosen["source"], **hints)
    known = {parameter.name for parameter in process.commands[kind].params}
    for parameter in auto.params:
        if parameter.name not in known and parameter.name in options.given(chosen):
            raise click.UsageError(f"{parameter.opts[0]} does not apply to {kind} input.")
    return _run(kind, **chosen)


def _run(
    kind: str | None,
    source: Path,
    out: Path | None,
    no_report: bool,
    as_json: bool,
    quiet: bool,
    **chosen: Any,
) -> int:
    from hrvkit.cli import printing
    from hrvkit.cores import standing_by
    from hrvkit.processing.kinds import processor
    from hrvkit.saving import destination, report_html, save_result

    out = out or Path("stdin-hrvkit" if str(source) == "-" else f"{source.resolve().stem}-hrvkit")
    if chosen.get("by") is not None or kind is None:
        from hrvkit.cli.studies import process_by

        return process_by(source, out, chosen | {"kind": kind}, no_report, as_json, quiet)
    arguments = options.arguments(chosen)
    # A video takes long enough for Matplotlib to load beside it, and gives a small result.
    is_ahead = kind == "video" and not no_report
    with (
        standing_by(_load_report, report_html) if is_ahead else nullcontext(report_html) as html_of,
        # Held from the start, so that of two runs the later stops at once and not after its work.
        destination(out, source, wait_s=0),
        printing.progress_bar("Measuring", quiet) as progress,
    ):
        result = processor(kind)(source, progress=progress, **arguments)
        save_result(result, out, None if no_report else html_of(result))
    printing.show(result, out, as_json=as_json, quiet=quiet)
    return options.exit_code(result.quality["status"])


def _load_report() -> None:
    import_module("hrvkit.report.write")
