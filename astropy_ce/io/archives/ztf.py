"""The Zwicky Transient Facility: light curves, data releases, alerts and forced photometry.

Checked against the alerts' schema (github.com/ZwickyTransientFacility/ztf-avro-alert), and
ALeRCE's ``lc_correction/compute.py`` for its corrected magnitudes, its placeholder of 100 and
its matching radius. Fink's layout was checked against one of its tables of asteroids.

``catflags`` was checked against public readers that quote the release notes. They advise dropping
32768, which marks clouds or the Moon. Dropping every flagged row, as is done here, is stricter.
"""

from .description import MJD_ZERO, Archive, Clock, Cut, Difference, Groups, Series

_BANDS = (("1", "zg"), ("2", "zr"), ("3", "zi"))
# Only the heliocentric dates are at mid-exposure. Most exposures last 30 s.
_JD, _MJD = Clock("jd", 0, exposure=30), Clock("mjd", MJD_ZERO, exposure=30)


def _difference(prefix: str = "") -> Difference:
    negative = ("F", "FALSE", "0", "0.0", "-1", "-1.0")
    return Difference(
        f"{prefix}isdiffpos", negative, f"{prefix}magnr", f"{prefix}distnr", within=1.4
    )


_DIFFERENCE = _difference()

ARCHIVES = [
    Archive(
        "ZTF",
        signature=("catflags", "mag"),
        clocks=(Clock("hjd", 0, "Sun"), Clock("hmjd", MJD_ZERO, "Sun"), _MJD),
        exposure=30,
        cuts=(Cut("catflags", "catflags not 0"),),
        band_names=_BANDS,
    ),
    Archive(
        "ZTF forced photometry",
        signature=("jd", "forcediffimflux"),
        clocks=(_JD,),
        exposure=30,
        series=(Series("forcediffimflux", "forcediffimfluxunc", "flux", zero_point="zpdiff"),),
        subtracts_reference=True,
        cuts=(Cut("infobitssci", "bad image", keep=(0, 2**25 - 1)),),
        missing=(-99999,),
        groups=Groups("reference image", ("field", "ccdid", "qid", "rfid")),
    ),
    Archive(
        "ZTF alerts",
        signature=("magpsf|magpsf_corr", "isdiffpos|sigmapsf_corr|sigmapsf_corr_ext"),
        clocks=(_JD, _MJD),
        exposure=30,
        series=(
            # ALeRCE has added the reference. Its other error is often 100 for a good magnitude.
            Series("magpsf_corr", "sigmapsf_corr_ext|sigmapsf_corr"),
            Series("magpsf", "sigmapsf", difference=_DIFFERENCE, is_fallback=True),
            Series("magap", "sigmagap", difference=_DIFFERENCE),
            Series("magapbig", "sigmagapbig", difference=_DIFFERENCE),
        ),
        missing=(100, -999),
        band="fid",
        band_names=_BANDS,
        groups=Groups("reference image", ("field|rfid", "rcid")),
        subtracts_reference=True,
    ),
    Archive(
        "Fink",  # the alerts of asteroids, gathered into a row for each
        signature=("cjd", "cmagpsf", "cfid"),
        clocks=(Clock("cjd", 0, exposure=30),),
        exposure=30,
        series=(Series("cmagpsf", "csigmapsf"),),
        band="cfid",
        band_names=_BANDS,
        id="ssnamenr|objectId",
    ),
    Archive(
        "Fink",  # as its web service names the columns
        signature=("i:jd", "i:magpsf", "i:fid"),
        clocks=(Clock("i:jd", 0, exposure=30),),
        exposure=30,
        series=(
            Series("i:magpsf_red", "i:sigmapsf"),  # an asteroid's, at unit distance
            Series("i:magpsf", "i:sigmapsf", difference=_difference("i:")),
        ),
        band="i:fid",
        band_names=_BANDS,
        subtracts_reference=True,
    ),
]
