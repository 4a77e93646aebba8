"""From a light curve to the scores that the adaptive entropy is taken of.

Each point is measured from its band's level, in units of its own error widened by the star's
scatter. So a poor point counts for little, and no point for much more than a typical one where the
star varies by more than its errors. The tails are then shortened, as for every comparison.
"""

from dataclasses import replace

import numpy as np

from ...estimators.adaptive.descriptions import Scores
from ...runtime.arrays import Floats
from ..data.curve import Curve
from ..data.sample import pooled_spreads, usual
from ..data.scatter import quantiles
from ..data.soften import softened
from ..data.thinning import spread_rows
from ..noise.tails import OUTLIER_SIGMAS

DETECTED = 3.0  # Fluxes become magnitudes if all are this many errors above zero.
LEAST_SCATTER = 0.05  # of the median variance: errors are rough, and the least must not rule
NOT_SIGNAL = 0.5  # This share of the star's own variance is noise, and the rest is what is sought.
SCATTER_POINTS = 1000  # The star's own scatter is measured on this many points,
SCATTER_ROUNDS = 5  # in this many rounds of scoring.


def scores_of(curve: Curve) -> Scores:
    curve, exposure = _in_magnitudes(curve), usual(curve.exposure) * curve.is_unbroken
    y, dy, band, away = curve.y, curve.dy, np.zeros(curve.t.size, np.intp), np.empty(curve.t.size)
    spreads = np.empty(len(curve.members))
    for number, rows in enumerate(curve.members):
        band[rows] = number
        away[rows], spreads[number] = _about_level(y[rows], None if dy is None else dy[rows])
    spread = pooled_spreads(spreads + 1e-100, np.bincount(band), False)[band]
    error = spread
    if dy is not None:
        quoted = (dy / spread) ** 2
        error = spread * np.sqrt(quoted + NOT_SIGNAL * _own_variance(away / spread, quoted))
    # A star has about one amplitude in magnitudes. Fluxes without a zero can only be scaled alike.
    reach = _of_unit_power((spread if curve.is_flux else spread.min()) / error)
    value = softened(away / error)
    value -= reach * (np.bincount(band, reach * value) / np.bincount(band, reach**2))[band]
    return Scores(curve.t, _of_unit_power(value), reach, band, exposure)


def _in_magnitudes(curve: Curve) -> Curve:
    """So that a flux and its magnitude have one periodogram, and bands of any brightness agree."""
    flux, dy = -curve.y, curve.dy
    if not curve.is_flux or not (flux > DETECTED * (0 if dy is None else dy)).all():
        return curve
    return replace(curve, y=-np.log(flux), dy=None if dy is None else dy / flux, is_flux=False)


def _about_level(y: Floats, dy: Floats | None) -> tuple[Floats, float]:
    """One band's distances from its level, and their mean size, which no wild point can set."""
    away = y - quantiles(y, [0.5])[0]
    weight = None if dy is None else 1 / (1 + (dy / quantiles(dy, [0.5])[0]) ** 2)
    short = softened(away)
    level = np.average(short, weights=weight)
    return away - level, float(np.average(np.abs(short - level), weights=weight))


def _own_variance(away: Floats, quoted: Floats) -> float:
    """The variance of most likelihood beyond the quoted errors, by Fisher's method of scoring."""
    rows = spread_rows(away.size, SCATTER_POINTS)
    squares, quoted = away[rows] ** 2, quoted[rows]
    own, least = 1.0, LEAST_SCATTER * quantiles(quoted, [0.5])[0]
    for _ in range(SCATTER_ROUNDS):
        total = quoted + own
        excess = np.minimum(squares, OUTLIER_SIGMAS**2 * total) - quoted
        own = max(float(np.average(excess, weights=(total.min() / total) ** 2)), least)
    return own


def _of_unit_power(x: Floats) -> Floats:
    return x / (np.sqrt(x @ x / x.size) or 1.0)
