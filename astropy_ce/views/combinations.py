"""The combination frequencies of a multi-mode star, as a table in the user's units."""

from typing import TYPE_CHECKING

import numpy as np
from astropy.table import QTable

from ..inputs.observations import Observations

if TYPE_CHECKING:
    from ..search.answer import Combination


def combination_table(found: "tuple[Combination, ...]", data: Observations) -> QTable:
    return QTable(
        {
            "name": np.array([each.name for each in found], str),
            "frequency": data.axis.frequency(np.array([each.frequency for each in found])),
            "amplitude": data.difference(np.array([each.amplitude for each in found])),
            "amplitude_error": data.difference(np.array([each.amplitude_error for each in found])),
        }
    )
