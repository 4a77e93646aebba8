"""HATNet and HATSouth.

Checked against the HAT data server's reader, ``astrobase/hatsurveys/hatlc.py``: its column
definitions, and the instrument keys by which it normalises.
"""

from .description import Archive, Clock, Cut, Groups, Series

# The middle aperture first. Of each, the EPD magnitude: TFA can remove a star's own variation.
_APERTURES = ("001", "000", "002")
# For aperture photometry and image subtraction: the magnitudes, their error and their flag.
_METHODS = ((("aep", "atf", "arm", "aim"), "aie", "aiq"), (("iep", "itf", "irm"), "ire", "irq"))

ARCHIVES = [
    Archive(
        "HAT",
        signature=("rjd", "stf"),
        clocks=(Clock("bjd", 0, "barycentre"), Clock("rjd", 2400000)),
        series=tuple(
            Series(
                f"{magnitude}_{aperture}",
                f"{error}_{aperture}",
                cuts=(Cut(f"{flag}_{aperture}", "flagged", only=("G", "0")),),
            )
            for magnitudes, error, flag in _METHODS
            for magnitude in magnitudes
            for aperture in _APERTURES
        ),
        groups=Groups("instrument", ("stf", "ccd", "flt", "fld", "prj", "exp")),
    ),
]
