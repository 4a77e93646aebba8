"""The Asteroid Lightcurve Data Exchange Format, as `formats.alcdef` lays it out.

Checked against a download from alcdef.org, and against a writer that follows version 2.3 of the
standard section by section. The standard's own text was not at hand.
"""

from .description import Archive, Clock, Groups, Series

ARCHIVES = [
    Archive(
        "ALCDEF",
        signature=("JD", "MAG", "session", "MAGBAND"),
        clocks=(Clock("JD", 0),),
        series=(Series("MAG", "MAGERR"),),
        groups=Groups("session", ("session",), trend="distance and phase"),
    ),
]
