"""The test behind the flag ``changing_period``: does the signal keep time?

In come a `Signal` and its `Curve`; out comes how far its phase wanders.

The test runs in every search, so it fits nothing. A curve m that is late by a
small phase d leaves the residuals r = -d m', so each cycle gives the score and the information

    u = -sum(m' r),    I = sum(m'**2),    and the estimate d = u / I.

Three tests look at these: for a parabola in time, for slow wander, and for changes from one cycle
to the next. None trusts a model of the noise. The first two take their variance from the scores
themselves. All three are also compared with a control, the same sums with m' moved by a quarter
of a cycle. Noise, spots and other modes disturb the control as much as the timing; a change of
period disturbs only the timing. A last test catches stars such as dwarf novae, whose cycles are
so irregular that they disturb both.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc

from ...runtime.arrays import Floats
from ..data.curve import DAYLIGHT, Curve
from ..model.signal import Signal
from .errors import RANDOM_PHASE, derivative_error

FALSE_ALARM = 0.005  # for each of the three tests, so that about 1 steady star in 100 is flagged
MIN_CYCLES = 8  # cycles with data, below which the scores cannot supply their own variance
BLOCKS = 8  # stretches of time among which slow wander is sought
POINTS_A_CYCLE = 6  # on average, for single cycles to be timed
OVER_CONTROL = 3.0  # the timing must vary by this many times the control's variance
# The next four are shifts in units of the curve's own scale, rms(m) / rms(m'), which is a radian
# for a sinusoid and about a fifth of the duration for an eclipse.
LEAST_SHIFT = 0.03  # an imperfect template or a spot can mimic anything smaller
LEAST_BEND = 0.01  # but seldom a steady bend through all the data
INCOHERENT_SHIFT = 0.7  # a weaker mode cannot cause this much, so the control is not consulted
WELL_TIMED = 0.2  # the error that white noise may leave in a cycle's shift
COMMON_PHASE_SIGMAS = 7.0  # cycles that agree on their mean phase less well than this keep no time
LARGEST_CORRELATION = 0.98  # of neighbouring points, which is removed before the sums


class _Cycles(NamedTuple):
    """Sums over each cycle that has data. Row 0 is for the timing, and row 1 for the control."""

    time: Floats
    """From -1 at the start of the data to 1 at the end."""
    score: Floats
    information: Floats
    variance: float
    """Of one point."""
    scale: float
    """The curve's own scale, in cycles."""


def phase_wander(signal: Signal, curve: Curve) -> float:
    """Return the rms wander of the phase in cycles, or 0 if the signal keeps time."""
    cycles = _sum_by_cycle(signal, curve)
    if cycles is None:
        return 0.0
    wander = _slow_wander(cycles)
    if curve.t.size >= POINTS_A_CYCLE * cycles.time.size:
        wander = max(wander, _quick_wander(cycles), _irregularity(cycles))
    return min(wander, RANDOM_PHASE)


def has_derivative(signal: Signal, curve: Curve) -> bool:
    """Whether a period derivative that the search chose differs significantly from zero."""
    if not (rate := signal.clock.drift.rate):
        return False
    sigmas = rate / signal.frequency / derivative_error(signal, curve)
    return bool(chdtrc(1, sigmas**2) < FALSE_ALARM)


