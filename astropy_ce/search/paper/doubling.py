"""The period-doubling test of Graham et al. (2013), section 2.2."""

import numpy as np

from ...runtime.arrays import Floats
from .spline import PeriodicSpline, periodic_spline

# A dip is read from the spline only this near a measured phase, in cycles of the shorter
# period. Further into a gap the spline is a guess.
REACH = 0.05
# Depths are read at the measured phases and on a grid this fine, for dips between points.
GRID_STEPS = 1024
# The tolerance is at least this share of the range of y. Without noise, two splines through
# the same dip still differ slightly.
MIN_TOLERANCE = 0.01


def should_double(t: Floats, y: Floats, dy: Floats | None, frequency: float) -> bool:
    """Say whether the fold at twice the period shows two unequal dips.

    Both of the paper's conditions must hold: the two dips of the spline at 2p differ by more
    than the photometric error, and so do the shallower of them and the dip of the spline at p.

    Parameters
    ----------
    t, y : ndarray
        The light curve. ``y`` grows with faintness.
    dy : ndarray or None
        Errors, whose median is the photometric error and stands in for any that is not
        positive and finite. Without errors, the scatter about the spline at 2p is used.
    frequency : float
        1 / p.

    Returns
    -------
    bool
    """
    weights, error = _weights_and_error(dy)
    cycles = (t - t.min()) * frequency
    single, double = cycles % 1.0, cycles / 2 % 1.0
    curve = periodic_spline(double, y, weights)
    if error is None:
        error = 1.4826 * float(np.median(np.abs(y - curve(double))))
    tolerance = max(error, MIN_TOLERANCE * float(np.ptp(y)))

    phase, depth = _trace(curve, double, REACH / 2)
    # The second dip is sought in the other cycle, lest a ripple in the first be taken for it.
    other_cycle = np.abs((phase - phase[np.argmax(depth)]) % 1.0 - 0.5) < 0.25
    is_dip = (depth >= np.roll(depth, 1)) & (depth >= np.roll(depth, -1))
    if not (other_cycle & is_dip).any():
        return False
    deeper, shallower = depth.max(), depth[other_cycle & is_dip].max()
    blended = _trace(periodic_spline(single, y, weights), single, REACH)[1].max()
    return bool(deeper - shallower > tolerance and abs(blended - shallower) > tolerance)


def _weights_and_error(dy: Floats | None) -> tuple[Floats | None, float | None]:
    if dy is None:
        return None, None
    usable = np.isfinite(dy) & (dy > 0)
    if not usable.any():
        return None, None
    error = float(np.median(dy[usable]))
    return (error / np.where(usable, dy, error)) ** 2, error


def _trace(curve: PeriodicSpline, measured: Floats, reach: float) -> tuple[Floats, Floats]:
    """Return rising phases within ``reach`` of a measurement, and the curve at them."""
    measured = np.sort(measured)
    grid = np.arange(GRID_STEPS) / GRID_STEPS
    ring = np.concatenate([measured[-1:] - 1, measured, measured[:1] + 1])
    after = np.searchsorted(ring, grid, side="right")
    near = np.minimum(ring[after] - grid, grid - ring[after - 1]) <= reach
    phase = np.union1d(grid[near], measured)
    return phase, curve(phase)
