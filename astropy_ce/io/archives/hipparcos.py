"""Hipparcos epoch photometry.

Checked against the reader of the IvS Python repository (``getHipData``), which follows section
2.5 of the catalogue for the origin of the dates and the good flags. ESA's text was not at hand.
"""

from .description import Archive, Clock, Cut, Series

# Flags 1 and 2 say only that one of the two reduction teams supplied the point.
_CUTS = (Cut("flag|HT4", "flagged transit", keep=(0, 2)),)
_CLOCKS = (Clock("HT1|BJD|JD", 2440000, "barycentre"),)

ARCHIVES = [
    Archive("Hipparcos", ("HT1", "HT2"), _CLOCKS, (Series("HT2", "HT3"),), _CUTS),
    Archive(
        "Hipparcos",
        signature=("Hp|Hpmag", "flag"),
        clocks=_CLOCKS,
        cuts=_CUTS,
        headerless=("BJD-2440000", "Hp", "Hp error", "flag"),
        width=(4, 4),
        ranges=(("BJD-2440000", 7800, 9100), ("Hp", -2, 15), ("Hp error", 0, 2), ("flag", 0, 511)),
    ),
]
