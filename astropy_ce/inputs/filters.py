"""The wavelength of a band, if its name is that of a common filter.

The search only asks whether a star varies more in the red than in the blue, so rough values do.
"""

import math
import re
from typing import Any

# Nanometres. The Sloan and Johnson filters that share a letter are taken to be one.
WAVELENGTHS = {"u": 360, "b": 440, "g": 480, "bp": 510, "c": 530, "v": 550, "r": 630, "o": 680}
WAVELENGTHS |= {"i": 770, "rp": 780, "z": 890, "y": 980}
# A filter may follow the name of its system, or its initial, and may have a prime.
_NAME = re.compile(r"(?:[a-z0-9-]+[ _.-])?(?:[zs]|ztf|sdss|lsst)??(bp|rp|[a-z])'?")


def wavelength_of(label: Any) -> float:
    """NaN for any other name."""
    found = _NAME.fullmatch(str(label).strip().lower())
    return float(WAVELENGTHS.get(found[1], math.nan)) if found else math.nan
