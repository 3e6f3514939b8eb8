"""Read and write hrvkit's own ibi.csv."""

from pathlib import Path

import numpy as np

from hrvkit.errors import InputError
from hrvkit.formats.cells import text_of, write_columns
from hrvkit.formats.table import Table
from hrvkit.model.series import COLUMNS, FACE_COLUMNS, IBISeries, columns_of

# hrvkit writes `kept`, and references from `hrvkit simulate` have `normal`.
VERDICTS = ("kept", "normal")


def write_ibi(series: IBISeries, path: Path) -> None:
    """Write every interval with its verdict."""
    write_columns(path, columns_of(series))


def write_plain(series: IBISeries, path: Path) -> None:
    """Write the kept intervals in ms, one to a line, as Kubios and NeuroKit2 read them."""
    nn_ms = series.ibi_ms[series.kept].tolist()
    path.write_text("%.3f\n" * len(nn_ms) % tuple(nn_ms), "utf-8")


def parse_ibi(table: Table) -> IBISeries:
    """The series in a table with the columns t_s, ibi_ms and kept. `kept` has the last word."""
    known = (*COLUMNS, *FACE_COLUMNS, "normal")
    names = [name for name in known if name != "reason" and name in table.header]
    values = table.numbers([table.header.index(name) for name in names])
    rows = np.isfinite(values).sum(axis=1) > 0
    columns = dict(zip(names, values[rows].T, strict=True))
    kept, *_ = [columns.pop(name) for name in VERDICTS if name in columns]
    if not np.isin(kept, [0, 1]).all():
        raise InputError(f"{table.source} has a value of kept that is not 0 or 1; correct it")
    at = table.find("reason")
    texts = [""] * len(rows) if at is None else table.texts(at)
    reasons = np.array([text_of(text) or "marked in file" for text in texts], object)[rows]
    return IBISeries(**columns, reason=np.where(kept == 1, "", reasons))
