"""The Catalina surveys. Checked against downloads in the short and the long format."""

from .description import MJD_ZERO, Archive, Clock

ARCHIVES = [
    Archive(
        "CRTS",
        signature=("MasterID", "MJD", "Mag"),
        clocks=(Clock("MJD", MJD_ZERO),),
        exposure=30,
        headerless=("MasterID", "MJD", "Mag", "Magerr", "RA", "Dec"),
        width=(6, 6),
        ranges=(("MasterID", 1e12, 4e12), ("MJD", 5.3e4, 7e4), ("Mag", 5, 25), ("Magerr", 0, 5)),
    ),
]
