"""How high the power of noise rises: the distribution behind ``false_alarm_probability(power)``.

In come a scan and its grid. Out comes the chance that noise passes each power. The noise is the
light curve's own values, shuffled so that the points of one night are as alike as they were.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from ...runtime.arrays import Floats
from ..data.curve import Curve
from .scan import Scan

WORK = 1e9  # The fast method scans noise for about this many pairs of a point and a frequency,
SCANS = (2, 200)  # but in no fewer and no more scans than these.
STRETCHES = 2000  # It keeps the highest power in each of this many stretches of grid, in all,
TAIL = 0.08  # and extends the highest share of those with an exponential tail.
FEW_SCANS = 3  # What only this many scans say of the aliases is half believed.
MIN_STRETCH = 25  # A stretch has at least this many steps, so that one peak seldom counts twice.
SINGLE_FREQUENCIES = 500  # The power at one frequency is counted at this many of the grid's,
SINGLE_SCANS = 20  # in each of this many scans.
SINGLE_TAIL = 0.005  # Below this chance too few are counted, and the highest peaks' tail is used.
MIN_NIGHTS = 5  # Offsets are measured only from this many nights, and as many repeats in them.
MAX_SHARED = 30.0  # Their variance is at most this many times that of a point within its night.


@dataclass(frozen=True)
class Null:
    """Rising powers, with the chance that the highest peak of noise passes each."""

    power: Floats
    chance: Floats
    decay: float | None = None
    """Past the last power, the rise that makes peaks rarer by a factor e; None if unknown."""

    def probability(self, power: Floats) -> Floats:
        inside = np.interp(power, self.power, self.chance, left=1.0)
        if self.decay is None:
            return inside
        beyond = np.maximum(power - self.power[-1], 0) / self.decay
        return np.where(beyond > 0, -np.expm1(-self._last_rate * np.exp(-beyond)), inside)

    def level(self, probability: Floats) -> Floats:
        inside = np.interp(probability, self.chance[::-1], self.power[::-1])
        if self.decay is None:
            return inside
        with np.errstate(divide="ignore"):
            beyond = np.log(self._last_rate / -np.log1p(-probability))
        return np.where(beyond > 0, self.power[-1] + self.decay * beyond, inside)

    @property
    def _last_rate(self) -> float:
        return -float(np.log1p(-self.chance[-1]))


def bootstrap_null(
    scan: Scan, frequency: Floats, normalization: str, scans: int, seed: int | None
) -> Null:
    """From the highest peak of each of many scans. No chance is below 1 / (scans + 1)."""
    peaks = np.sort([p.max() for p in _noise(scan, frequency, normalization, scans, seed)])
    return Null(peaks, np.arange(scans, 0, -1) / (scans + 1))


def fast_null(scan: Scan, frequency: Floats, normalization: str) -> Null:
    """From the many high peaks of a few scans."""
    scans = int(np.clip(WORK / (frequency.size * (scan.curve.t.size + 200)), *SCANS))
    stretches = int(np.clip(frequency.size // MIN_STRETCH, 1, STRETCHES // scans))
    starts = np.arange(stretches) * frequency.size // stretches
    powers = _noise(scan, frequency, normalization, scans, 0)
    by_scan = np.array([np.maximum.reduceat(p, starts) for p in powers])
    peaks = np.sort(by_scan.ravel())
    tail = max(1, int(TAIL * peaks.size))
    threshold = peaks[-tail - 1]
    decay = max(float(np.mean(peaks[-tail:] - threshold)), 1e-12)
    # Up to the threshold the peaks are counted, and past it the tail takes over.
    rate = -stretches * np.log1p(-np.arange(peaks.size - 1, tail - 1, -1) / peaks.size)
    power = peaks[:-tail]
    # A peak brings its aliases with it, so fewer scans have a high one than their number implies.
    # The highest peak of each scan says how many fewer (the extremal index of Leadbetter 1983).
    expected = rate[-1] * np.exp((threshold - by_scan.max(axis=1)) / decay).mean()
    rate /= max(expected, 1) ** (scans / (scans + FEW_SCANS))
    if rate[-1] > 1:
        more = np.linspace(0, np.log(rate[-1]), 200)[1:]
        power, rate = (
            np.append(power, threshold + decay * more),
            np.append(rate, rate[-1] / np.exp(more)),
        )
    return Null(power, -np.expm1(-rate), decay)


def single_null(scan: Scan, frequency: Floats, normalization: str) -> Null:
    """Of the power at one frequency."""
    some = np.sort(np.random.default_rng(0).permutation(frequency)[:SINGLE_FREQUENCIES])
    power = np.sort(np.concatenate(list(_noise(scan, some, normalization, SINGLE_SCANS, 0))))
    chance = np.arange(power.size, 0, -1) / (power.size + 1)
    counted = chance >= SINGLE_TAIL
    return Null(power[counted], chance[counted], fast_null(scan, frequency, normalization).decay)


def _nightly_variance(curve: Curve) -> float:
    """That of nightly offsets over a point's own: a random-effects estimate, on normal scores."""
    scores = np.empty(curve.t.size)
    for rows in curve.members:
        _, which, counts = np.unique(curve.y[rows], return_inverse=True, return_counts=True)
        scores[rows] = ndtri((np.cumsum(counts) - counts / 2) / which.size)[which]
    sizes = np.diff(curve.nights)
    if min(sizes.size, scores.size - sizes.size) < MIN_NIGHTS:
        return 0.0
    means = np.add.reduceat(scores, curve.nights[:-1]) / sizes
    within = max(float(scores @ scores - sizes @ means**2), 0.0) / (scores.size - sizes.size)
    excess = sizes @ (means - scores.mean()) ** 2 - (sizes.size - 1) * within
    # An excess under one standard deviation is put down to chance.
    if excess < within * np.sqrt(2 * (sizes.size - 1)):
        return 0.0
    offsets = excess / (scores.size - sizes @ sizes / scores.size)
    return float(np.clip(offsets / max(within, 1e-300), 0, MAX_SHARED))


def _noise(
    scan: Scan, frequency: Floats, normalization: str, scans: int, seed: int | None
) -> Iterator[Floats]:
    plain, back_end = scan.as_counted(), scan.settings.public_back_end
    curve, rng = plain.curve, np.random.default_rng(seed)
    offset = np.sqrt(_nightly_variance(curve))
    sizes, rows = np.diff(curve.nights), np.arange(curve.t.size)
    settings = replace(plain.settings, mag_bins=scan.cells.mag_bins)
    for _ in range(scans):
        draw = rng.normal(size=rows.size) + np.repeat(rng.normal(0, offset, sizes.size), sizes)
        source = np.empty_like(rows)
        for band in curve.members:
            own = rows[band]
            source[own[np.argsort(draw[band])]] = own[np.argsort(curve.y[band], kind="stable")]
        noise = Scan(replace(curve.select(source), t=curve.t), settings)
        yield noise.power(frequency, noise.statistic(frequency, back_end), normalization)
