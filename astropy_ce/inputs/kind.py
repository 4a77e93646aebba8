"""Whether values with no unit are fluxes or magnitudes. Arrays and files are both judged here.

Their size says what they probably are. Then the light curve may say otherwise, because eclipses go
faint: if it has a long tail on what would be the bright side, it is turned over and searched. If
that shows eclipses, it is of the other kind. The search is needed because the maxima of an RR Lyrae
or a flare star make the same tail, and only a fold tells them from eclipses.
"""

from dataclasses import replace

import numpy as np

from ..runtime.arrays import Floats
from ..search.data.cadence import default_maximum
from ..search.data.clipping import clipped
from ..search.data.curve import MIN_POINTS, Curve
from ..search.data.scatter import quantiles
from ..search.request import Range
from ..search.settings import Settings

Y_KINDS = (None, "magnitude", "flux", "velocity")  # what a user may say that the values are
MAX_MAGNITUDE = 40  # nothing fainter has been measured
CALIBRATED = (5, 30)  # the magnitudes of stars on a standard scale
_USUAL_RANGE = 1.5  # magnitudes: few stars vary by more
_FINEST = 1e-6  # magnitudes: values that vary by less are fluxes in physical units
_NORMALISED = 0.02  # a flux that was divided by its own mean or median lies this near to 1

_TRANSIT_DAYS = 0.15  # a shallow transit makes a tail only in averages over about this long
_TAIL_SIGMAS = 2.0  # a tail counts if its skewness is this many standard errors
_LONG_TAIL = 1.0  # to overrule the values' size, a tail needs this much skewness as well
_LIKELY = 0.5  # to overrule their size, the eclipses need a period with this probability
_WILD = 5.0  # standard deviations: a point counts as no further out, so that one makes no tail
_FALSE_ALARM = 1e-6  # a few outbursts may line up by chance, but not so well as this
_LEAST_SKEWNESS = 0.2  # of a fold with eclipses. A contact binary's is about 0.5
_SYMMETRY = 4.0  # their skewness is this many times their asymmetry in time. A pulsator's is not
_POINTS_A_BIN = 10  # of that fold
_LEAPS = 5  # Flares show in this many of the largest rises from one point to the next,
_ABRUPT = 2.0  # if those are this many times the largest falls,
_NO_GAP = 0.03  # and the points are no more days apart than this.
_LOPSIDED = 1.5  # Even this ratio shows that a tail is not of eclipses, which end as they begin.
_MOST_CYCLES = 500_000  # in the baseline, so that times of an unknown unit cost no endless search


def guess_kind(curve: Curve, has_dips: bool = False) -> str:
    """``"flux"`` or ``"magnitude"``, for a curve whose ``y`` holds the user's own values.

    ``has_dips`` says that the user expects transits.
    """
    (low, high), middle = quantiles(curve.y, [0.05, 0.95]), np.median(curve.y)
    if abs(middle) > MAX_MAGNITUDE or 0 < max(-low, high) < _FINEST:
        return "flux"
    is_relative_flux = abs(middle - 1) < _NORMALISED or high - low > MAX_MAGNITUDE
    has_telling_size = is_relative_flux or is_calibrated(curve)
    is_flux = is_relative_flux if has_telling_size else has_dips
    turned = curve if is_flux else replace(curve, y=-curve.y, is_flux=True)
    if has_telling_size:
        may_eclipse = _has_faint_tail(turned, _LONG_TAIL) and not _leaps_upward(turned, _LOPSIDED)
        is_flux ^= may_eclipse and _chance_of_eclipses(turned) > _LIKELY
    elif not has_dips and _leaps_upward(curve, _ABRUPT):
        is_flux = True
    else:
        is_flux ^= _has_faint_tail(turned, 0.0) and (has_dips or _chance_of_eclipses(turned) > 0)
    return "flux" if is_flux else "magnitude"


