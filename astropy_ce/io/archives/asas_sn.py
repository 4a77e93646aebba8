"""ASAS-SN's Sky Patrol, versions 1 and 2.

Checked against downloads of version 1, and its front page (asas-sn.osu.edu) for the cameras and
the subtraction of reference images. Version 2 calls its dates JD. They are taken as heliocentric,
as the AAVSO's VStar takes them.
"""

from dataclasses import replace
from math import inf

from .description import LIMIT, Archive, Clock, Cut, Groups, Series

_SKY_PATROL = Archive(
    "ASAS-SN",
    signature=("camera", "mag", "flux"),
    clocks=(Clock("HJD|JD", 0, "Sun"),),
    # Version 2 writes a limit as a plain magnitude, with an error of 99.99.
    series=(Series("mag", cuts=(Cut("mag_err|mag_error", LIMIT, keep=(-inf, 99)),)),),
    cuts=(Cut("quality", "bad image", drop=("B",)),),
    missing=(99.99,),
    groups=Groups("camera", ("camera",)),  # each has its own reference image
)

ARCHIVES = [_SKY_PATROL, replace(_SKY_PATROL, signature=("limit", "fwhm", "mag"))]
