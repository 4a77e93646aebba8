"""WISE and NEOWISE single exposures, and the AllWISE multiepoch table.

Checked against a table from IRSA. Section II.3 of the NEOWISE Explanatory Supplement says that
detections are kept whatever their quality, and must be chosen by these flags. The limits are those
in common use in public pipelines.
"""

from math import inf

from .description import LIMIT, MJD_ZERO, Archive, Clock, Cut, Series

_POSITIVE = (1e-9, inf)


def _band(n: int, n_bands: int) -> Series:
    error = f"w{n}sigmpro|w{n}sigmpro_ep"
    return Series(
        f"w{n}mpro|w{n}mpro_ep",
        error,
        band=f"W{n}",
        other_forms=(f"w{n}flux", f"w{n}flux_ep", f"w{n}mag"),
        cuts=(
            Cut(error, LIMIT, keep=(0, inf), required=True),  # a limit has no error
            Cut("ph_qual", LIMIT, drop=("U",), character=(n - 1, n_bands)),
            Cut("cc_flags", "artifact", only=("0",), character=(n - 1, n_bands)),
            Cut("moon_masked", "moonlight", only=("0",), character=(n - 1, n_bands)),
        ),
    )


def _archive(magnitudes: str, n_bands: int) -> Archive:
    return Archive(
        "WISE",
        signature=(magnitudes, "mjd"),
        clocks=(Clock("mjd", MJD_ZERO),),
        series=tuple(_band(n, n_bands) for n in (1, 2, 3, 4)),
        cuts=(
            *(Cut(score, "poor image", keep=_POSITIVE) for score in ("qual_frame", "qi_fact")),
            Cut("saa_sep", "South Atlantic Anomaly", keep=_POSITIVE),
        ),
        id="cntr_mf|source_id_mf|allwise_cntr",
    )


ARCHIVES = [
    _archive("w3mpro|w4mpro|w1mpro_ep|w2mpro_ep|w3mpro_ep|w4mpro_ep", 4),
    _archive("w1mpro|w2mpro", 2),  # NEOWISE, after the coolant had run out
]
