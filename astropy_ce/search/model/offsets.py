"""The offsets of files, sectors, cameras and nights, which may be none.

In comes a light curve whose points are labelled by group. Out comes the same at the level of each
band's largest group. A slow star also differs from file to file, so two descriptions are weighed:
the star's own correlated variation alone, and that with an offset for each group. The offsets have
a Gaussian prior, of whichever width has the most evidence. A flux that has a true zero is scaled,
and anything else is shifted.

They are weighed before the search, which needs a level curve to scan, and again with the signal.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ..data.curve import Curve, rows_by_label
from ..data.sample import Sample, standard_sample
from ..data.scatter import quantiles
from ..data.thinning import thinned
from ..noise.model import fit_noise
from .fitter import Fit, fit
from .signal import Signal, in_sample

COST = 4.0  # The log evidence that offsets must gain, since most files need none.
SEEN = 2.0  # standard deviations: a smaller offset is taken to be none
ROUNDS = 3  # The noise and the offsets are fitted in turn this many times.
WIDTHS = 2.0 ** np.arange(-10, 16)  # of the prior, in units of the light curve's spread
MOST_GROUPS = 1000  # If there are more, the smallest keep their levels.
NUMBERS = 4_000_000  # A long light curve is thinned until its points times its groups are this,
GROUP_POINTS = 20  # but each group keeps this many points.


def levelled(curve: Curve, signals: Sequence[Signal] = ()) -> Curve:
    """The curve with the offsets that the data bear out, beside any signals that are known."""
    if curve.group is None:
        return curve
    free, offsets = _free_groups(curve, curve.group)
    if not free.size:
        return curve
    if signals and curve.offsets is not None:
        offsets = curve.offsets.copy()
    few = curve.select(thinned(curve.group, NUMBERS // free.size, GROUP_POINTS))
    for turns_left in reversed(range(ROUNDS)):
        trial = with_offsets(few, offsets)
        assert trial.group is not None
        # A night's own offset is what is being weighed, so the noise is not given one.
        sample = replace(standard_sample(trial), segment=np.zeros(trial.t.size, np.intp))
        units = _units(trial) / sample.spreads[sample.place]
        columns = (trial.group[:, None] == free) * units[:, None]
        unit, as_given = columns.sum(axis=0), sample.less(-columns @ offsets[free])
        unit /= np.count_nonzero(columns, axis=0)
        found = _fitted(sample, signals)
        sizes, gain = _weighed(found, columns / unit, offsets[free] * unit, not turns_left)
        offsets[free] = sizes / unit
    is_real = found.evidence + gain > _fitted(as_given, signals).evidence + COST
    return with_offsets(curve, offsets * is_real)


def with_offsets(curve: Curve, offsets: Floats) -> Curve:
    """The curve with these offsets taken from its values, in place of those that had been."""
    change = offsets if curve.offsets is None else offsets - curve.offsets
    if not change.any():
        return curve
    change, is_scaled = change[curve.group], _is_scaled(curve)
    factor = np.exp(-change * is_scaled)
    dy = None if curve.dy is None else curve.dy * factor
    return replace(curve, y=curve.y * factor - change * ~is_scaled, dy=dy, offsets=offsets)


def _is_scaled(curve: Curve) -> Bools:
    band = np.zeros(curve.t.size) if curve.band is None else curve.band
    return curve.is_flux & ~np.isin(band, curve.without_zero)


def _units(curve: Curve) -> Floats:
    """How much an offset of 1 changes each point. That of a scaled flux is a logarithm."""
    level = np.empty(curve.t.size)
    for rows in curve.members:
        level[rows] = quantiles(curve.y[rows], [0.5])[0]
    return np.where(_is_scaled(curve), level, 1.0)


def _free_groups(curve: Curve, group: Ints) -> tuple[Ints, Floats]:
    """The groups that may have an offset, and a first guess at every offset from the medians."""
    members, is_scaled = rows_by_label(group), _is_scaled(curve)
    offsets = np.zeros(group.max() + 1 if curve.offsets is None else curve.offsets.size)
    common, free = dict[int, float](), list[int]()
    for number in sorted(members, key=lambda number: -members[number].size)[:MOST_GROUPS]:
        rows = members[number]
        band, level = 0 if curve.band is None else curve.band[rows[0]], np.median(curve.y[rows])
        if band not in common:
            common[band] = level
        elif not is_scaled[rows[0]] or level < 0:
            free.append(number)
            offsets[number] = (
                np.log(level / common[band]) if is_scaled[rows[0]] else level - common[band]
            )
    return np.array(free, np.intp), offsets


def _fitted(sample: Sample, signals: Sequence[Signal]) -> Fit:
    left = sample.residual(in_sample([signal.on(sample) for signal in signals], sample))
    return fit(sample, fit_noise(sample, left), signals, steps=2)


def _weighed(found: Fit, columns: Floats, taken: Floats, is_last: bool) -> tuple[Floats, float]:
    """The best offsets, and their log evidence over that of a fit with ``taken`` held fixed."""
    information, score = found.beyond(columns)
    without_any = -score @ taken - taken @ information @ taken / 2
    score += information @ taken
    strengths, directions = np.linalg.eigh(information)
    precision = np.abs(strengths) + WIDTHS[:, None] ** -2
    gains = (score @ directions) ** 2 / precision - np.log(precision * WIDTHS[:, None] ** 2)
    best = gains.sum(axis=1).argmax()
    covariance = directions / precision[best] @ directions.T
    sizes = covariance @ score
    if is_last and (is_none := sizes**2 < SEEN**2 * covariance.diagonal()).any():
        given = np.linalg.solve(covariance[np.ix_(is_none, is_none)], sizes[is_none])
        sizes = (sizes - covariance[:, is_none] @ given) * ~is_none
    return sizes, float(without_any + gains[best].sum() / 2)
