"""Light curves from files and tables. No other part of the package opens one.

Only `read_light_curve` and its `Photometry` are public. The steps beneath it serve callers
with many stars, who choose the columns once and then pay only for NumPy work on each star::

    table = read_table(path)             # formats/: columns by name; text cells stay text
    layout = find_layout(table)          # columns/: which holds what, helped by archives/
    stars = split_stars(table, layout)   # rows/: {id or None: that star's columns}
    extract(layout, stars[id])           # rows/: one star's usable rows -> Photometry

`from_table` takes all the steps for a table in memory, and `pieces` reads a table of any length
a part at a time. Every step raises `ValueError` for bad input.
"""

from .columns.layout import Layout, find_layout
from .formats import read_table
from .one_table import from_table
from .photometry import Photometry
from .reader import read_light_curve
from .rows.extract import extract
from .rows.stars import split_stars

__all__ = [
    "Layout",
    "Photometry",
    "extract",
    "find_layout",
    "from_table",
    "read_light_curve",
    "read_table",
    "split_stars",
]
