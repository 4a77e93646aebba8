"""The periodic cubic smoothing spline of the paper's doubling test, smoothed by cross-validation.

The curve minimises ``sum(w * (y - f)**2) + rho * integral(f''**2)`` round the circle. The exact
minimiser has a knot at every phase. Here it is sought among B-splines on fewer knots, to which
more are added wherever the residuals show a feature that they cannot follow.
`scipy.interpolate.make_smoothing_spline` does not wrap, and refuses tied phases.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline, PPoly
from scipy.linalg import eigh

from ...runtime.arrays import Floats

# The first fit has this many knots times the root of the number of points: several times the
# degrees of freedom that a smooth light curve earns, so the penalty sets the shape.
KNOTS_PER_ROOT_POINT = 4
# The fit costs the cube of the knots; these hold it to a fraction of a second.
MAX_FIRST_KNOTS = 256
MAX_KNOTS = 512
# Knots lie on a lattice of this many steps a cycle. The penalty grows as the inverse cube of
# their spacing, and closer knots would drown the data in its rounding error.
KNOT_LATTICE = 2**13
# A cadence is regular if most steps in phase are within this share of their median.
STEP_TOLERANCE = 0.01
# Its phases form a comb of k teeth if k steps make whole cycles: so nearly that a tooth drifts
# across at most this many others in all, and this share of the way to the next in k steps.
MAX_SWEEPS = 10
MAX_DRIFT = 0.025
# A knot interval is cut into this many parts when the mean residual of one part is this many
# standard deviations from zero, by its own points' scatter and by the other parts' means. The
# first takes many points that agree, so an outlier earns no knots; the second allows for
# correlated noise. Three rounds reach the lattice.
PARTS = 4
MISFIT_SIGMAS = 4.0
REFINEMENTS = 3
# Each degree of freedom is charged this much in the cross-validation score. At 1 the score
# sometimes has its minimum at interpolation, which swings wildly between close points.
FREEDOM_COST = 1.4
# Trial values of rho, relative to one that smooths away half of the knots' scales.
SMOOTHINGS = np.logspace(-12, 8, 161)
# Residual variance below this share of the total is rounding error.
NOISELESS = 1e-12
# No point outweighs the median one by more, so one tiny error bar cannot erase the others.
MAX_WEIGHT_RATIO = 1e6
# Across a gap the curve may leave the range of the data by this share of that range.
OVERSHOOT = 0.25


@dataclass(frozen=True)
class PeriodicSpline:
    """A fitted curve: call it with phases of any shape, in cycles."""

    pieces: PPoly
    offset: float
    scale: float

    def __call__(self, phase: ArrayLike) -> Floats:
        """Return the curve's value at each phase."""
        unit = self.pieces(np.asarray(phase, dtype=float) % 1.0)
        return self.offset + self.scale * np.clip(unit, -OVERSHOOT, 1 + OVERSHOOT)


