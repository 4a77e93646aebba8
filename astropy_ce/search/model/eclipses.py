"""One or two dips in each cycle: a planet's transit, or the eclipses of a detached binary.

In come first guesses. Out come fits that are one Gauss-Newton step better, with their evidence.
A dip is exp(-|x / width| ** flatness), which is pointed for a flatness near 2 and has a flat
bottom for a large one. Two harmonics describe the light between the dips.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from ...runtime.arrays import Bools, Floats
from ..data.sample import Sample
from ..noise.model import Noise
from .fourier import evaluate, waves
from .linear import normal_equations, solve

WIDEST = 0.2  # A dip lasts at most this share of the cycle.
FLATNESS = (1.5, 3.5, 12.0)  # The least, the first guess and the most.
STEP = 0.5  # One step may move a dip by this share of its width, or change its shape by this share.
RIM = 0.02  # A dip ends at this share of the first one's depth.
UNEQUAL = 3.0  # standard deviations: alternate dips that differ by this are tried as two
# Columns after the means: the first dip's depth, middle and width; the flatness and frequency;
# the second dip's three; the harmonics; and the difference between alternate dips.
_FIRST, _FLAT, _FREQUENCY, _SECOND, _WAVES, _ALTERNATE, _COLUMNS = accumulate([0, 3, 1, 1, 3, 4, 1])


@dataclass(frozen=True)
class Eclipses:
    """One fit. Pairs are for the first and the second dip, and phases are in cycles."""

    frequency: float
    middle: Floats
    width: Floats
    depth: Floats
    flatness: float
    terms: Floats
    evidence: float = 0.0
    """With the second dip and the harmonics only if they earn their place."""
    second_gain: float = 0.0
    wave_gain: float = 0.0
    alternation: float = 0.0
    """The difference between alternate dips, in standard deviations."""
    events: Floats | None = None
    """For each dip that was watched: its match with the model, its information, and its points."""
    frequency_error: float = 0.0

    @property
    def sigmas(self) -> float:
        """The depth of the first dip over its error."""
        match, information, _ = np.zeros(3) if self.events is None else self.events.sum(axis=1)
        return float(match / np.sqrt(information + 1e-12))

    def curve(self, cycles: Floats) -> Floats:
        return self.dips(cycles) + evaluate(self.terms, cycles)

    def dips(self, cycles: Floats) -> Floats:
        out = np.zeros(cycles.size)
        for k in np.flatnonzero(self.depth).tolist():
            rows, _, _, outline = self._outline(cycles, k)
            out[rows] += self.depth[k] * outline
        return out

    def covers(self, cycles: Floats) -> Bools:
        """Which phases are in a dip."""
        return self.dips(cycles) > RIM * self.depth[0]

    def _outline(self, cycles: Floats, k: int) -> tuple[np.ndarray, Floats, Floats, Floats]:
        """The rows near a dip, their distance from it in widths, its power, and the dip's shape."""
        x = cycles - self.middle[k]
        x -= np.rint(x)
        rows = np.flatnonzero(np.abs(x) < self.width[k] * 9 ** (1 / self.flatness))
        x = x[rows] / self.width[k] + 1e-9
        power = np.abs(x) ** self.flatness
        return rows, x, power, np.exp(-power)


def in_windows(t: Floats, y: Floats, frequency: float, middle: Floats, share: Floats) -> Eclipses:
    """A first guess from two windows in phase, with these middles and shares of the cycle."""
    width = np.clip(0.6 * share, 0.15 * share.max(), WIDEST / 2)
    inside = np.abs((t * frequency - middle[:, None] + 0.5) % 1 - 0.5) < width[:, None]
    depth = np.maximum(inside @ y / np.maximum(inside.sum(axis=1), 1), 1e-9)
    return Eclipses(frequency, middle, width, depth, FLATNESS[0] + 1, np.zeros(4))


def doubled(fit: Eclipses) -> Eclipses:
    """The first dip twice, at twice the period."""
    middle, twice = fit.middle[0] / 2 + np.array([0, 0.5]), [0, 0]
    terms = np.r_[0, 0, fit.terms[:2]]
    return Eclipses(
        fit.frequency / 2, middle, fit.width[twice] / 2, fit.depth[twice], fit.flatness, terms
    )


def relatives(fit: Eclipses, allows: Callable[[float], object]) -> list[Eclipses]:
    """The same dips at half the period if they are two and opposite, or at twice it if unequal."""
    found = []
    opposite = np.array([0, 0.5]) + fit.middle[0]
    if fit.second_gain > 0 and abs((fit.middle[1] - opposite[1] + 0.5) % 1 - 0.5) < fit.width[0]:
        depth, middle = np.array([fit.depth.mean(), 1e-9]), opposite + fit.middle[0]
        found.append(
            Eclipses(2 * fit.frequency, middle, 2 * fit.width, depth, fit.flatness, 0 * fit.terms)
        )
    elif fit.alternation > UNEQUAL:
        found.append(doubled(fit))
    return [each for each in found if allows(each.frequency)]


