"""A signal that does not keep time: its wider error, and how late each of its eclipses came."""

from dataclasses import replace

import numpy as np

from ..data.curve import Curve
from ..measure.stability import has_derivative, phase_wander
from ..measure.timings import measure_timings
from ..model.clock import Lateness
from ..model.signal import Signal, without
from .final_fit import fit_again

# A phase that walks at random, with an rms of s about a straight line over a time T, leaves the
# slope of that line uncertain by sqrt(18) s / T.
RANDOM_WALK = 18**0.5
# Spots that change the curve by its own size leave the frequency uncertain by this many over the
# baseline. ``python -m benchmarks.calibration`` checks it on the two halves of real rotators.
SPOT_WANDER = 0.04
FEWEST_TIMINGS = 3  # An ephemeris goes through any two.
ACROSS = np.array([-0.25, 0.25])  # cycles: a lateness holds this far on each side of its eclipse


def with_wander(signal: Signal, curve: Curve) -> tuple[Signal, bool]:
    """The signal, and whether its period changes."""
    signal = replace(signal, clock=replace(signal.clock, lateness=None))
    wander = phase_wander(signal, curve)
    if not wander:
        return signal, has_derivative(signal, curve)
    error = float(np.hypot(signal.frequency_error, RANDOM_WALK * wander / curve.baseline))
    return replace(_lined_up(signal, curve) if signal.dips else signal, frequency_error=error), True


def with_changing_spots(signal: Signal, curve: Curve) -> Signal:
    """A rotator's signal, whose error allows for spots that come and go at other longitudes."""
    left = without(curve, [signal]).y[curve.bands[curve.main_band]]
    changing = max(left.var() - np.mean(np.diff(left) ** 2) / 2, 0)
    share = np.sqrt(changing / (signal.cycle.var() + changing + 1e-300))
    error = np.hypot(signal.frequency_error, SPOT_WANDER * share / curve.baseline)
    return replace(signal, frequency_error=float(error))


def _lined_up(signal: Signal, curve: Curve) -> Signal:
    """Eclipses that run early and late blur the fold, so they are fitted again at their own times.

    The lateness is counted from the line through the timings, which is then the ephemeris.
    """
    cycle, shift, error = measure_timings(signal, curve, signal.minimum)
    if cycle.size < FEWEST_TIMINGS:
        return signal
    line = np.polyfit(cycle, shift, 1, w=1 / np.hypot(error, shift.std()))
    late = shift - np.polyval(line, cycle)
    nodes = signal.minimum + np.add.outer(cycle, ACROSS).ravel()
    clock = replace(signal.clock, lateness=Lateness(nodes, np.repeat(late, ACROSS.size)))
    frequency = signal.frequency / (1 + line[0] * (not clock.is_held))
    lined_up = fit_again(curve, replace(signal, clock=clock).held_at(frequency))
    return replace(lined_up, clock=replace(lined_up.clock, is_held=clock.is_held))
