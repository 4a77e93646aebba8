"""SuperWASP.

Checked against "SuperWASP Processing" at the NASA Exoplanet Archive, and one of its tables. That
page does not explain ``FLAG``, so no row is dropped for it.
"""

from .description import Archive, Clock, Groups, Series

ARCHIVES = [
    Archive(
        "SuperWASP",
        signature=("TAMMAG2|TAMFLUX2",),
        clocks=(Clock("HJD", 0, "Sun"), Clock("TMID", 2453005.5, "Sun", days=1 / 86400)),
        series=(  # corrected by SysRem, and then raw
            Series("TAMMAG2", "TAMMAG2_ERR"),
            Series("TAMFLUX2", "TAMFLUX2_ERR", "flux"),
            Series("MAG2", "MAG2_ERR"),
            Series("FLUX2", "FLUX2_ERR", "flux"),
        ),
        groups=Groups("camera", ("IMAGEID",), characters=3),  # the rest is the date
    ),
]
