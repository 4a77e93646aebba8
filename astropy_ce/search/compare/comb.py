"""A peak with its width: on a few short runs, a comb with a tooth for each count of cycles.

In come fits at many frequencies. Out comes one `Comb` for each peak, with the share of each of its
teeth. The choice is then among peaks, and the doubt within a peak goes into the period's error.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..data.sample import Sample
from ..data.thinning import spread_rows
from ..model.fourier import Series
from ..propose.peaks import SAME_PEAK
from ..propose.window import LEAST_POWER, WINDOW_POINTS, window_power

WIDTH = 0.01  # Aliases within this share of a frequency are one answer: the period is known to 1%.
RUN_GAP = 15.0  # days: a longer gap ends an observing run
MOST_RUNS = 8  # With more runs than this, no single slip of phase can change the count of cycles.
RUNS_SHARE = 0.15  # Runs are short if together they span less than this share of the baseline.
# No model fits a star exactly, so a difference of log evidence between teeth counts for less:
TEMPER = 2.0  # it is divided by this,
TEMPER_GROWTH = 60.0  # and by one more for each time that the peak has this much evidence.
LEAST_SHARE = 0.005  # A tooth with less of the comb's probability is not listed.


class Comb(NamedTuple):
    """The teeth of one peak, the best first. A plain peak has one."""

    frequency: Floats
    share: Floats
    """Of the peak's probability."""

    @classmethod
    def single(cls, frequency: float) -> "Comb":
        return cls(np.array([frequency]), np.ones(1))

    def at(self, frequency: float) -> "Comb":
        """The same comb, stretched to put its best tooth here."""
        return self._replace(frequency=self.frequency * (frequency / self.frequency[0]))


def with_runs(sample: Sample) -> Sample:
    """The sample with its runs numbered, if it is a few short runs far apart."""
    steps = np.diff(sample.t)
    is_gap = steps > RUN_GAP
    is_few = 0 < np.count_nonzero(is_gap) < MOST_RUNS
    is_short = steps[~is_gap].sum() < RUNS_SHARE * sample.baseline
    if not (is_few and is_short) or sample.is_velocity:
        return sample
    return replace(sample, run=np.concatenate([[0], np.cumsum(is_gap)]))


def peak_of(sample: Sample, frequency: Floats) -> Ints:
    """For fits in order of merit, the number of the best tooth of each one's comb."""
    apart = np.abs(frequency[:, None] - frequency)
    is_same = apart * sample.baseline < SAME_PEAK
    later, earlier = np.nonzero(np.tril((apart < WIDTH * frequency) & ~is_same))
    if later.size:
        t = sample.t[spread_rows(sample.t.size, WINDOW_POINTS)]
        is_same[later, earlier] = window_power(t, apart[later, earlier]) > LEAST_POWER
    peak = is_same.argmax(axis=1)
    # A fit joins only the best tooth of a comb, or a chain of teeth would outgrow `WIDTH`.
    for k in np.flatnonzero(peak != np.arange(peak.size)).tolist():
        is_best = peak[:k] == np.arange(k)
        peak[k] = np.append(is_same[k, :k] & is_best, True).argmax()
    return peak


def combs_of(series: Series, peak: Ints, null_evidence: float) -> list[Comb]:
    """The comb of each peak, in the order of their numbers in ``peak``."""
    combs = []
    for number in np.unique(peak).tolist():
        rows = np.flatnonzero(peak == number)
        if rows.size == 1:
            combs.append(Comb.single(series.frequency[number]))
            continue
        best = series.evidence[number]
        temper = TEMPER + max(best - null_evidence, 0) / TEMPER_GROWTH
        share = np.exp(np.minimum(series.evidence[rows] - best, 0) / temper)
        share /= share.sum()
        is_listed = share > LEAST_SHARE
        combs.append(Comb(series.frequency[rows][is_listed], share[is_listed]))
    return combs
