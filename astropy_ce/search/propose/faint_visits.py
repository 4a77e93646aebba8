"""The scan for narrow eclipses in a light curve that was taken night by night.

In comes a sample. Out come frequencies at which its faint visits share one or two phases, with
the evidence for that. A survey sees a narrow eclipse on a few visits among hundreds, some of which
are simply wrong. So each visit gets one bounded score, however deep it is and however many
exposures and bands it has, and the scores are summed over a window in phase.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import compiled_sums
from ..data.curve import run_starts
from ..data.sample import Sample
from ..data.scatter import quantiles, scatter
from ..data.slow import running_median
from ..expect import DEFAULT_MAXIMUM
from ..model.clock import centred
from ..request import Range
from ..settings import Settings
from .narrow import QUICK_ORBIT, phase_entropy_minima
from .peaks import affordable, distinct
from .relatives import MULTIPLES

VISIT_DAYS = 0.04  # Exposures within an hour or so are one visit.
RUNNING_VISITS = 21  # Slow changes are followed by the median of this many visits,
WORTH_FOLLOWING = 0.9  # if that leaves less than this share of the scatter.
SHALLOWEST = 1.5  # standard deviations: depths in eclipse are spread evenly in log from here
MISSED = 0.08  # This share of the visits in an eclipse's window do not show it, as at its edges.
LARGEST_RATIO = 150.0  # No one visit makes an eclipse more than this many times as likely.
FAINT = 4.0  # standard deviations: a visit that stands out
SHOWS = 4.0  # A band has its full say if one over this of the faint visits that are due are there.
FEWEST_FAINT = 3  # With fewer of those, no period can be told from another.
MOST_FAINT = 150  # The scan folds at most this many visits, the faintest.
DUTY = 0.07  # The share of a one-day orbit that an eclipse lasts. It goes as period**(-2/3).
DUTIES = (0.004, 0.12)  # the least and the most that it is taken to be
QUICK_DUTY = 0.03  # A quick orbit has no room for two ordinary stars, so its eclipse is brief.
FEWEST_QUICK = 5  # Among so many quick orbits, fewer faint exposures than this line up by chance.
EXPLAINED = 0.6  # Quick orbits are not scanned if a slower one holds this share of those,
NO_CHANCE = 20.0  # and has this much log evidence.
BINS_AN_ECLIPSE = 8  # The resolution in phase of the windows.
SLOW_ORBIT = 0.25  # cycles a day: slower orbits have briefer eclipses, and get a finer scan
QUICK_BINS = 50  # of phase, in the scan of quick orbits
MINIMA = (600_000, 400, 3000)  # visits' worth of minima to score, and the fewest and most minima
KEPT = 40  # The best are tried again at finer steps.


class Windows(NamedTuple):
    """The best two windows in phase at each frequency. Pairs are for the first and the second."""

    frequency: Floats
    evidence: Floats
    """The log odds against the same visits in a random order, with the choice of phase paid."""
    middle: Floats
    width: Floats

    def rows(self, rows: np.ndarray | slice) -> "Windows":
        return Windows(*(column[rows] for column in self))


@dataclass(frozen=True)
class Visits:
    t: Floats
    baseline: float
    sigmas: Floats
    """How much fainter than usual each is, in standard deviations."""
    score: Floats
    """The log of how much likelier that is in an eclipse than at any phase."""
    exposures: "Visits | None" = None
    """The same of single exposures, by which quick orbits are judged, if a visit has several."""

    @property
    def briefest(self) -> "Visits":
        return self.exposures or self

    @property
    def suggest_quick_eclipses(self) -> bool:
        """Faint exposures in a row, as on a bad night or in a dim season, count once."""
        sides = (sign * self.briefest.sigmas > FAINT for sign in (1, -1))
        faint, bright = (np.count_nonzero(each[run_starts(each)]) for each in sides)
        return bool(faint >= FEWEST_QUICK + 2 * bright)

    def are_explained_by(self, found: Windows) -> bool:
        """Whether the first of these frequencies has most of the faint exposures in its windows."""
        phase = self.briefest.t[self.briefest.sigmas > FAINT, None] * found.frequency[0]
        is_inside = np.abs(centred(phase - found.middle[0])) < found.width[0]
        is_most = is_inside.any(axis=1).sum() > EXPLAINED * len(phase)
        return bool(is_most and found.evidence[0] > NO_CHANCE)

    @property
    def suggest_eclipses(self) -> bool:
        """Whether more visits are faint than bad photometry, which errs both ways, explains."""
        faint, bright = (np.count_nonzero(sign * self.sigmas > FAINT) for sign in (1, -1))
        deepest = np.sort(self.sigmas)[-min(FEWEST_FAINT, self.t.size)]
        return bool(
            faint >= FEWEST_FAINT and (faint > 1.5 * bright or deepest > -self.sigmas.min())
        )

    def windows(self, frequency: Floats) -> Windows:
        duty = _duty(frequency)
        out, sums = np.zeros((duty.size, 6)), np.empty(int(2 * BINS_AN_ECLIPSE / DUTIES[0]) + 2)
        for each, rows in (
            (self, frequency <= QUICK_ORBIT),
            (self.briefest, frequency > QUICK_ORBIT),
        ):
            part = out[rows]
            _best_windows(each.t, each.score, frequency[rows], duty[rows], sums, part)
            out[rows] = part
        middle, width = out[:, [1, 4]], out[:, [2, 5]]
        # A second eclipse pays for its phase too, unless it is opposite the first.
        is_opposite = (
            np.abs((middle[:, 1] - middle[:, 0]) % 1 - 0.5) < width.max(axis=1) / 2 + duty / 4
        )
        second = out[:, 3] + np.where(is_opposite, -1, np.log(duty) - 1)
        evidence = out[:, 0] + np.log(duty) + np.maximum(second, 0)
        return Windows(frequency, evidence, middle, width)

    def at_peaks(self, frequency: Floats, allowed: Range) -> Windows:
        """The windows at the best of some finer steps about each frequency."""
        baseline = self.baseline
        steps = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4, -6, 6]) / 4
        trials = frequency[:, None] + np.minimum(_duty(frequency), 0.05)[:, None] * steps / baseline
        found = self.windows(np.maximum(trials, 0.5 / baseline).ravel())
        evidence = np.where(allowed.allows(trials), found.evidence.reshape(trials.shape), -np.inf)
        return found.rows(evidence.argmax(axis=1) + steps.size * np.arange(frequency.size))


def visits_of(sample: Sample, y: Floats) -> Visits:
    """The visits of a sample, with the values ``y``, whose tails have not been shortened."""
    nights = run_starts(sample.segment)
    since_dusk = sample.t - np.repeat(sample.t[nights], np.diff(nights, append=y.size))
    cell = np.floor(since_dusk / VISIT_DAYS) + 1e6 * sample.segment
    visit = np.cumsum(np.concatenate([[False], cell[1:] != cell[:-1]]))
    exposures = _scored(sample, y, np.arange(y.size)) if visit[-1] + 1 < y.size else None
    return replace(_scored(sample, y, visit), exposures=exposures)


def _scored(sample: Sample, y: Floats, visit: Ints) -> Visits:
    """``visit`` numbers the visit of each point."""
    bands = [_in_one_band(sample, y, visit, np.flatnonzero(column)) for column in sample.levels.T]
    # A band that never shows an eclipse, being blended or noisy, cannot say that one is missing.
    faint = np.array([np.count_nonzero(sigmas > FAINT) for _, sigmas in bands])
    sizes = np.array([sigmas.size for _, sigmas in bands])
    says = np.minimum(
        SHOWS * (faint + 1) / (sizes * np.max(faint / (sizes + RUNNING_VISITS)) + 1), 1
    )
    total, count, weight = np.zeros((3, visit[-1] + 1))
    for (own, sigmas), say in zip(bands, says, strict=True):
        total[own] += say * sigmas
        count[own] += say
        weight[own] = np.maximum(weight[own], say)
    sigmas, t = total / count, np.bincount(visit, sample.t) / np.bincount(visit)
    # The visits of one night share their luck, so together they count for less.
    night = sample.segment[run_starts(visit)]
    score = _scores(sigmas, weight) / np.sqrt(np.bincount(night)[night])
    return Visits(t, sample.baseline, sigmas, score)


def _in_one_band(sample: Sample, y: Floats, visit: Ints, rows: Ints) -> tuple[Ints, Floats]:
    """The visits that have these rows, and how faint each is in standard deviations."""
    rows = rows[np.lexsort((y[rows], visit[rows]))]
    starts = run_starts(visit[rows])
    sizes = np.diff(starts, append=rows.size)
    low, high = rows[starts + (sizes - 1) // 2], rows[starts + sizes // 2]
    level = (y[low] + y[high]) / 2
    level -= quantiles(level, [0.5])[0]
    flat = level - running_median(level, RUNNING_VISITS + 1)
    is_slow = level.size > 3 * RUNNING_VISITS and _scatter(flat) < WORTH_FOLLOWING * _scatter(level)
    level = (flat if is_slow else level) / np.sqrt(sample.quoted[low] + sample.quoted[high] + 4)
    return visit[low], level / _scatter(level)


def scan_visits(visits: Visits, allowed: Range, settings: Settings) -> Floats:
    """The frequencies at which the faintest visits come nearest to sharing a phase."""
    count = affordable(visits.t.size, MINIMA) // 4
    order = np.argsort(-visits.sigmas)
    clear = max(FAINT, visits.sigmas[order[min(FEWEST_FAINT, order.size) - 1]] / 3)
    sizes = [np.count_nonzero(visits.sigmas > least) for least in (clear, FAINT / 1.5)]
    high, found = min(allowed.high, QUICK_ORBIT), [np.empty(0)]
    zones = [(allowed.low, min(SLOW_ORBIT, high), 120), (max(SLOW_ORBIT, allowed.low), high, 40)]
    for size in sorted(set(np.clip(sizes, FEWEST_FAINT, MOST_FAINT).tolist())):
        for low, top, bins in zones:
            if low < top:
                zone, baseline = replace(allowed, low=low, high=top), visits.baseline
                t = np.sort(visits.t[order[:size]])
                found.append(phase_entropy_minima(t, baseline, zone, bins, count, settings))
    return np.concatenate(found)


def scan_exposures(visits: Visits, allowed: Range, settings: Settings) -> Floats:
    """The same among quick orbits. The adaptive entropy proposes any beyond the usual range."""
    low, high = max(allowed.low, QUICK_ORBIT), min(allowed.high, DEFAULT_MAXIMUM)
    if not low < high:
        return np.empty(0)
    each, zone = visits.briefest, replace(allowed, low=low, high=high)
    size = min(np.count_nonzero(each.sigmas > FAINT), MOST_FAINT)
    t = np.sort(each.t[np.argsort(-each.sigmas)[:size]])
    count = affordable(each.t.size, MINIMA) // 4
    return phase_entropy_minima(t, visits.baseline, zone, QUICK_BINS, count, settings)


def best_windows(visits: Visits, frequency: Floats, allowed: Range, count: int) -> Windows:
    """The ``count`` best of these frequencies and of the leaders' multiples, each at its peak."""
    baseline = visits.baseline

    def ranked(found: Windows, most: int) -> Windows:
        # A peak is as wide as the eclipse, and each octave of frequency is as likely as another.
        mass = found.evidence + np.log(_duty(found.frequency) / found.frequency)
        order = np.argsort(-mass, kind="stable")
        order = order[allowed.allows(found.frequency[order])][: 4 * most]
        return found.rows(order[distinct(found.frequency[order], 0.2 / baseline)[:most]])

    found = ranked(visits.windows(frequency), KEPT)
    found = ranked(visits.at_peaks(found.frequency, allowed), KEPT)
    trials = np.append(found.frequency[:count], np.outer(found.frequency[:2], MULTIPLES))
    return ranked(visits.at_peaks(trials, allowed), count)