def fit(
    sample: Sample, noise: Noise, starts: list[Eclipses], values: list[Floats]
) -> list[Eclipses]:
    """One Gauss-Newton step from each start, towards its own values."""
    levels = sample.levels.shape[1]
    columns = np.zeros((sample.t.size, len(starts), levels + _COLUMNS + 1))
    columns[:, :, :levels] = sample.levels[:, None]
    widths = np.empty((len(starts), _COLUMNS))
    for k, (start, y) in enumerate(zip(starts, values, strict=True)):
        columns[:, k, -1] = y
        widths[k] = _fill(sample, start, columns[:, k, levels:-1])
    solution = solve(normal_equations([columns], noise), widths, levels, noise)
    ends = levels + np.array([_SECOND, _WAVES, _ALTERNATE])
    found = solution.coefficients(ends[-1])
    fits = []
    for k, start in enumerate(starts):
        # Each dip also pays for the choice of its phase.
        cost = np.log(0.5 / start.width)
        one, two, whole = solution.evidence[k, ends - 1] - cost[0]
        second_gain, wave_gain = two - one - cost[1], whole - two
        scatter, diagonal = np.sqrt(solution.scatter[k]), solution.factor[k].diagonal()[levels:]
        fits.append(
            replace(
                _stepped(sample, start, found[k, levels:], second_gain > 0, wave_gain > 0),
                evidence=one + max(second_gain, 0) + max(wave_gain, 0),
                second_gain=second_gain,
                wave_gain=wave_gain,
                alternation=abs(solution.scores[k, -1]) / scatter,
                events=_events(sample, start, columns[:, k] / scatter, found[k], levels),
                frequency_error=scatter / diagonal[_FREQUENCY] * _frequency_step(sample, start),
            )
        )
    return fits


def _frequency_step(sample: Sample, start: Eclipses) -> float:
    return 2 * float(start.width[0]) / sample.baseline


def _fill(sample: Sample, start: Eclipses, out: Floats) -> Floats:
    """Write the columns, and return the widths of their priors."""
    cycles = sample.t * start.frequency
    for k, column in enumerate([_FIRST, _SECOND]):
        rows, x, power, outline = start._outline(cycles, k)
        wider = start.depth[k] * outline * power * start.flatness
        out[rows, column], out[rows, column + 1], out[rows, column + 2] = outline, wider / x, wider
        out[rows, _FLAT] -= wider * np.log(np.abs(x))
        later = sample.t[rows] * (_frequency_step(sample, start) / start.width[k])
        out[rows, _FREQUENCY] -= wider / x * later
        if k == 0:
            out[rows, _ALTERNATE] = (
                outline * (np.rint(cycles[rows] - start.middle[0]) % 2 - 0.5) * 2
            )
    out[:, _WAVES:_ALTERNATE] = waves(cycles, 2)
    widths = np.full(_COLUMNS, STEP)
    depth = abs(start.depth[0])
    widths[_FIRST], widths[_SECOND], widths[_ALTERNATE] = 1.5 * depth, depth, depth
    widths[_WAVES:_ALTERNATE] = max(0.05 * depth, 0.3)
    return widths + 1e-9


def _stepped(
    sample: Sample, start: Eclipses, found: Floats, has_second: bool, has_waves: bool
) -> Eclipses:
    step, pair = np.clip(found, -STEP, STEP), np.array([_FIRST, _SECOND])
    if has_second and found[_SECOND] > found[_FIRST]:  # the deeper dip comes first
        pair = pair[::-1]
        start = replace(start, middle=start.middle[::-1], width=start.width[::-1])
    return Eclipses(
        start.frequency + step[_FREQUENCY] * _frequency_step(sample, start),
        start.middle + step[pair + 1] * start.width,
        np.minimum(start.width * np.exp(step[pair + 2]), WIDEST / 2),
        np.maximum(found[pair] * [1, has_second], 1e-9),
        float(np.clip(start.flatness * np.exp(step[_FLAT]), FLATNESS[0], FLATNESS[2])),
        found[_WAVES:_ALTERNATE] * has_waves,
    )


def _events(sample: Sample, start: Eclipses, white: Floats, found: Floats, levels: int) -> Floats:
    cycles = sample.t * start.frequency - start.middle[0]
    cycle = np.rint(cycles)
    dip = white[:, levels + _FIRST]
    seen = white[:, -1] - white[:, :-1] @ found + found[levels + _FIRST] * dip
    inside = np.abs(cycles - cycle) < start.width[0]
    starts = np.flatnonzero(np.r_[True, cycle[1:] != cycle[:-1]])
    events = np.add.reduceat(np.array([dip * seen, dip * dip, inside]), starts, axis=1)
    return events[:, events[2] > 0]
