"""From many proposals to a few finalists, each fitted as a smooth curve."""

from dataclasses import dataclass

import numpy as np

from ...runtime.arrays import Floats
from ..noise.model import Noise, fit_noise, noise_with, white_noise
from ..prepare.sample import Sample
from ..propose.grid import Range
from ..propose.peaks import distinct
from ..shapes import harmonics
from ..shapes.harmonics import HALVES, Detail, Series
from ..shapes.linear import evidence_of_noise
from ..shapes.wander import MOST_CYCLES, wander_evidence

# The harmonics of the first look at a proposal, of the second, and of a finalist.
_QUICK, _CLOSER, _FULL = 3, 6, 12
# Each stage takes about this many points' worth of candidates, and no fewer and no more than these.
_SECOND_LOOK, _SLOW, _ALIASES, _FINALISTS = (
    (4500, 4, 200),
    (8000, 6, 30),
    (3000, 1, 6),
    (1500, 3, 20),
)
# The finalists of a long light curve are chosen on about this many of its points.
_ENOUGH = 1300
# Of more points than this, only those with this much log evidence, or that may wander, go on,
# and with few harmonics against the noise of a star without a period.
_MANY, _SEEN = 10_000, 5
_MULTIPLES = np.array([1 / 2, 2, 1 / 3, 3, 2 / 3, 3 / 2, 1 / 4, 1 / 5])
# Two fits are of one peak if they are within this share of its width.
_SAME_PEAK = 0.3


@dataclass(frozen=True)
class Curves:
    """The finalists."""

    noise: Noise
    """What the best of them leaves."""
    fits: list[Detail]
    """Against that noise, and against the noise of a star without a period."""
    plain: Floats
    """The evidence for each as a sinusoid, if the noise were white."""
    wander: Floats

    @property
    def best(self) -> Series:
        series = self.fits[0].series
        return series[[int(series.evidence.argmax())]]