def _duty(frequency: Floats) -> Floats:
    duty = np.clip(DUTY * frequency ** (2 / 3), *DUTIES)
    return np.where(frequency > QUICK_ORBIT, QUICK_DUTY, duty)


def _scatter(level: Floats) -> float:
    """A standard deviation from the bright half alone, which no eclipse widens."""
    return scatter(level, high=0.5).sigma + 1e-6 * float(np.ptp(level)) or 1.0


def _scores(sigmas: Floats, weight: Floats) -> Floats:
    """log(p(value | in eclipse) / p(value)), scaled so that the ratio's mean over visits is 1.

    Out of eclipse a value follows Student's t with three degrees of freedom. The scaling makes a
    window's sum its evidence against shuffled visits, however many of them are bad.
    """
    usual = 2 / (np.pi * np.sqrt(3)) / (1 + sigmas**2 / 3) ** 2
    span = np.log(max(sigmas.max(), 2 * FAINT) / SHALLOWEST)
    eclipsed = np.clip(sigmas - SHALLOWEST + 0.5, 0, 1) / (np.maximum(sigmas, 1) * span)
    ratio = np.minimum(MISSED + (1 - MISSED) * eclipsed / usual, LARGEST_RATIO)
    return np.log(1 + weight * (np.maximum(ratio / np.average(ratio, weights=weight), MISSED) - 1))


