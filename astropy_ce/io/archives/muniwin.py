"""Light curves from Muniwin (C-Munipack), whose header is ``JD V-C s1 V-C1 s2 ...``.

Checked against public readers of its output. V-C is the variable less its comparison star, and
each column s1, s2 ... is the error of the column before it.
"""

from .description import Archive, Series

ARCHIVES = [
    Archive(
        "Muniwin",
        signature=("V-C|V-C1", "s1"),
        series=(Series("V-C|V-C1", "s1"),),
        missing=(99.99999, 9.99999, 99.9999, 9.9999),
    ),
]
