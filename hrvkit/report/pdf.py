"""A document as a PDF."""

from functools import cache
from io import BytesIO
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from hrvkit.report import document as model
from hrvkit.version import VERSION

_MARGIN_PT = 44
_WIDTH_PT = A4[0] - 2 * _MARGIN_PT - 12
_SOFT, _LINE = "#58626e", "#dfe3e8"
_BOXES = {"ok": "#ebf6f0", "warn": "#fdf5e3", "bad": "#fcedeb"}


def render_pdf(document: model.Document) -> bytes:
    """A4 pages."""
    _register_fonts()
    story = [_text(document.title, 17, bold=True), _text(document.subtitle, 8, _SOFT)]
    for is_half, run in groupby(document.blocks, _is_half):
        blocks = list(run)
        for first in range(0, len(blocks), 2 if is_half else 1):
            pair = [b for b in blocks[first : first + 2] if isinstance(b, model.Picture)]
            story.append(_side_by_side(pair) if is_half else _flowable(blocks[first]))
            story[-1].spaceBefore = 14 if isinstance(blocks[first], model.Heading) else 7
    output = BytesIO()
    margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), _MARGIN_PT)
    template = platypus.SimpleDocTemplate(
        output, pagesize=A4, title=_safe(document.title), **margins
    )
    template.build(story, onFirstPage=_footer, onLaterPages=_footer)
    return output.getvalue()


@cache
def _register_fonts() -> None:
    """Matplotlib's own font, since PDF's built-in ones know only Western European letters."""
    folder = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    pdfmetrics.registerFont(TTFont("Body", str(folder / "DejaVuSans.ttf")))
    pdfmetrics.registerFont(TTFont("Bold", str(folder / "DejaVuSans-Bold.ttf")))


def _safe(text: str) -> str:
    return text.encode(errors="replace").decode()


def _text(
    text: str,
    size_pt: float = 9,
    colour: str = "#1c2530",
    *,
    bold: bool = False,
    right: bool = False,
) -> Any:
    style = ParagraphStyle("", fontName="Bold" if bold else "Body", fontSize=size_pt)
    style.leading, style.textColor, style.alignment = 1.35 * size_pt, colour, 2 * right
    return platypus.Paragraph(escape(_safe(text)), style)


def _is_half(block: model.Block) -> bool:
    return isinstance(block, model.Picture) and not block.wide


def _flowable(block: model.Block) -> Any:
    if isinstance(block, model.Heading):
        heading = _text(block.text, 12, bold=True)
        heading.keepWithNext = True
        return heading
    if isinstance(block, model.Text):
        if block.tone not in _BOXES:
            return _text(block.text, 8, _SOFT) if block.tone else _text(block.text)
        content = [_text(block.lead, bold=True), _text(block.text)]
        fill = [("BACKGROUND", (0, 0), (-1, -1), _BOXES[block.tone])]
        return platypus.Table([[content]], [_WIDTH_PT], style=fill)
    if isinstance(block, model.Cards):
        cells = [
            [_text(label, 8, _SOFT), _text(f"{value} {unit}", 14, bold=True), _text(note, 7, _SOFT)]
            for label, value, unit, note in block.cards
        ]
        style = [("GRID", (0, 0), (-1, -1), 0.5, _LINE), ("VALIGN", (0, 0), (-1, -1), "TOP")]
        return platypus.Table([cells], [_WIDTH_PT / len(cells)] * len(cells), style=style)
    if isinstance(block, model.Grid):
        return _grid(block)
    return platypus.Table([[_picture(block, _WIDTH_PT - 12)]], [_WIDTH_PT])


def _picture(picture: model.Picture, width_pt: float) -> list[Any]:
    png = picture.png(model.WIDE_IN if picture.wide else model.HALF_IN)
    across, down = ImageReader(BytesIO(png)).getSize()
    image = platypus.Image(BytesIO(png), width_pt, width_pt * down / across)
    return [_text(picture.title, bold=True), _text(picture.caption, 7.5, _SOFT), image]


def _side_by_side(pictures: list[model.Picture]) -> Any:
    cells = [_picture(picture, _WIDTH_PT / 2 - 12) for picture in pictures]
    style = [("VALIGN", (0, 0), (-1, -1), "TOP")]
    return platypus.Table([[*cells, ""][:2]], [_WIDTH_PT / 2] * 2, style=style)


def _grid(grid: model.Grid) -> Any:
    rows = [[cell if isinstance(cell, str) else cell.text for cell in row] for row in grid.rows]
    lengths = [
        min(45, max(9, *map(len, column))) for column in zip(grid.header, *rows, strict=True)
    ]
    cells = [
        [
            _text(cell, 7.5, bold=not number, right=column not in grid.prose)
            for column, cell in enumerate(row)
        ]
        for number, row in enumerate([grid.header, *rows])
    ]
    style = [("LINEBELOW", (0, 0), (-1, -1), 0.5, _LINE), ("VALIGN", (0, 0), (-1, -1), "TOP")]
    widths_pt = [_WIDTH_PT * (length + 3) / (sum(lengths) + 3 * len(lengths)) for length in lengths]
    return platypus.Table(cells, widths_pt, style=style, repeatRows=1)


def _footer(canvas: Any, template: Any) -> None:
    canvas.setFont("Body", 7)
    canvas.setFillColor(_SOFT)
    note = f"hrvkit {VERSION}: a research tool, not a medical device. Page {template.page}"
    canvas.drawCentredString(A4[0] / 2, _MARGIN_PT / 2, note)
