"""Tables of numbers as people save them: any delimiter, decimal commas, titles, blank lines."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hrvkit.arrays import Array
from hrvkit.errors import InputError

_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
# Thousands marks that cannot be decimal marks: spaces, or a mark that the other one follows.
_GROUPED = re.compile(
    r"[+-]?\d{1,3}(([ \xa0\u202f'])\d{3}(?:\2\d{3})*([.,]\d+)?|(,\d{3})+\.\d+|(\.\d{3})+,\d+)"
)
_SHEET_ERROR = re.compile(r"#(N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)")
_SUMMARY_ROW = re.compile(r"\W*(total|sum|mean|average)\b", re.IGNORECASE)
_SAMPLE_LINES = 200
WHITESPACE, NO_DELIMITER = " ", "\0"


@dataclass(frozen=True)
class Table:
    """Rows of text under lower-case column names. `header` is empty if the file has none."""

    source: str
    preamble: list[str]
    header: list[str]
    rows: list[tuple[int, str]]  # line number and line
    delimiter: str
    width: int

    def find(self, *names: str) -> int | None:
        """The column of the first of `names` that there is."""
        for name in names:
            if self.header.count(name) > 1:
                raise InputError(f"{self.source} has two columns named {name}; remove one")
            if name in self.header:
                return self.header.index(name)
        return None

    def choose(self, column: str | int) -> int:
        """The column that a user named, or numbered from 1."""
        found = self.find(column_name(str(column)))
        if found is None and str(column).isdecimal() and 1 <= int(column) <= self.width:
            found = int(column) - 1
        if found is None:
            known = ", ".join(self.label(index) for index in range(min(self.width, 12)))
            raise InputError(f"{self.source} has no column {column}; give --column one of {known}")
        return found

    def label(self, column: int) -> str:
        """What to call a column in a message."""
        return (self.header[column] if column < len(self.header) else "") or str(column + 1)

    def numeric_columns(self) -> list[int]:
        """The columns that mostly hold numbers."""
        sample = [
            self._cells(*row) for row in self.rows[:: max(1, len(self.rows) // _SAMPLE_LINES)]
        ]
        counts = [sum(is_number(cells[index]) for cells in sample) for index in range(self.width)]
        return [index for index, count in enumerate(counts) if 2 * count > max(counts)]

    def first(self, count: int) -> "Table":
        """The table's first rows."""
        return replace(self, rows=self.rows[:count])

    def texts(self, column: int) -> list[str]:
        """One column's cells."""
        return [self._cells(number, line)[column].strip() for number, line in self.rows]

    def numbers(self, columns: Sequence[int]) -> Array:
        """(rows, columns) as floats; NaN where a cell is empty."""
        values = np.empty((len(self.rows), len(columns)))
        for row, (number, line) in enumerate(self.rows):
            cells = self._cells(number, line)
            try:
                values[row] = [float(cells[column]) for column in columns]
            except ValueError:
                values[row] = [self._number(number, cells[column]) for column in columns]
        if np.isinf(values).any():
            number = self.rows[np.isinf(values).any(axis=1).argmax()][0]
            raise InputError(f"{self.source}, line {number}: a value is infinite; empty that cell")
        return values

    def _cells(self, number: int, line: str) -> list[str]:
        cells = split(line, self.delimiter)
        if any(cell.strip() for cell in cells[self.width :]):
            raise InputError(
                f"{self.source}, line {number}: {len(cells)} cells where the table has "
                f"{self.width}; mend that line, or use semicolons between decimal commas"
            )
        return cells + [""] * (self.width - len(cells))

    def _number(self, number: int, cell: str) -> float:
        text = _tidy(cell)
        if text.lower() in _MISSING:
            return np.nan
        if not _NUMBER.fullmatch(text):
            raise InputError(
                f"{self.source}, line {number}: {cell.strip()[:30]!r} is not a plain number; "
                "correct it or remove the line"
            )
        return float(text.replace(",", "."))


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one line."""
    if delimiter == WHITESPACE:
        return [cell.strip('"') for cell in line.split()]
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def is_number(cell: str) -> bool:
    """Whether a cell holds a number, with a decimal point or comma."""
    return bool(_NUMBER.fullmatch(_tidy(cell)))


def column_name(cell: str) -> str:
    """`RR-interval [ms]` becomes `rr_interval_ms`."""
    return re.sub(r"[\W_]+", "_", cell.lower()).strip("_")


def parse_table(text: str, source: str) -> Table:
    """Find the delimiter, the header and the rows of numbers."""
    lines = [(n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
    while lines and _SUMMARY_ROW.match(lines[-1][1]):
        lines.pop()
    body = [line for _, line in lines if not _is_comment(line) and re.search(r"\d", line)]
    if not body:
        raise InputError(f"{source} holds no numbers; export it again")
    # The later lines, because titles come first.
    later = body[len(body) // 2 :]
    sample = later[:: max(1, len(later) // _SAMPLE_LINES)]
    delimiter = _delimiter(sample, [line for _, line in lines[:_SAMPLE_LINES]])
    cells = [split(line, delimiter) for line in sample]
    width = max(_filled_width(row) for row in cells)
    votes = Counter(i for row in cells for i, cell in enumerate(row) if is_number(cell))
    numeric = [i for i, count in votes.items() if 2 * count >= max(votes.values())]
    usual_width = Counter(map(len, cells)).most_common(1)[0][0]

    def is_data(line: str) -> bool:
        row = split(line, delimiter)
        chosen = [row[i] for i in numeric if i < len(row)]
        return (
            len(row) >= min(width, usual_width)
            and any(map(is_number, chosen))
            and all(is_number(cell) or _tidy(cell).lower() in _MISSING for cell in chosen)
        )

    first = next((i for i, (_, line) in enumerate(lines) if is_data(line)), None)
    if first is None:
        raise InputError(f"{source} holds no table of numbers; save it as CSV")
    at, header = _header([line for _, line in lines[:first]], delimiter, width)
    start = first if at is None else at + 1
    # Between the header and the first full row: units are skipped, a bad row is not.
    while start < first and not _may_be_row(lines[start][1], delimiter):
        start += 1
    rows = [
        (number, line)
        for number, line in lines[start:]
        if not _is_comment(line) and (at is None or line != lines[at][1])
    ]
    preamble = [line for _, line in lines[:start]]
    return Table(source, preamble, header, rows, delimiter, max(width, len(header)))


def _tidy(cell: str) -> str:
    text = cell.strip().strip("'").replace("\u2212", "-")
    if grouped := _GROUPED.fullmatch(text):
        return text.replace(grouped[2] or ("," if grouped[4] else "."), "")
    return text


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "//", "%")) and not _SHEET_ERROR.match(line)


def _may_be_row(line: str, delimiter: str) -> bool:
    cells = split(line, delimiter)
    is_missed = len(cells) > 1 and not any(cell.strip() for cell in cells)
    return any(map(is_number, cells)) or is_missed


def _filled_width(cells: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if cell.strip()), default=0)


def _delimiter(sample: list[str], opening: list[str]) -> str:
    def mostly(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line.strip(" "))) for line in sample) > len(sample)

    for delimiter in ";\t|":
        if mostly(re.escape(delimiter)):
            return delimiter
    if mostly(r"^[^,]*\d,\d+ +-?\d[^.]*$") and not mostly(r"\d-\d|:"):
        return WHITESPACE
    if any("," in line for line in sample):
        return NO_DELIMITER if _is_decimal_comma_column(sample, opening) else ","
    return WHITESPACE if mostly(r"\d\s+[+-]?\d") else NO_DELIMITER


def _is_decimal_comma_column(sample: list[str], opening: list[str]) -> bool:
    """Whether `812,5` is one number. Two columns have a two-name header or a rising first one."""
    if not all(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line) for line in sample):
        return False
    titles = [line for line in opening if not all(map(is_number, line.split(",")))]
    if titles and not _is_comment(titles[-1]):
        return "," not in titles[-1]
    wholes = [int(line.split(",")[0]) for line in sample]
    return not all("," in line for line in sample) or not (np.diff(wholes) > 0).all()


def _header(preamble: list[str], delimiter: str, width: int) -> tuple[int | None, list[str]]:
    """The last line before the numbers that names every column and is not a row of units."""
    for at in reversed(range(len(preamble))):
        cells = split(preamble[at].lstrip("#% "), delimiter)
        names = [column_name(cell) for cell in cells[: _filled_width(cells)]]
        if len(names) < width or any(map(is_number, cells)):
            continue
        is_units = set(names) <= {"", "s", "ms", "sec", "au", "a_u", "bpm"}
        if not (is_units and at > 0):
            return at, names
    return None, []
