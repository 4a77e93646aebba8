"""The answer in brief, as HTML for the page and for a notebook.

Everything that a user could have named is escaped before it goes into the HTML.
"""

from html import escape

from .description import Description
from .entry import Lines


def labelled(lines: Lines) -> str:
    rows = (f"<tr><th>{escape(label)}</th><td>{escape(text)}</td></tr>" for label, text in lines)
    return f'<table class="lines">{"".join(rows)}</table>'


def candidates(star: Description, as_buttons: bool) -> str:
    rows = []
    for place in star.listed:
        candidate, period = star.candidates[place], escape(star.period_text(place))
        cells = [
            f"<button>{period}</button>" if as_buttons else period,
            f"{candidate.probability:.2f}",
            escape(candidate.relation),
        ]
        rows.append(
            f'<tr data-place="{place}">' + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"
        )
    return (
        "<table><thead><tr><th>Period</th><th>Probability</th><th>Relation</th></tr></thead>"
        f"<tbody>{''.join(rows)}</tbody></table>"
    )
