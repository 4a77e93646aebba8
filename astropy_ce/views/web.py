"""What the page of one star and the gallery of many share.

Each is one HTML file, with its style, its script and its numbers inside. Both show small folds,
which `card` packs and ``common.js`` draws.
"""

import base64
import json
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from ..runtime.arrays import Floats, Ints
from .reduce import COLOURS, REPEAT, thinned

CARD_POINTS = 1000  # A small fold of more is thinned.
CARD_BINS = 400  # It gets the means of all its points in this many bins over two cycles,
POINTS_A_BIN = 10  # if each then has this many.


def document(name: str, title: str, data: dict[str, Any], library: str = "", **parts: str) -> str:
    """A page with the body ``name.html``, filled with ``parts``, and the script ``name.js``."""

    def read(file: str) -> str:
        return files(__package__).joinpath(file).read_text("utf-8")

    data = data | {"colours": COLOURS, "repeat": REPEAT}
    text = Template(read("common.html")).substitute(
        title=escape(title),
        style=read("common.css"),
        body=Template(read(f"{name}.html")).substitute(parts),
        # Without "<", no text can end the script element that holds it.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c"),
        library=library,
        script=read("common.js") + read(f"{name}.js"),
    )
    # A file's name can hold bytes that are not text.
    return text.encode(errors="replace").decode()


def packed(values: np.ndarray, dtype: str = "<f8") -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()


def card(cycles: Floats, y: Floats, colours: Ints, top: float, bottom: float) -> dict[str, str]:
    """A small fold, in four bytes a point. It spans two cycles, so that it can be doubled."""
    phase, rows = cycles / 2 % 1, thinned(y, CARD_POINTS)[0]
    points = np.array([phase[rows], y[rows], colours[rows] % len(COLOURS)])
    if y.size >= POINTS_A_BIN * CARD_BINS:
        place = (phase * CARD_BINS).astype(np.intp)
        counts = np.bincount(place)
        means = [np.bincount(place, x)[counts > 0] / counts[counts > 0] for x in (phase, y)]
        points = np.hstack([points, [*means, np.full(means[0].size, len(COLOURS))]])
    depth = (points[1] - top) / (bottom - top)
    is_shown = (depth >= 0) & (depth <= 1)
    return {
        "phase": packed(np.minimum(points[0, is_shown] * 2**16, 2**16 - 1), "<u2"),
        "depth": packed(np.rint(depth[is_shown] * 255), "u1"),
        "colour": packed(points[2, is_shown], "u1"),
    }
