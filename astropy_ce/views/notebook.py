"""A result in a notebook's cell.

In comes a `Description`; out comes HTML with a picture and a table. It has no scripts, styles or
ids, so cells cannot clash, and it shows even in a notebook that is untrusted or read on the web.
"""

import base64
import io

from . import summary
from .description import Description
from .figure import draw

_DOTS_PER_INCH = 80


def cell(star: Description) -> str:
    picture = io.BytesIO()
    draw(star, in_pyplot=False).savefig(picture, format="png", dpi=_DOTS_PER_INCH)
    source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
    # The classes keep MathJax 2 and 3 away from any "$" in a unit.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">{summary.labelled(star.answer + star.entry)}'
        f'<img src="{source}" alt="The periodogram and the fold" style="max-width:100%">'
        f"<details><summary>Candidates</summary>{summary.candidates(star, False)}</details></div>"
    )
