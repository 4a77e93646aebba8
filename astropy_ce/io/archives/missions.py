"""Kepler and TESS, and light curves that others have made from their images.

Checked against lightkurve's readers (``lightkurve/io``), and for TGLC against the README and the
tutorial at github.com/TeHanHunter/TESS_Gaia_Light_Curve.
"""

from .description import Archive, Clock, Cut, Series

_GOOD = ("G", "0")
_DETRENDED = (
    "TGLC's {} is detrended over one day, which removes slower variation; for a period of more "
    "than a day use --value-column {}"
)

ARCHIVES = [
    Archive(
        "TGLC",
        signature=("TGLC_flags",),
        clocks=(Clock("time", 2457000, "barycentre"),),
        series=tuple(
            Series(name, kind="flux", note=_DETRENDED.format(name, raw))
            for name, raw in (("cal_psf_flux", "psf_flux"), ("cal_aper_flux", "aperture_flux"))
        ),
        cuts=(Cut("TGLC_flags", "TGLC_flags not 0"), Cut("TESS_flags", "TESS_flags not 0")),
    ),
    Archive(
        "CDIPS",
        signature=("IRM1", "IRQ1"),
        clocks=(Clock("TMID_BJD|time", 0, "barycentre"),),
        series=tuple(
            Series(f"{name}{n}", f"{error}{n}", kind, cuts=(Cut(f"IRQ{n}", "flagged", only=_GOOD),))
            for name, error, kind in (
                *((name, "IRE", "magnitude") for name in ("IRM", "PCA", "TFA")),
                ("IFL", "IFE", "flux"),
            )
            for n in (1, 2, 3)
        ),
    ),
    Archive(
        "Kepler or TESS",
        signature=("time", "pdcsap_flux"),
        clocks=(Clock("time", seen_from="barycentre"),),
        # No mask of bits is safe: lightkurve's CSV writes the flags in binary, others in decimal.
        mask=(Cut("quality", "quality not 0"), Cut("sap_quality", "quality not 0")),
    ),
]
