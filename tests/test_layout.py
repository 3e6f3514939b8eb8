import ast
from pathlib import Path

import hrvkit

# A folder may import only from those before it.
ORDER = [
    "version",
    "errors",
    "arrays",
    "paths",
    "settings",
    "extras",
    "cores",
    "model",
    "dsp",
    "video",
]
ORDER += [
    "beats",
    "breathing",
    "methods",
    "sensors",
    "hrv",
    "quality",
    "formats",
    "pipeline",
    "processing",
]
ORDER += ["editing", "report", "saving", "simulate", "study", "training", "live", "app", "cli"]
BASE = ORDER[: ORDER.index("model") + 1]
# These may use less than that: beside themselves, only the base and what is listed.
NARROW = {
    "dsp": [],
    "hrv": ["dsp", "beats"],
    "quality": ["dsp", "beats", "breathing", "hrv"],
    "formats": [],
}
# Released conveniences, such as IBISeries.hrv() and Result.save(), import when they are called.
CONVENIENCES = {"model/series.py": ["hrv"], "model/result.py": ["saving", "report"]}
PACKAGE = Path(hrvkit.__file__).parent


def imported_folders(nodes):
    for node in nodes:
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        yield from (name.split(".")[1] for name in names if name.startswith("hrvkit."))


def test_imports_run_one_way():
    wrong = []
    for path in PACKAGE.rglob("[a-z]*.py"):
        place = path.relative_to(PACKAGE)
        own, tree = place.with_suffix("").parts[0], ast.parse(path.read_text(encoding="utf-8"))
        allowed = {*BASE, own, *NARROW[own]} if own in NARROW else {*ORDER[: ORDER.index(own) + 1]}
        late = set(imported_folders(ast.walk(tree))) - set(CONVENIENCES.get(place.as_posix(), []))
        found = set(imported_folders(tree.body)) | late
        wrong += [f"{place} imports {folder}" for folder in sorted(found - allowed)]
    assert not wrong


def test_every_public_name_loads():
    assert all(getattr(hrvkit, name) for name in hrvkit.__all__)