def is_calibrated(curve: Curve) -> bool:
    """Whether the values have the level and the range of a star's magnitudes."""
    bands = (quantiles(curve.y[rows], [0.05, 0.5, 0.95]) for rows in curve.members)
    return all(
        CALIBRATED[0] < middle < CALIBRATED[1] and high - low < _USUAL_RANGE
        for low, middle, high in bands
    )


def _leaps_upward(curve: Curve, ratio: float) -> bool:
    """Whether the values often rise far more abruptly than they fall, as flares do in a flux."""
    if curve.band is not None or not curve.is_unbroken:
        return False
    steps = np.sort(np.diff(curve.y)[np.diff(curve.t) < _NO_GAP])
    return bool(steps.size > 2 * _LEAPS and steps[-_LEAPS] > ratio * abs(steps[_LEAPS - 1]))


def _has_faint_tail(curve: Curve, least_skewness: float) -> bool:
    """Whether the values, or what is left without their slow changes, trail off upward."""
    if curve.t.size < MIN_POINTS or curve.baseline == 0:
        return False
    views = [_standardised(curve)]
    if curve.is_unbroken:
        from ..search.data.slow import flattened

        flat = _standardised(flattened(curve))
        stretch = np.unique(curve.t // _TRANSIT_DAYS, return_inverse=True)[1]
        views += [flat, np.bincount(stretch, flat) / np.sqrt(np.bincount(stretch))]
    return any(
        _skewness(np.clip(y, -_WILD * y.std(), _WILD * y.std()))
        > max(least_skewness, _TAIL_SIGMAS * np.sqrt(6 / y.size))
        for y in views
    )


def _chance_of_eclipses(curve: Curve) -> float:
    """The probability of the period, if it is of an orbit with narrow, symmetric minima. Else 0.

    The skewness of a curve's Hilbert transform measures how much faster it rises than it falls
    (Elgar 1987, IEEE Trans. Acoust. Speech Signal Process. 35, 1725).
    """
    from ..search.model.signal import PHASES, without
    from ..search.propose.scan import Scan
    from ..search.request import Request
    from ..search.run import find_period

    settings, slowest = Settings(n_threads=1), 1 / curve.baseline
    allowed = Range(slowest, np.clip(default_maximum(curve.t), 2 * slowest, _MOST_CYCLES * slowest))
    try:
        scan = Scan(clipped(curve, settings.clip), settings)
    except ValueError:  # too few points are left to search
        return 0.0
    answer = find_period(scan, Request(allowed, settings.samples_per_peak))
    # A fitted eclipse is symmetric whatever the data are, so what it leaves is put back.
    signal, rest = answer.signal, without(answer.curve, [answer.signal])
    bins = min(PHASES, 1 + rest.t.size // _POINTS_A_BIN)
    place = (signal.clock.phase(rest.t) % 1 * bins).astype(int) % bins
    left = (
        rest.y
        - signal.levels[np.searchsorted(signal.bands[:-1], 0 if rest.band is None else rest.band)]
    )
    left = np.bincount(place, left, bins) / np.maximum(np.bincount(place, minlength=bins), 1)
    fold = signal.cycle + left[np.arange(PHASES) * bins // PHASES]
    hilbert = np.fft.irfft(-1j * np.fft.rfft(fold))  # scipy.signal takes half a second to import
    return answer.probability * (
        answer.kind.name in ("binary", "transit")
        and answer.false_alarm_probability < _FALSE_ALARM
        and "single_event" not in answer.flags
        and _skewness(fold) > max(_LEAST_SKEWNESS, _SYMMETRY * abs(_skewness(hilbert)))
    )


def _standardised(curve: Curve) -> Floats:
    y = curve.y.copy()
    for rows in curve.members:
        y[rows] = (y[rows] - y[rows].mean()) / (y[rows].std() or 1.0)
    return y


def _skewness(y: Floats) -> float:
    y = y - y.mean()
    return float(np.mean(y * y * y) / (y.std() ** 3 or 1.0))
