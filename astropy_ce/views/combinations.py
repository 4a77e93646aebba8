"""The combination frequencies of a multi-mode star, as a table in the user's units."""

from typing import TYPE_CHECKING

import numpy as np
from astropy.table import QTable

from ..inputs.observations import Observations

if TYPE_CHECKING:
    from ..search.answer import Combination


def combination_table(found: "tuple[Combination, ...]", data: Observations) -> QTable:
    # A difference of logarithmic values is a plain number of magnitudes.
    unit = getattr(data.y_unit, "function_unit", data.y_unit) or 1
    return QTable(
        {
            "name": np.array([each.name for each in found], str),
            "frequency": data.axis.frequency(np.array([each.frequency for each in found])),
            "amplitude": np.array([each.amplitude for each in found]) * unit,
            "amplitude_error": np.array([each.amplitude_error for each in found]) * unit,
        }
    )
