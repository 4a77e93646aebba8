"""ATLAS: forced photometry, and the detections of one star (a .dph file).

Checked against the server's description of its output (fallingstar-data.com/forcedphot/resultdesc)
and its FAQ, which dates the changes of template. The detections were checked against one file.
"""

from dataclasses import replace
from math import inf

from .description import MJD_ZERO, Archive, Clock, Cut, Groups, Series

_FORCED = Archive(
    "ATLAS",
    signature=("uJy", "duJy"),
    clocks=(Clock("MJD", MJD_ZERO, exposure=30),),
    exposure=30,
    # A negative magnitude stands for a negative flux, which is as good a measurement as any on
    # a difference image. So the flux is read.
    series=(
        Series("uJy", "duJy", "flux", unit="uJy"),
        Series("m", "dm", cuts=(Cut("m", "negative magnitude", keep=(0, inf)),)),
    ),
    band="F",
    subtracts_reference=True,
    cuts=(  # the cleaning that the FAQ advises
        Cut("err", "failed fit"),
        Cut("duJy", "failed fit", keep=(0, 10000)),
        *(Cut(axis, "edge of the detector", keep=(100, 10460)) for axis in ("x", "y")),
        *(Cut(axis, "poor image", keep=(1.6, 5)) for axis in ("maj", "min")),
        Cut("apfit", "poor image", keep=(-1, -0.1)),
        *(Cut(depth, "poor image", keep=(17, inf)) for depth in ("mag5sig", "Sky")),
    ),
    groups=Groups("template", steps=(58417 + MJD_ZERO, 58882 + MJD_ZERO)),
)

ARCHIVES = [
    _FORCED,
    replace(_FORCED, signature=("MJD", "m", "dm", "F")),
    Archive(
        "ATLAS",
        signature=("obs", "MJD", "m", "dfitmag"),
        clocks=(Clock("MJD", MJD_ZERO),),
        exposure=30,
        series=(Series("m", "dfitmag"),),
        band="OBS",  # a frame's name ends in its filter
        band_ending=1,
        missing=(99.999,),
    ),
]