def _sum_by_cycle(signal: Signal, curve: Curve) -> _Cycles | None:
    # Cycles are cut an eighth of the way before the minimum, which spares the eclipses, both at
    # their own phases and where the control has moved them.
    phase = signal.clock.cycles(curve.t) - (signal.minimum - 1 / 8)
    cycle = np.floor(phase)
    starts = np.flatnonzero(np.concatenate([[True], cycle[1:] != cycle[:-1]]))
    if starts.size < MIN_CYCLES:
        return None
    size = 1 << min(max(curve.t.size.bit_length() - 1, 8), 13)
    grid = signal.minimum - 1 / 8 + np.arange(size + 1) / size
    template = signal.at(grid)
    slope = (template[1:] - template[:-1]) * size
    if not slope.any():
        return None
    place = ((phase - cycle) * size).astype(np.intp)
    rows = np.empty((3, curve.t.size))
    rows[0], rows[1] = slope.take(place, mode="wrap"), slope.take(place - size // 4, mode="wrap")
    band = 0 if curve.band is None else np.searchsorted(signal.bands[:-1], curve.band)
    rows[2] = signal.levels[band] + signal.variation(curve) - curve.y
    gains = signal.gains[(signal.dips or [0])[0]]
    rows[:2] *= gains[band] / (gains[signal.main] or 1.0)
    _standardise(rows, curve)
    return _Cycles(
        curve.t[starts] * (2 / curve.baseline) - (curve.t[0] + curve.t[-1]) / curve.baseline,
        np.add.reduceat(rows[:2] * rows[2], starts, axis=1),
        np.add.reduceat(rows[:2] ** 2, starts, axis=1) + 1e-12 * (rows[0] @ rows[0]) + 1e-300,
        float(rows[2] @ rows[2]) / curve.t.size + 1e-300,
        float(template.std() / np.sqrt(slope @ slope / size)),
    )


def _standardise(rows: Floats, curve: Curve) -> None:
    """Weight the two slopes and the residuals, in place, so that the noise is roughly white."""
    if curve.dy is not None:
        rows /= np.hypot(curve.dy, curve.dy.min() if curve.band is not None else curve.dy.mean())
    if curve.band is not None:
        for members in curve.members:
            rows[:, members] /= np.sqrt(np.mean(rows[2, members] ** 2)) or 1.0
    # Each point loses the part of it that the one before predicts (Cochrane & Orcutt 1949).
    is_close = curve.t[1:] - curve.t[:-1] < DAYLIGHT
    before = rows[2, :-1] * is_close
    if 2 * np.count_nonzero(is_close) > is_close.size:
        correlation = float(before @ rows[2, 1:] / (before @ before + 1e-300))
        correlation = min(max(correlation, 0.0), LARGEST_CORRELATION)
        rows[:, 1:] -= rows[:, :-1] * (correlation * is_close)
        rows[:, 1:] *= np.where(is_close, 1.0, np.sqrt(1 - correlation**2))


def _line_through(score: Floats, information: Floats, time: Floats) -> Floats:
    """The straight line that fits the shifts best. Another epoch and period would remove it."""
    total = information.sum(axis=1, keepdims=True)
    since = time - (information @ time)[:, None] / total
    weighted = information * since
    slope = np.sum(score * since, axis=1) / (np.sum(weighted * since, axis=1) + 1e-300)
    return score.sum(axis=1, keepdims=True) / total + since * slope[:, None]


def _slow_wander(cycles: _Cycles) -> float:
    """The rms of a parabola, or of the shifts of `BLOCKS` stretches, if it is significant."""
    time, score, information = cycles[:3]
    # Random-effects weights (DerSimonian & Laird 1986) keep a few cycles from deciding the test.
    excess = score[0] @ score[0] - cycles.variance * information[0].sum()
    jitter = max(excess, 0.0) / (information[0] @ information[0] + 1e-300)
    weight = 1 / (1 + information * (jitter / cycles.variance))
    score, information = score * weight, information * weight

    score = score - information * _line_through(score, information, time)
    parabola = (time**2 - _line_through(information * time**2, information, time))[0]
    bend = score[0] @ parabola
    bend_chance = chdtrc(1, bend**2 / (score[0] ** 2 @ parabola**2 + 1e-300))
    bend_power = bend**2 / (information[0] @ parabola**2 + 1e-300)

    starts = np.arange(BLOCKS) * time.size // BLOCKS
    sums, squares, weights = np.add.reduceat([score, score**2, information], starts, axis=2)
    block_chance = chdtrc(BLOCKS - 1.5, np.sum(sums[0] ** 2 / (squares[0] + 1e-300)))
    power, control = (sums**2 / weights).sum(axis=1)

    # The control's power is spread over all the blocks, of which noise alone fills a known part.
    noise = (squares[1] / weights[1]).sum()
    found = 0.0
    if bend_chance < FALSE_ALARM:
        excess = max(control - noise, 0.0)
        found = _shift(bend_power, excess, information[0].sum(), cycles.scale, LEAST_BEND)
    if block_chance < FALSE_ALARM:
        found = max(found, _shift(power, control, information[0].sum(), cycles.scale))
    return found


def _quick_wander(cycles: _Cycles) -> float:
    """The rms of the shifts of single cycles, if it is significant."""
    powers, counts = [], []
    scores = cycles.score - cycles.information * _line_through(
        cycles.score, cycles.information, cycles.time
    )
    for score, information in zip(scores, cycles.information, strict=True):
        # Cycles that gaps have cut short are left out, and one flare counts for little.
        is_whole = information > information @ information / information.sum() / 4
        squares = np.sort(score[is_whole] ** 2 / information[is_whole])
        powers.append(np.minimum(squares, squares[squares.size * 4 // 5]).mean())
        counts.append(squares.size)
    if min(counts) < MIN_CYCLES:
        return 0.0
    control = max(powers[1], cycles.variance / 2)
    ratio, freedom = powers[0] / control, 0.7 * np.array(counts)
    if fdtrc(*freedom, ratio) > FALSE_ALARM:
        return 0.0
    return _shift(powers[0], control, cycles.information[0].sum() / counts[0], cycles.scale)


def _irregularity(cycles: _Cycles) -> float:
    """The rms of the shifts of single cycles, if they are too large for any clock to be behind."""
    is_timed = cycles.information[0] * (WELL_TIMED * cycles.scale) ** 2 > cycles.variance
    shifts = cycles.score[0, is_timed] / cycles.information[0, is_timed]
    if shifts.size < MIN_CYCLES:
        return 0.0
    # Another mode can disturb each cycle as much, but then many cycles still agree on the mean.
    least = cycles.scale * max(INCOHERENT_SHIFT, np.sqrt(shifts.size) / COMMON_PHASE_SIGMAS)
    rms = float(np.sqrt(np.mean(shifts**2)))
    return rms if rms > least else 0.0


def _shift(
    power: float, control: float, information: float, scale: float, least: float = LEAST_SHIFT
) -> float:
    """The rms shift that gives this power, or 0 if something else could as well have caused it."""
    shift = float(np.sqrt(power / information))
    is_timing = power > OVER_CONTROL * control or shift > INCOHERENT_SHIFT * scale
    return shift if is_timing and shift > least * scale else 0.0
