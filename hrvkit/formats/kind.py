"""Tell from its content what kind of input a file is."""

from hrvkit.formats.table import parse_table
from hrvkit.formats.text import PathLike, decode, local_path
from hrvkit.formats.trace_csv import colour_columns

_HEAD_BYTES = 1 << 18


def input_kind(source: PathLike) -> str:
    """`video` or `trace`."""
    path = local_path(source, folder_ok=True)
    if path.is_dir():
        return "video"
    with path.open("rb") as file:
        text = decode(file.read(_HEAD_BYTES))
    return "trace" if text and colour_columns(parse_table(text, path.name)) else "video"
