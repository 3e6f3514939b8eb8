"""Write CSV whose text stays text in a spreadsheet."""

import csv
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

_NEGATIVE = re.compile(r"-\d+(\.\d+)?")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def cell(value: object) -> object:
    """A value as it should stand in a cell."""
    if isinstance(value, str):
        risky = value.lstrip(" ").startswith(_FORMULA_STARTS) and not _NEGATIVE.fullmatch(value)
        return f"'{value}" if risky else value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return int(value) if isinstance(value, bool) else value


def text_of(cell_text: str) -> str:
    """Undo `cell` for text."""
    return cell_text.removeprefix("'")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table in UTF-8."""
    with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(cell, header))
        writer.writerows(map(cell, row) for row in rows)


def write_rows(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    """Write a table that has every column that any row has."""
    header = list({name: None for row in sorted(rows, key=len, reverse=True) for name in row})
    write_csv(path, header, ([row.get(name) for name in header] for row in rows))
