"""A result as Jupyter shows it."""

from html import escape

from hrvkit.hrv.catalogue import CATALOGUE
from hrvkit.model.result import Result
from hrvkit.report.wording import headlines, interval_text, notes_of, number_text, verdict_text

_COLOURS = {"ok": "#23815a", "warn": "#c78a00", "bad": "#c8402f"}


def result_html(result: Result) -> str:
    """The verdict, the headline values and the warnings."""
    tone, lead, text = verdict_text(result)
    rows = [["", "Value", "95% interval"]]
    for name in headlines(result):
        metric, found = CATALOGUE[name], result.metrics[name]
        value = "withheld"
        if found.value is not None:
            value = f"{number_text(name, found.value)} {metric.unit}"
        rows.append([metric.label, value, interval_text(name, found)])
    table = "".join(
        "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
        for row, tag in zip(rows, ["th"] + ["td"] * (len(rows) - 1), strict=True)
    )
    notes = "".join(f"<p><small>{escape(note)}</small></p>" for note in notes_of(result))
    title = f"<b>{escape(result.input['name'])}</b> ({escape(result.quality['status'])})"
    style = f"border-left: 4px solid {_COLOURS[tone]}; padding-left: 1em"
    return (
        f'<div class="tex2jax_ignore" style="{style}">'
        f"<p>{title}: {escape(lead)} {escape(text)}</p><table>{table}</table>{notes}</div>"
    )
