"""The table of a study's inputs, and its index page."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hrvkit.hrv.catalogue import CATALOGUE, HEADLINES
from hrvkit.model.segment import NOISE_COLUMNS
from hrvkit.quality.verdict import UNCHECKED
from hrvkit.report.document import Document, Grid, Link, Text
from hrvkit.report.wording import number_text, title_text
from hrvkit.study.batch.manifest import Entry
from hrvkit.study.batch.outputs import DICTIONARY, RESULTS, TIDY

FAILED, PENDING = "error", "pending"
_ABOUT = ("status", "reason", "folder", "kind", "duration_s", "intervals", "intervals_kept")
_BOUNDS = [(name, end) for name in HEADLINES for end in ("low", "high")]
_OWN = ("input", *_ABOUT, *CATALOGUE, *(f"{name}_{end}" for name, end in _BOUNDS), "warnings")
_OWN += NOISE_COLUMNS
SHOWN = HEADLINES[:3]


@dataclass(frozen=True)
class Outcome:
    """What became of an entry. `summary` is its summary.json, and `page` the file to open."""

    entry: Entry
    status: str
    reason: str | None
    summary: Mapping[str, Any] | None = None
    folder: str | None = None
    page: str | None = None

    @property
    def warnings(self) -> list[str]:
        """Those of its result."""
        return self.summary["warnings"] if self.summary else []

    def shown(self) -> list[str]:
        """The values of `SHOWN`, for people."""
        row = row_of(self)
        return ["-" if row[name] is None else number_text(name, row[name]) for name in SHOWN]


def carried(extra: Mapping[str, str], own: Collection[str]) -> dict[str, str]:
    """The user's columns, under names that are not among the table's own."""
    return {f"manifest_{name}" if name in own else name: text for name, text in extra.items()}


def row_of(outcome: Outcome) -> dict[str, Any]:
    """Its row in results.csv."""
    found: dict[str, object] = {"status": outcome.status, "reason": outcome.reason}
    if summary := outcome.summary:
        metrics = summary["metrics"]
        found = summary["input"] | summary["quality"] | {"folder": outcome.folder}
        found |= {name: entry["value"] for name, entry in metrics.items()}
        found |= {f"{name}_{end}": metrics[name].get(end) for name, end in _BOUNDS}
        found["warnings"] = " ".join(outcome.warnings)
    own = {name: found.get(name) for name in _OWN[1:]}
    return {"input": outcome.entry.label, **carried(outcome.entry.extra, _OWN), **own}


def index_page(name: str, outcomes: Sequence[Outcome]) -> Document:
    """Every input with its headline values and a link to its report."""
    extras = [carried(outcome.entry.extra, _OWN) for outcome in outcomes]
    titles = list({title: None for extra in extras for title in extra})
    cells = [
        [
            Link(o.entry.label, f"{o.folder}/{o.page}") if o.folder else o.entry.label,
            *(extra.get(title, "") for title in titles),
            o.status + (", edited" if o.summary and "edits" in o.summary else ""),
            *o.shown(),
            o.reason or "",
        ]
        for o, extra in zip(outcomes, extras, strict=True)
    ]
    header = ["Input", *titles, "Status", *map(title_text, SHOWN), "Reason"]
    note = (
        f"{RESULTS} has every metric, and the warnings. {TIDY} has a row for each input and "
        f"segment, and {DICTIONARY} explains its columns."
    )
    boxes = [Text(UNCHECKED, "warn")] if has_unchecked(outcomes) else []
    grid = Grid(header, cells, (0, len(header) - 1))
    return Document(f"Study: {name}", tally(outcomes), [*boxes, grid, Text(note, "small")])


def has_unchecked(outcomes: Sequence[Outcome]) -> bool:
    """Whether any holds numbers that nothing has checked."""
    return any(UNCHECKED in outcome.warnings for outcome in outcomes)


def tally(outcomes: Sequence[Outcome]) -> str:
    """How many have each status."""
    counts = Counter(outcome.status for outcome in outcomes).most_common()
    return f"{len(outcomes)} inputs: " + ", ".join(f"{count} {status}" for status, count in counts)
