"""The signals of a star as one table, for a paper."""

from collections.abc import Sequence

import numpy as np
from astropy.table import QTable

from ..inputs.observations import Observations
from ..search.measure.errors import amplitude_error
from .record import Record
from .tables import with_known_unit

# For a sinusoid, an amplitude over its error times this is the amplitude over the mean height of
# the noise's spectrum, for which Breger et al. (1993, A&A 271, 482) set the usual limit of 4.
BREGER = np.sqrt(2 / np.pi)

DESCRIPTIONS = {
    "amplitude": "From peak to peak",
    "epoch": "Of the extreme that epoch_of names",
    "signal_to_noise": "The amplitude over the noise, as in Breger et al. (1993)",
    "probability": "That the period is the object's",
}


def signal_table(records: Sequence[Record], data: Observations) -> QTable:
    answers, axis = [record.answer for record in records], data.axis
    numbers = [
        (
            each.signal.frequency,
            each.frequency_error,
            each.signal.amplitude,
            amplitude_error(each.signal),
            each.signal.clock.time(each.epoch_phase),
            each.time_error(each.epoch_phase),
            each.probability,
        )
        for each in answers
    ]
    frequency, error, size, size_error, epoch, epoch_error, probability = np.reshape(
        numbers, (-1, 7)
    ).T
    low = "maximum" if data.curve.is_velocity else "minimum"
    table = QTable(
        {
            "frequency": axis.frequency(frequency),
            "frequency_error": axis.frequency(error),
            "period": axis.period(1 / frequency),
            "period_error": axis.period(error / frequency**2),
            "amplitude": with_known_unit(size, data.value_unit, data),
            "amplitude_error": with_known_unit(size_error, data.value_unit, data),
            "epoch": axis.time(epoch),
            "epoch_error": axis.period(epoch_error),
            "signal_to_noise": BREGER * size / size_error,
            "probability": probability,
            "flags": np.array([",".join(each.flags) for each in answers], str),
            "epoch_of": np.array(
                ["maximum" if a.counts_from_maximum else low for a in answers], str
            ),
        }
    )
    for name, text in DESCRIPTIONS.items():
        table[name].info.description = text
    if data.provenance.time_system is not None:
        table.meta["clock"] = str(data.provenance.time_system)
    if records and (band := records[0].main_range.band):
        table.meta["band"] = ascii(band)[1:-1]  # FITS allows nothing else
    return table
