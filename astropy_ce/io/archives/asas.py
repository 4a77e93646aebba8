"""The All Sky Automated Survey, ASAS-3.

Checked against the description at the head of its downloads, and against
www.astrouw.edu.pl/asas/explanations.html for the choice of aperture.
"""

from math import inf

from .description import Archive, Clock, Cut, Groups, Series

_MAGNITUDES = ((12, inf), (11, 12), (10, 11), (9, 10), (-inf, 9))  # that suit each aperture

ARCHIVES = [
    Archive(
        "ASAS-3",
        signature=("HJD", "MAG_0", "MER_0"),
        clocks=(Clock("HJD", 2450000, "Sun"),),
        series=tuple(
            Series(f"MAG_{aperture}", f"MER_{aperture}", suits=magnitudes)
            for aperture, magnitudes in enumerate(_MAGNITUDES)
        ),
        cuts=(Cut("GRADE", "grade C or worse", drop=("C", "D", "F")),),
        missing=(29.999, 99.999),
        block="dataset",  # one for each field that holds the star
        groups=Groups("dataset", ("dataset",)),
    ),
]
