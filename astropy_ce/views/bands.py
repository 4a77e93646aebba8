"""Each band's points as the figure and the page draw them, with the limits of its axis."""

from dataclasses import dataclass, replace

import numpy as np

from ..inputs.observations import Observations
from ..runtime.arrays import Floats, Ints
from ..search.choose.flags import SURE
from ..search.data.clipping import ECLIPSED_POINTS
from ..search.data.curve import Curve
from ..search.measure.ranges import levels_in
from .record import Record

MIDDLE = (2.5, 97.5)  # percentiles: a fold's axis reaches as far beyond the curve as these span
NOISY = 0.3  # of the amplitude: it reaches no further for a band that is noisier than most
FAR_APART = 4.0  # Bands are levelled if their levels span this many times the tallest band.


@dataclass(frozen=True)
class Band:
    """Times are since the earliest, and values are the user's own."""

    label: str | None
    observed: Curve
    searched: Curve
    """Without outliers or a trend, and on a clock that takes out any period derivative."""
    limits: tuple[float, float] | None
    """The values that its fold should show, or None if it was too short to search."""
    files: tuple[Ints, Ints] | None = None
    """The number of the file that each observed and each searched point came from."""


def bands_of(
    record: Record, spans: dict[int, Floats], shifts: dict[int, float], days: float
) -> list[Band]:
    """``days`` is the length of the unit in which the searched times are to be folded."""
    answer, data = record.answer, record.data
    whole, sign, bands = data.curve, -1 if data.curve.is_flux else 1, []
    searched = answer.scan.curve
    for band, rows in whole.bands.items():
        observed, shift = whole.select(np.arange(whole.t.size)[rows]), shifts.get(band, 0.0)
        folded, true_times, limits = observed, observed.t, None
        # A band that the search left out is folded as it came.
        if band in searched.bands:
            own = np.arange(searched.t.size)[searched.bands[band]]
            folded, true_times = searched.select(own), answer.curve.t[own]
        if band in spans:
            low, high = np.sort(sign * (spans[band] - shift)).tolist()
            limits = low, high
        files = files_of(data, band, observed.t), files_of(data, band, true_times)
        label, known = data.band_label(band), data.provenance
        is_scaled = label in known.without_zero and label in known.own_scales
        bands.append(
            Band(
                None if data.labels is None else label + " (scaled)" * is_scaled,
                replace(observed, t=observed.t / data.axis.days, y=sign * observed.y),
                replace(folded, t=folded.t / days, y=sign * (folded.y - shift)),
                limits,
                None if data.provenance.sources is None else files,
            )
        )
    return bands


def files_of(data: Observations, band: int, t: Floats) -> Ints:
    """The number of the file of each of a band's points, given their true times."""
    if (sources := data.provenance.sources) is None:
        return np.zeros(t.size, np.intp)
    label = None if data.labels is None else data.labels[band]
    return sources.at(np.asarray(data.axis.time(t)), label)


def level_shifts(record: Record, spans: dict[int, Floats]) -> dict[int, float]:
    """What to take from each band in the fold. It is empty if they can keep their own levels."""
    signal, is_velocity = record.answer.signal, record.data.curve.is_velocity
    tallest = max(np.ptp(span) for span in spans.values())
    if signal.bands.size == 1 or not (is_velocity or np.ptp(signal.levels) > FAR_APART * tallest):
        return {}
    common = 0.0 if is_velocity else signal.levels[signal.main]
    return dict(zip(signal.bands.tolist(), (signal.levels - common).tolist(), strict=True))


def spans_of(record: Record) -> dict[int, Floats]:
    """Each band's fitted curve, with room for its scatter but not for its stray points."""
    answer, spans = record.answer, {}
    signal, curve = answer.signal, answer.curve
    left = curve.y - signal.variation(curve)
    fitted = {band: rows for band, rows in curve.bands.items() if band in signal.bands}
    scatters = {band: np.ptp(np.percentile(left[rows], MIDDLE)) for band, rows in fitted.items()}
    most = max(np.quantile([*scatters.values()], 0.5, method="lower"), NOISY * signal.amplitude)
    for band, rows in fitted.items():
        mean, brightest, faintest, _ = levels_in(signal, band)
        if band not in record.clear_bands:
            brightest = faintest = mean
        y, room = np.sort(curve.y[rows]), min(scatters[band], most)
        low, high = np.clip([brightest - room, faintest + room], y[0], y[-1])
        # If the period is in doubt, its faint points may be eclipses at another.
        if answer.probability < SURE and band == curve.main_band:
            high = max(high, y[-ECLIPSED_POINTS])
        spans[band] = np.array([min(low, brightest), max(high, faintest)])
    return spans