@compiled_sums
def _best_windows(
    t: Floats, score: Floats, frequency: Floats, duty: Floats, sums: Floats, out: Floats
) -> None:
    """For each frequency, the sum, middle and width of the best window and then of the next.

    Kadane's algorithm finds the best run of bins in one pass. Each bin costs a little, which is an
    exponential prior on the width with the mean ``duty``.
    """
    for k in range(frequency.size):
        bins = int(BINS_AN_ECLIPSE / duty[k])
        for b in range(bins):
            sums[b] = -1 / BINS_AN_ECLIPSE
        for i in range(t.size):
            cycles = t[i] * frequency[k]
            sums[np.uint32((cycles - np.floor(cycles)) * (bins - 1e-9))] += score[i]
        for b in range(bins):
            sums[bins + b] = sums[b]
        begin, end = 0, bins + bins // 4
        for which in range(2):
            best, total, start, first, last = -1.0, 0.0, begin, begin, begin + 1
            for b in range(begin, end):
                if total <= 0:
                    total, start = 0.0, b
                total += sums[np.uint64(b)]
                if total > best:
                    best, first, last = total, start, b + 1
            out[k, 3 * which], out[k, 3 * which + 1] = best, 0.5 * (first + last) / bins
            out[k, 3 * which + 2] = (last - first) / bins
            # The second window keeps its distance from the first.
            margin = (last - first) // 2 + BINS_AN_ECLIPSE // 2
            begin = (last + margin) % bins
            end = begin + bins - (last - first) - 2 * margin