def fit_curves(
    sample: Sample,
    null: Noise,
    proposals: list[Floats],
    allowed: Range,
    aliases: Floats,
    mirrors: Floats,
) -> Curves:
    """Screen the proposals of each scan, add the leader's relatives, and fit the best in full."""
    size, count = sample.t.size, _FULL
    if size < 1.5 * _ENOUGH:
        chosen, noise = _finalists(sample, null, proposals, allowed, aliases, mirrors)
    else:
        few = sample.thinned(max(_ENOUGH, size // 25))
        theirs = noise_with(few, few.y, null.parameters)
        chosen, noise = _finalists(few, theirs, proposals, allowed, aliases, mirrors)
        if size > _MANY:
            is_seen = chosen.evidence > evidence_of_noise(few.levels, few.y, noise) + _SEEN
            is_seen[0] = True
            chosen = chosen[
                is_seen | (chosen.frequency * sample.baseline < MOST_CYCLES) * null.is_red
            ]
        # A signal too weak to show in a part of the points is still the deepest minimum of a scan.
        tops = _distinct(sample, chosen + _unfitted(np.array([p[0] for p in proposals])))
        if tops.frequency.size > chosen.frequency.size:
            noise = noise_with(sample, residual(sample, chosen.model(sample.t)), noise.parameters)
            tops = tops[chosen.frequency.size :]
            chosen += harmonics.refine(sample, noise, tops, _QUICK, _QUICK)
        count = min(_FULL, int(chosen.terms.any(axis=0).sum()) // 2 + 3)
    noise = fit_noise(sample, residual(sample, chosen.model(sample.t)), noise)
    counts = [(noise, count), (null, _QUICK if size > _MANY else count)]
    fits = [harmonics.fit(sample, each, chosen, most, HALVES) for each, most in counts]
    plain = harmonics.screen(sample, white_noise(sample), chosen.frequency, 1).evidence
    return Curves(noise, fits, plain, wander_evidence(sample, null, fits[0].series))


def _finalists(
    sample: Sample,
    null: Noise,
    proposals: list[Floats],
    allowed: Range,
    aliases: Floats,
    mirrors: Floats,
) -> tuple[Series, Noise]:
    """The best first, and about the noise that it leaves."""
    white, size = white_noise(sample), sample.t.size
    first = harmonics.screen(sample, null, np.unique(np.concatenate(proposals)), _QUICK)
    first = _best(sample, first, _affordable(size, *_SECOND_LOOK))
    # Noise that was fitted to the whole light curve may have taken its strongest signal.
    is_red = null.is_red
    slow = [
        p[p * sample.baseline < MOST_CYCLES][: _affordable(size, *_SLOW) * is_red]
        for p in proposals
    ]
    others = np.unique(np.concatenate([first.frequency[:6], *slow, *(p[:4] for p in proposals)]))
    strongest = _best(sample, harmonics.screen(sample, white, others, 2), 3 + 2 * is_red)
    leaders = harmonics.refine(sample, white, strongest[:2], _CLOSER)
    leaders = _best(sample, leaders + harmonics.refine(sample, null, first[:2], _CLOSER), 2)
    noise = fit_noise(sample, residual(sample, leaders.model(sample.t)))

    relatives = _relatives(leaders.frequency, aliases[: _affordable(size, *_ALIASES)])
    trials = np.concatenate([first.frequency, strongest.frequency, leaders.frequency, relatives])
    trials = np.r_[trials[allowed.allows(trials)], proposals[0][0]]
    second = harmonics.screen(
        sample, noise, trials[distinct(trials, 0.03 / sample.baseline)], _CLOSER
    )
    chosen = _best(sample, second, _affordable(size, *_FINALISTS)) + first[:2]
    chosen += strongest[: 1 + 3 * is_red]
    chosen = harmonics.refine(sample, noise, _distinct(sample, leaders[:1] + chosen), _CLOSER)
    # A curve with two minima may have led at twice its frequency, or one with a hump at half.
    top = _best(sample, chosen, 1).frequency
    top = np.r_[top * _MULTIPLES[:2], (mirrors - top)[(top > mirrors / 8) & (top < mirrors / 2)]]
    chosen += _unfitted(top[top * sample.baseline > 0.5])
    chosen = harmonics.refine(sample, noise, _distinct(sample, chosen), _FULL)
    chosen = _best(sample, chosen, chosen.frequency.size)
    if abs(chosen.frequency[0] - leaders.frequency[0]) * sample.baseline > _SAME_PEAK:
        noise = fit_noise(sample, residual(sample, chosen.model(sample.t)))
    return chosen, noise


def _unfitted(frequency: Floats) -> Series:
    return Series(frequency, np.zeros(frequency.size), np.zeros((frequency.size, 2)))


def residual(sample: Sample, model: Floats) -> Floats:
    """What a model leaves, less each band's mean."""
    left, weighted = sample.y - model, sample.levels.T * sample.weight
    return left - sample.levels @ (weighted @ left / weighted.sum(axis=1))


def _affordable(size: int, points: int, fewest: int, most: int) -> int:
    return min(max(points // size, fewest), most)


def _best(sample: Sample, series: Series, count: int) -> Series:
    """One to a peak. Each octave of frequency is as likely as any other."""
    order = np.argsort(np.log(series.frequency) - series.evidence, kind="stable")
    return _distinct(sample, series[order[: 3 * count]])[:count]


def _distinct(sample: Sample, series: Series) -> Series:
    return series[distinct(series.frequency, _SAME_PEAK / sample.baseline)]


def _relatives(leaders: Floats, aliases: Floats) -> Floats:
    """Multiples of the first frequency, its aliases, and those of a strong second harmonic."""
    shifts = np.r_[aliases, -aliases]
    best = leaders[0]
    shifted = np.abs(np.r_[best + shifts, best + shifts / 2])
    return np.concatenate([best * _MULTIPLES, shifted, leaders[1:] / 2, leaders[1:] * 2])
