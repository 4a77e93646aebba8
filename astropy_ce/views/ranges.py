"""Each band's range, in the unit and on the zero point that its own file has."""

from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..inputs.observations import Observations
from ..search.measure.ranges import levels_in
from ..search.model.signal import Signal
from .tables import with_known_unit

CLEAR_SIGMAS = 3.0


class BandRange(NamedTuple):
    """`PeriodResult.ranges` says what each field means."""

    band: str
    n_points: int
    mean: float
    maximum: float
    minimum: float
    amplitude: float
    amplitude_error: float
    unit: str

    @property
    def shows_signal(self) -> bool:
        """A noisy band's curve may be only its noise, in the shape that the other bands gave."""
        return self.amplitude > CLEAR_SIGMAS * self.amplitude_error


def band_range(signal: Signal, data: Observations, band: int) -> BandRange:
    curve, label, unit = data.curve, data.band_label(band), data.value_unit
    *faintness, error = levels_in(signal, band)
    values = np.array(faintness) * (-1 if curve.is_flux else 1)
    if own := data.provenance.own_scales.get(label):
        restored, unit = own.restored(values), own.unit or ""
        error *= np.ptp(restored[1:]) / (np.ptp(values[1:]) or np.inf)
        values = restored
    mean, maximum, minimum = values.tolist()
    if curve.is_velocity:
        maximum, minimum = minimum, maximum
    count = curve.t[curve.bands[band]].size
    return BandRange(label, count, mean, maximum, minimum, abs(maximum - minimum), error, unit)


def range_table(rows: list[BandRange], data: Observations) -> QTable:
    """A column has one unit, so bands that differ get bare numbers and a column of units."""
    table = QTable(rows=rows, names=BandRange._fields)
    if len(units := {row.unit for row in rows}) > 1:
        return table
    (unit,) = units
    table.remove_column("unit")
    for name in table.colnames[2:]:
        column: Any = np.array(table[name])
        is_level = not name.startswith("amplitude") and isinstance(data.y_unit, u.MagUnit)
        table[name] = column * data.y_unit if is_level else with_known_unit(column, unit, data)
    return table
