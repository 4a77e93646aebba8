"""The MACHO project.

Checked against a download from its table service, and against its light-curve browser's help
(store.anu.edu.au:3001/macho/clclitehelp.shtml) for the dates and the instrumental magnitudes.
"""

from .description import MJD_ZERO, Archive, Clock, Series

ARCHIVES = [
    Archive(
        "MACHO",
        signature=("rmag", "rerr", "bmag", "berr"),
        clocks=(Clock("dateobs", MJD_ZERO),),
        series=(Series("rmag", "rerr", band="R"), Series("bmag", "berr", band="B")),
        missing=(-99,),
        id="seqn",  # the star's number within its tile
        id_prefix=("fieldid|field", "tileid|tile"),
    ),
]
