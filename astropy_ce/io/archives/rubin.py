"""The Rubin Observatory's sources and forced sources.

Checked against "Flag usage guidance" in the documentation of Data Preview 1. The cuts on pixels
are those that it asks of every table of forced sources.
"""

from .description import MJD_ZERO, Archive, Clock, Cut, Series

_TIMES = ("midpointMjdTai", "expMidptMJD", "midPointTai")


def _flux(stem: str, *flags: str) -> Series:
    cuts = tuple(Cut(flag, "failed fit") for flag in (f"{stem}Flux_flag", *flags))
    return Series(
        f"{stem}Flux", f"{stem}FluxErr", "flux", unit="nJy", other_forms=(f"{stem}Mag",), cuts=cuts
    )


ARCHIVES = [
    Archive(
        "Rubin",
        signature=("|".join(_TIMES), "psfFlux|psfDiffFlux|scienceFlux|psfMag"),
        clocks=tuple(Clock(name, MJD_ZERO, scale="tai") for name in _TIMES),
        series=(
            _flux("psf"),
            _flux("psfDiff", "diff_PixelFlags_nodataCenter"),
            _flux("science", "forced_PsfFlux_flag"),
            _flux("ap"),
        ),
        cuts=(
            Cut("invalidPsfFlag", "failed fit"),
            Cut("pixelFlags_saturatedCenter", "saturated"),
        ),
    ),
]
