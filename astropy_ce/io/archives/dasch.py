"""DASCH, the scans of Harvard's photographic plates.

Checked against "Lightcurve Data Table Columns" at dasch.cfa.harvard.edu, which names the best
magnitude and error and gives the times as HJD. The flags are those that daschlab's
``apply_standard_rejections`` drops.
"""

from .description import LIMIT, Archive, Clock, Cut, Series

_HIGH_BACKGROUND = 1 << 6
_LARGE_ISOPHOTAL_RMS = 1 << 11
_LARGE_LOCAL_RMS = 1 << 12
_NEAR_PLATE_LIMIT = 1 << 13
_ASTROMETRY_UNKNOWN = 1 << 15
_BAD = (
    _HIGH_BACKGROUND
    | _LARGE_ISOPHOTAL_RMS
    | _LARGE_LOCAL_RMS
    | _NEAR_PLATE_LIMIT
    | _ASTROMETRY_UNKNOWN
)
# A plate on which the star was not seen has only its limiting magnitude, and 0 or a blank.
_SEEN = (Cut("magcal_magdep", LIMIT, keep=(0.001, 30), required=True),)

ARCHIVES = [
    Archive(
        "DASCH",
        signature=("magcal_magdep",),
        clocks=(Clock("ExposureDate|date_jd|time|Date", 0, "Sun"),),
        series=(
            Series("magcal_magdep", "magcal_local_rms|magcal_magdep_rms", cuts=_SEEN),
            Series("magcal_local", "magcal_local_rms", cuts=_SEEN),
            Series("magcal_iso", "magcal_iso_rms", cuts=_SEEN),
        ),
        cuts=(Cut("AFLAGS", "flagged plate", bits=_BAD), Cut("reject", "rejected in daschlab")),
        missing=(99,),
        one_star=True,  # the positions on old plates scatter by many arcseconds
    ),
]
