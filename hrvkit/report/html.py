"""A document as one HTML file that needs nothing else."""

import base64
from urllib.parse import quote

import jinja2

from hrvkit.report.document import HALF_IN, WIDE_IN, Document
from hrvkit.version import VERSION


def render_html(document: Document) -> bytes:
    """The page, with every picture inside it."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("hrvkit.report", "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "inline": lambda png: "data:image/png;base64," + base64.b64encode(png).decode(),
        "relative": lambda path: "./" + quote(path, errors="surrogateescape"),
    }
    page = environment.get_template("page.html").render(
        document=document, version=VERSION, wide_in=WIDE_IN, half_in=HALF_IN
    )
    return page.encode(errors="replace")
