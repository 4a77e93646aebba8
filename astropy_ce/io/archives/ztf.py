"""The Zwicky Transient Facility: light curves, data releases, alerts and forced photometry.

Checked against the alerts' schema (github.com/ZwickyTransientFacility/ztf-avro-alert), and
ALeRCE's ``lc_correction/compute.py`` for its corrected magnitudes, its placeholder of 100 and
its matching radius.

``catflags`` was checked against public readers that quote the release notes. They advise dropping
32768, which marks clouds or the Moon. Dropping every flagged row, as is done here, is stricter.
"""

from .description import MJD_ZERO, Archive, Clock, Cut, Difference, Levels, Series

_BANDS = (("1", "zg"), ("2", "zr"), ("3", "zi"))
_DIFFERENCE = Difference(
    "isdiffpos", ("F", "FALSE", "0", "0.0", "-1", "-1.0"), "magnr", "distnr", within=1.4
)

ARCHIVES = [
    Archive(
        "ZTF",
        signature=("catflags", "mag"),
        clocks=(Clock("hjd", 0, "Sun"), Clock("hmjd", MJD_ZERO, "Sun")),
        cuts=(Cut("catflags", "catflags not 0"),),
        band_names=_BANDS,
    ),
    Archive(
        "ZTF forced photometry",
        signature=("jd", "forcediffimflux"),
        clocks=(Clock("jd", 0),),
        series=(Series("forcediffimflux", "forcediffimfluxunc", "flux", zero_point="zpdiff"),),
        subtracts_reference=True,
        cuts=(Cut("infobitssci", "bad image", keep=(0, 2**25 - 1)),),
        missing=(-99999,),
        levels=Levels("reference image", ("field", "ccdid", "qid", "rfid")),
    ),
    Archive(
        "ZTF alerts",
        signature=("magpsf|magpsf_corr", "isdiffpos|sigmapsf_corr|sigmapsf_corr_ext"),
        clocks=(Clock("jd", 0), Clock("mjd", MJD_ZERO)),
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
        levels=Levels("reference image", ("field|rfid", "rcid")),
        subtracts_reference=True,
        repeats=True,  # each alert repeats the month before it
    ),
]
