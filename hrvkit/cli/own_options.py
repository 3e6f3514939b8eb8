"""The options of each input of a study: the command's, and over them its row's in a manifest."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from hrvkit.cli import options
from hrvkit.errors import HrvkitError
from hrvkit.formats.event_sources import OWN_MARKERS
from hrvkit.formats.table import column_name
from hrvkit.methods.registry import DEFAULT_METHOD, STAGES, find_recipe
from hrvkit.paths import local_path
from hrvkit.pipeline.request import Request
from hrvkit.study.batch.manifest import Entry, beside

_FREE = "options"  # the column that holds flags as they are typed
_FILES = ("events", "weights", "timestamps")
_DECIMAL_COMMA = re.compile(r"\d+,(\d\d?|\d{4,})")  # 1,200 is either, and is refused
_EMPTY = ("", "n/a", "na")
_ROW = click.command(add_help_option=False)(options.of_any_input(lambda **_: None))
# A column is named as the flag, or as the argument in Python.
_FLAGS = {
    column_name(name): option.opts[0]
    for option in _ROW.params
    for name in (option.opts[0], option.name or "")
    if isinstance(option, click.Option)
    and not (option.is_flag or option.multiple or option.name == "by")
} | {"step_s": "--step", _FREE: ""}


def checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """Keyword arguments. A wrong option should fail once, and now, not once for each input."""
    chosen = options.arguments(dict(given))
    Request(**{n: chosen[n] for n in vars(Request()) if n in chosen and n != "events"})
    method = chosen.get("method", DEFAULT_METHOD)
    find_recipe(method, **{stage: chosen[stage] for stage in STAGES if stage in chosen})
    for name in _FILES:
        if name in chosen and chosen[name] != OWN_MARKERS:
            chosen[name] = local_path(chosen[name]).resolve()
    return chosen


def with_options(
    entries: Sequence[Entry], given: Mapping[str, Any]
) -> tuple[list[Entry], list[str]]:
    """The entries with their options, and warnings about columns that only seem to hold some.

    `unit` or `region` may as well be a study's own variable. So a column counts as an option
    only if one of its cells can be that option.
    """
    common, titles, warnings = checked(given), set[tuple[Path | None, str]](), []
    cells: dict[tuple[Path | None, str], list[str]] = {}
    for entry in entries:
        for title, cell in entry.extra.items():
            if column_name(title) in _FLAGS and cell.lower() not in _EMPTY:
                cells.setdefault((entry.manifest, title), []).append(cell)
    has_windows = "every_s" in common or any(_FLAGS[column_name(t)] == "--every" for _, t in cells)
    for (manifest, title), found in cells.items():
        if column_name(title) == "step" and not has_windows:
            continue  # a step of the protocol
        if any(_can_be(title, cell) for cell in found):
            titles.add((manifest, title))
        else:
            warnings.append(
                f"The manifest's column {title} is kept as text only: "
                f"{found[0][:40]!r} is no value for {_FLAGS[column_name(title)] or 'options'}."
            )
    chosen = []
    for entry in entries:
        own = {t: cell for t, cell in entry.extra.items() if (entry.manifest, t) in titles}
        own = {title: cell for title, cell in own.items() if cell.lower() not in _EMPTY}
        chosen.append(_under(entry, own, given) if own else replace(entry, options=common))
    return chosen, warnings


def _under(entry: Entry, cells: Mapping[str, str], given: Mapping[str, Any]) -> Entry:
    try:
        words = [word for title, cell in cells.items() for word in _words(title, cell)]
        own, merged = _parsed(words), dict(given)
        for name, value in own.items():
            if name in _FILES and value != OWN_MARKERS and entry.manifest:
                value = beside(entry.manifest, str(value))
            merged[name] = (given.get(name) or {}) | value if isinstance(value, dict) else value
        return replace(entry, options=checked(merged), variant=tuple(words))
    except click.UsageError as error:
        return replace(entry, fault=f"{error.format_message()} Mend its row in the manifest.")
    except HrvkitError as error:
        return replace(entry, fault=error.command_line)


def _can_be(title: str, cell: str) -> bool:
    flag = _FLAGS[column_name(title)]
    if flag.lstrip("-") in _FILES:
        return cell == OWN_MARKERS or Path(cell).suffix[1:2].isalpha()
    try:
        return cell.startswith("--") if not flag else bool(_parsed(_words(title, cell)))
    except click.UsageError:
        return False


def _words(title: str, cell: str) -> list[str]:
    if flag := _FLAGS[column_name(title)]:
        is_decimal = _DECIMAL_COMMA.fullmatch(cell)
        return [f"{flag}={cell.replace(',', '.') if is_decimal else cell}"]
    try:
        return shlex.split(cell.replace("\\", "/"))
    except ValueError as error:
        raise click.UsageError(f"A quotation mark in {_FREE} is not closed.") from error


def _parsed(words: list[str]) -> dict[str, Any]:
    found = options.given(_ROW.make_context("row", list(words)).params)
    return {name: value for name, value in found.items() if value != {}}
