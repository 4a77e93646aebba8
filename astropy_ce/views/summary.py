"""The answer in brief, as HTML for the page and for a notebook.

Everything that a user could have named is escaped before it goes into the HTML.
"""

from html import escape

from .description import Description


def heading(star: Description) -> str:
    lines = ["; ".join(star.ephemeris), ", ".join(star.notes)]
    rest = "".join(f"<br>{escape(line)}" for line in lines if line)
    return f"<p><b>{escape(star.headline)}</b>{rest}</p>"


def candidates(star: Description, as_buttons: bool) -> str:
    rows = []
    for place in star.listed:
        candidate = star.candidates[place]
        period = escape(star.with_unit(candidate.period))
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
