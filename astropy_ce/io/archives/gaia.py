"""Gaia's epoch photometry, with a row for each star, transit or band, and its Science Alerts.

Checked against an excerpt of the DR3 bulk files, whose header describes each column, and against
astroquery's ``Gaia.load_data``, which counts a row as valid unless ``rejected_by_photometry``.
"""

from .description import Archive, Clock, Cut, Series

_ORIGIN = 2455197.5  # the Julian date of 2010 January 1, from which Gaia counts days
_REJECTED = "rejected by Gaia"
_CUTS = tuple(Cut(f"rejected_by_{step}", _REJECTED) for step in ("photometry", "variability"))
_BANDS = (
    ("G", "g_transit_time", "g_transit"),
    ("BP", "bp_obs_time", "bp"),
    ("RP", "rp_obs_time", "rp"),
)


def _clocks(*columns: str) -> tuple[Clock, ...]:
    return tuple(Clock(column, _ORIGIN, "barycentre", "tcb") for column in columns)


ARCHIVES = [
    Archive(
        "Gaia",
        signature=("g_transit_time", "g_transit_mag|g_transit_flux"),
        clocks=_clocks(*(time for _, time, _ in _BANDS)),
        series=tuple(
            Series(
                f"{stem}_mag",
                band=band,
                time=time,
                signal_to_noise=f"{stem}_flux_over_error",
                other_forms=(f"{stem}_flux",),
                cuts=tuple(
                    Cut(f"{step}_flag_{band}_reject", _REJECTED)
                    for step in ("variability", "photometry")
                ),
            )
            for band, time, stem in _BANDS
        ),
        cuts=_CUTS,
    ),
    Archive(
        "Gaia",
        signature=("band", "time", "mag|flux", "flux_over_error|rejected_by_photometry"),
        clocks=_clocks("time"),
        series=(Series("mag", signal_to_noise="flux_over_error", other_forms=("flux",)),),
        cuts=_CUTS,
    ),
    Archive(
        "Gaia",  # as VizieR names the columns
        signature=("TimeG", "Gmag|FG"),
        clocks=_clocks(*(f"Time{band}" for band, *_ in _BANDS)),
        series=tuple(
            Series(
                f"{band}mag",
                band=band,
                time=f"Time{band}",
                other_forms=(f"F{band}",),
                cuts=(Cut(f"{band}rVFlag", _REJECTED),),
            )
            for band, *_ in _BANDS
        ),
    ),
    Archive("Gaia Science Alerts", signature=("JD(TCB)", "averagemag")),
]