def periodic_spline(phase: Floats, y: Floats, weights: Floats | None = None) -> PeriodicSpline:
    """Fit a smoothing spline of period 1.

    Parameters
    ----------
    phase, y : ndarray
        The fold, in any order, though a regular cadence is recognised only in order of time.
        Phases are in cycles, and may be tied.
    weights : ndarray, optional
        Inverse variances. Only their ratios matter, and a point of weight zero is ignored.

    Returns
    -------
    PeriodicSpline
        A picklable function of phase.

    Examples
    --------
    >>> phase = np.arange(50) / 50
    >>> curve = periodic_spline(phase, np.sin(2 * np.pi * phase))
    >>> curve([0.25, -1.25]).round(3)
    array([ 1., -1.])
    """
    as_given = np.asarray(phase, dtype=float)
    phase, y, weights = _sorted_fold(as_given, y, weights)
    offset, scale = float(y.min()), float(np.ptp(y))
    if scale == 0:
        return PeriodicSpline(PPoly(np.zeros((1, 1)), [0.0, 1.0]), offset, scale)
    y = (y - offset) / scale

    count = min(int(KNOTS_PER_ROOT_POINT * np.sqrt(y.size)), _most_knots(as_given), y.size)
    quantiles = phase[np.arange(count) * y.size // count]
    # The quarters give a cubic basis the four knots that it needs, however few the phases.
    knots = _on_lattice(np.concatenate([quantiles, np.arange(4) / 4]))
    pieces = _fit(knots, phase, y, weights)
    for _ in range(REFINEMENTS):
        finer = _refined(knots, phase, y - pieces(phase), weights)
        if finer.size == knots.size:
            break
        knots = finer
        pieces = _fit(knots, phase, y, weights)
    return PeriodicSpline(pieces, offset, scale)


def _sorted_fold(phase: Floats, y: Floats, weights: Floats | None) -> tuple[Floats, Floats, Floats]:
    """Check the fold and sort it by phase, with weights that sum to 1."""
    phase, y = np.asarray(phase, dtype=float), np.asarray(y, dtype=float)
    weights = np.ones_like(y) if weights is None else np.asarray(weights, dtype=float)
    if phase.ndim != 1 or not phase.shape == y.shape == weights.shape:
        raise ValueError("phase, y and weights must be one-dimensional and of one length")
    if not all(np.isfinite(values).all() for values in (phase, y, weights)):
        raise ValueError("phase, y and weights must be finite: drop the other rows first")
    if (weights < 0).any() or not weights.any():
        raise ValueError("a spline needs a point of positive weight, and no negative weights")
    phase = phase % 1.0
    order = np.argsort(phase)
    order = order[weights[order] > 0]
    weights = np.minimum(weights[order] / np.median(weights[order]), MAX_WEIGHT_RATIO)
    return phase[order], y[order], weights / weights.sum()


def _most_knots(phase: Floats) -> int:
    """Allow the first fit one knot a tooth, if phases in order of time form a comb.

    Within a tooth phase runs with time, so more knots would turn a slow trend into a ripple.
    Refinement still follows a feature that only some teeth show.
    """
    steps = np.diff(phase)
    steps = np.abs(steps - np.rint(steps))
    step = np.median(steps)
    if np.median(np.abs(steps - step)) > STEP_TOLERANCE * step:
        return MAX_FIRST_KNOTS
    teeth = np.arange(4, MAX_FIRST_KNOTS)
    cycles = np.maximum(np.rint(teeth * step), 1)
    limit = np.minimum(MAX_SWEEPS / phase.size, MAX_DRIFT / teeth)
    return int(teeth[np.abs(teeth * step - cycles) <= limit].min(initial=MAX_FIRST_KNOTS))


def _on_lattice(knots: Floats) -> Floats:
    return np.unique(np.rint(knots * KNOT_LATTICE) % KNOT_LATTICE) / KNOT_LATTICE


def _fit(knots: Floats, phase: Floats, y: Floats, weights: Floats) -> PPoly:
    """Fit on fixed knots, the first of them 0, at the best of the trial smoothings."""
    size = knots.size
    padded = np.concatenate([knots[-3:] - 1, knots, knots[:4] + 1])
    # The last three B-splines are the first three a cycle later, and share their coefficients.
    shared = np.arange(size + 3) % size
    wrap = np.eye(size)[shared]
    design = BSpline.design_matrix(phase, padded, 3, extrapolate=True)
    weighted = design.multiply(weights[:, None]).T
    gram = wrap.T @ ((weighted @ design) @ wrap)
    mean = weights @ y
    moments = wrap.T @ (weighted @ (y - mean))

    # f'' is linear between knots, so Simpson's rule integrates its square exactly.
    left = BSpline(padded, wrap, 3)(knots, nu=2)
    middle = (left + np.roll(left, -1, axis=0)) / 2
    widths = np.diff(knots, append=1.0)
    penalty = (left.T * (widths + np.roll(widths, 1)) / 6) @ left
    penalty += (middle.T * widths * 2 / 3) @ middle
    penalty /= (2 * np.pi**2 * size) ** 2

    # In the basis that makes both matrices diagonal, each trial smoothing is a division.
    seen, modes = eigh(gram, gram + penalty, check_finite=False)
    seen = np.clip(seen, 0.0, 1.0)
    amplitudes = modes.T @ moments
    gain = 1 / (seen + SMOOTHINGS[:, None] * (1 - seen))
    total = weights @ (y - mean) ** 2
    residual = np.maximum(total - (gain * (2 - seen * gain)) @ amplitudes**2, NOISELESS * total)
    spare = y.size - FREEDOM_COST * (gain @ seen)
    score = np.divide(residual, spare**2, out=np.full_like(spare, np.inf), where=spare > 0)
    coefficients = mean + modes @ (gain[np.argmin(score)] * amplitudes)
    return PPoly.from_spline((padded, coefficients[shared], 3))


def _refined(knots: Floats, phase: Floats, residual: Floats, weights: Floats) -> Floats:
    """Subdivide the knot intervals that the curve fits worst, if any is fitted badly."""
    cuts = knots[:, None] + np.diff(knots, append=1.0)[:, None] * np.arange(PARTS) / PARTS
    part = np.searchsorted(cuts.ravel(), phase, side="right") - 1
    weight = np.bincount(part, weights, cuts.size)
    filled = weight > 0
    misfit = np.abs(np.bincount(part, weights * residual, cuts.size))
    agreed = misfit**2 > MISFIT_SIGMAS**2 * np.bincount(part, (weights * residual) ** 2, cuts.size)
    misfit[filled] /= np.sqrt(weight[filled])
    sigma = max(1.4826 * float(np.median(misfit[filled])), np.sqrt(NOISELESS))
    worst = (misfit * agreed).reshape(cuts.shape).max(axis=1)
    chosen = np.argsort(-worst)[: (MAX_KNOTS - knots.size) // (PARTS - 1)]
    chosen = chosen[worst[chosen] > MISFIT_SIGMAS * sigma]
    return _on_lattice(np.concatenate([knots, cuts[chosen].ravel()]))
