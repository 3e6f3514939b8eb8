"""Formats of watches and straps: Polar HRM, Suunto SML and JSON, and FIT."""

import io
import json
import re
import warnings
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np

from hrvkit.arrays import Array
from hrvkit.errors import InputError
from hrvkit.extras import require
from hrvkit.formats.intervals.reading import IntervalFile, chained

_HRM_INTERVALS = "238"
_FIT_PADDING = 0xFFFF


def is_fit(data: bytes) -> bool:
    """Whether the bytes open a FIT file."""
    return data[8:12] == b".FIT"


def is_hrm(text: str) -> bool:
    """Whether the text is a Polar HRM file."""
    return bool(re.search(r"^\W*\[params\]", text[:4000], re.IGNORECASE | re.MULTILINE))


def read_hrm(text: str, source: str) -> IntervalFile:
    """The [HRData] block of a Polar file that was recorded in RR mode."""
    mode = re.search(r"^\s*interval\s*=\s*(\d+)", text, re.IGNORECASE | re.MULTILINE)
    if not mode or mode[1] != _HRM_INTERVALS:
        raise InputError(
            f"{source} holds heart rates, not intervals (its Interval is "
            f"{mode[1] if mode else 'missing'}, not 238); record again in the watch's RR mode"
        )
    block = re.search(r"\[hrdata\]([^\[]*)", text, re.IGNORECASE)
    cells = [line.split()[0] for line in (block[1] if block else "").splitlines() if line.strip()]
    return chained(_numbers(cells, source), source, "Polar HRM", "ms")


def read_sml(text: str, source: str) -> IntervalFile:
    """The R-R block of a Suunto XML file."""
    if re.search(r"<!(DOCTYPE|ENTITY)", text, re.IGNORECASE):
        raise InputError(f"{source} declares XML entities, which are not expanded; remove DOCTYPE")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text, flags=re.IGNORECASE))
    except ElementTree.ParseError as error:
        raise InputError(f"{source} is not well-formed XML ({error}); export it again") from error
    blocks = [node for node in root.iter() if node.tag.split("}")[-1].lower() == "r-r"]
    cells = " ".join(text for block in blocks for text in block.itertext()).split()
    return chained(_numbers(cells, source), source, "Suunto SML", "ms")


def read_suunto_json(text: str, source: str) -> IntervalFile:
    """The R-R block of a Suunto JSON file."""
    try:
        log = json.loads(text.lower())
        cells = log.get("devicelog", log)["r-r"]["data"]
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON; export it again") from error
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{source} has no DeviceLog/R-R/Data; give a Suunto export, or a column of intervals"
        ) from error
    return chained(_numbers(cells, source), source, "Suunto JSON", "ms")


def read_fit(data: bytes, source: str) -> IntervalFile:
    """The hrv messages of a FIT file, as far as it decodes."""
    fitdecode = require("fitdecode", "formats", "reading FIT")
    values: list[int | None] = []
    damage: tuple[str, ...] = ()
    try:
        with warnings.catch_warnings(action="ignore"):
            for frame in fitdecode.FitReader(io.BytesIO(data), check_crc=fitdecode.CrcCheck.RAISE):
                if frame.frame_type == fitdecode.FIT_FRAME_DATA and frame.name == "hrv":
                    raw = frame.get_value("time", raw_value=True, fallback=())
                    values += raw if isinstance(raw, tuple) else [raw]
    except (fitdecode.FitError, ValueError, KeyError, AssertionError):
        damage = ("The FIT file is truncated or damaged. It was read as far as it decodes.",)
    ibi_ms = np.array([value for value in values if value not in (None, _FIT_PADDING)], float)
    found = chained(ibi_ms, source, "FIT", "ms")
    return replace(found, warnings=found.warnings + damage)


def _numbers(cells: object, source: str) -> Array:
    try:
        return np.array(cells, float).ravel()
    except (ValueError, TypeError) as error:
        raise InputError(f"{source} has an interval that is no number; export it again") from error
