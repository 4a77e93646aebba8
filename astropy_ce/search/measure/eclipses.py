"""The depth, duration and time of each eclipse, with their errors.

In come a `Signal` and its `Curve`; out comes an `EclipseFit`, or None for a curve without dips.
The search's own shapes only have to rank periods, so the eclipses are fitted again here with the
profile of `Eclipse`, averaged over each exposure. The fit is by generalised least squares against
the star's correlated noise, which is how it allows for spots under an eclipse. Two harmonics
describe any light that changes with the orbit between the eclipses.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from ...runtime.arrays import Bools, Floats
from ..data.curve import Curve
from ..model.signal import Signal
from ..noise.model import Noise
from .dips import deepest_dip
from .profile import Eclipse
from .solver import Regression, Solution, orbital_waves, sized_guesses, solve, total_dimming
from .template import Points, centred, main_band, points_of, template_of

BINS_AN_ECLIPSE = 40  # a dense light curve is averaged to about this many points an eclipse
PRIMARY_SIGMAS = 3.0  # a dip in a significant signal need only be this far from nothing
SECONDARY_SIGMAS = 5.0  # a second dip is sought at every phase, so it must stand out more
OPPOSITE_SIGMAS = 4.0  # unless it is half a cycle on, where a circular orbit puts it
SECONDARY_TRIALS = 3  # the deepest places in the folded residuals that are tried for it
HARMONICS_CHI2 = 18.5  # four terms gain this much chi-squared by chance once in 1,000 times
SHARPER_CHI2 = 0.5  # for each point in eclipse: the gain that shows the exposures to be short
GUESS_MISFIT = 0.05  # of its depth: the error of a first guess at an eclipse
MIN_CLEAN_POINTS = 30  # outside the eclipses, for the noise to be learnt from those alone
MISFIT_SHARE = 0.1  # of the dips' chi-squared: how much worse than the search's curve they may fit


@dataclass(frozen=True)
class EclipseFit:
    """Eclipses and the light between them. Depths are those of the main band."""

    eclipses: list[Eclipse]
    """The deepest first."""
    errors: list[Eclipse]
    """One standard deviation of each of their parameters."""
    harmonics: Floats
    """The coefficients of `orbital_waves`."""
    scales: dict[int, tuple[float, float]]
    """For each band, its level between eclipses and its amplitude over the main band's."""
    exposure: float
    """A typical exposure, in cycles."""
    pace: float
    """The eclipses' own frequency over the signal's, which is 1 to within the period's error."""

    def between(self, phase: Floats) -> Floats:
        """Return the light that changes with the orbit, without the eclipses."""
        return orbital_waves(phase) @ self.harmonics

    def template(self, phase: Floats) -> Floats:
        """Return the whole curve in the main band, without its level."""
        return self.between(phase) + total_dimming(self.eclipses, phase * self.pace, self.exposure)

    def values(self, phase: Floats, band: int) -> Floats:
        """Return the curve at its level, which is NaN in a band that was not fitted."""
        level, amplitude = self.scales.get(band, (np.nan, 0.0))
        return level + amplitude * self.template(phase)

    def covers(self, phase: Floats) -> Bools:
        """Return whether an exposure at each phase touches an eclipse."""
        return np.any(
            [each.covers(phase * self.pace, self.exposure) for each in self.eclipses], axis=0
        )


def fit_eclipses(signal: Signal, curve: Curve, guess: Eclipse | None = None) -> EclipseFit | None:
    """Measure the signal's eclipses. Given a ``guess``, it is fitted however weak it proves."""
    first = guess or deepest_dip(signal, main_band(curve))
    if first is None:
        return None
    points = points_of(signal, curve, first.duration / BINS_AN_ECLIPSE)
    searched = points.gain * template_of(signal, main_band(curve), points.phase)

    rough = _rough_fit(points, searched, first)
    points = rough.points
    y, noise = _noise_between(rough)
    plain, full = (Regression(points, noise, has_harmonics) for has_harmonics in (False, True))
    left = y - points.gain * total_dimming(rough.eclipses, points.phase, points.exposure)
    regression = full if plain.chi2(left) - full.chi2(left) > HARMONICS_CHI2 else plain
    best = solve(points, y, regression, rough.eclipses)
    if np.median(points.exposure) > first.duration / BINS_AN_ECLIPSE and not points.sample.width:
        # The points may be short exposures far apart, which only a sharper eclipse can show.
        sharp = solve(replace(points, exposure=0 * points.exposure), y, regression, best.eclipses)
        inside = int(best.eclipses[0].covers(points.phase, points.exposure).sum())
        best = (
            sharp if best.chi2 - sharp.chi2 > SHARPER_CHI2 * max(inside, MIN_CLEAN_POINTS) else best
        )
    if len(best.eclipses) > 1 and not _is_secondary(best, regression):
        best = solve(best.points, y, regression, best.eclipses[:1])

    gained = full.chi2(y) - best.chi2
    is_worse = best.chi2 - plain.chi2(y - searched) > MISFIT_SHARE * gained + HARMONICS_CHI2
    if guess is None and (is_worse or _significance(best, full, 0) < PRIMARY_SIGMAS):
        return None
    return _finished(best, y, signal)


def _rough_fit(points: Points, model: Floats, first: Eclipse) -> Solution:
    """Fit the primary, and then any secondary with it, from starts that may be far off.

    The search's curve can miss a narrow eclipse's depth, so no point counts as an outlier yet.
    """
    y, regression = points.sample.y, _doubting(points, model, [first])
    ((sigmas, sized),) = sized_guesses(points, y, regression, [first])
    fit = solve(points, y, regression, [sized if sigmas > PRIMARY_SIGMAS else first])
    cleaned, noise = _noise_between(fit)
    second = _guess_secondary(fit, cleaned, Regression(fit.points, noise, True))
    if second is None:
        return fit
    both = [*fit.eclipses, second]
    return solve(fit.points, y, _doubting(fit.points, fit.model, both), both)


def _doubting(points: Points, model: Floats, guesses: list[Eclipse]) -> Regression:
    """A regression whose noise is learnt well away from these guesses, and allows for them."""
    misfit = np.zeros(model.size)
    for guess in guesses:
        is_near = guess.covers(points.phase, points.exposure + guess.duration)
        misfit += is_near * (GUESS_MISFIT * guess.depth * points.gain) ** 2
    return Regression(points, points.noise_about(model, _if_few(misfit))[1], True)


def _noise_between(fit: Solution) -> tuple[Floats, Noise]:
    """The values without outliers, and their noise as it is between the eclipses.

    In precise data the profile's small faults would otherwise pass for correlated noise.
    """
    points, model = fit.points, fit.model
    inside = np.any(
        [each.covers(points.phase, points.exposure + each.duration / 5) for each in fit.eclipses],
        axis=0,
    )
    if _if_few(inside * 1.0) is None:
        return points.noise_about(model)
    residual = points.without_levels(points.sample.y - model)
    variance = np.diff(residual, prepend=residual[0]) ** 2 / 2
    chance = 1 + 3 / np.sqrt(inside.sum())
    excess = variance[inside].mean() - chance * variance[~inside].mean()
    return points.noise_about(model, inside * max(excess, 1e-30))


def _if_few(misfit: Floats) -> Floats | None:
    """The misfit, if enough points have none for the noise to be learnt from them."""
    clean = np.count_nonzero(misfit == 0)
    return misfit if max(MIN_CLEAN_POINTS, misfit.size / 4) <= clean < misfit.size else None


def _significance(fit: Solution, regression: Regression, number: int) -> float:
    """An eclipse's depth in standard deviations, with its form held fixed."""
    points = fit.points
    dip = points.gain * fit.eclipses[number].dimming(points.phase, points.exposure)
    return regression.chi2(dip) ** 0.5


def _is_secondary(fit: Solution, regression: Regression) -> bool:
    """Whether the second dip is significant, and has a depth that the harmonics cannot mimic."""
    first, second = fit.eclipses
    is_opposite = abs(centred(second.phase - first.phase - 0.5)) < first.duration / 4
    needed = OPPOSITE_SIGMAS if is_opposite else SECONDARY_SIGMAS
    is_measured = is_opposite or second.depth > PRIMARY_SIGMAS * fit.errors[1].depth
    return bool(is_measured and _significance(fit, regression, 1) > needed)


def _guess_secondary(fit: Solution, y: Floats, regression: Regression) -> Eclipse | None:
    """Look for a second dip half a cycle on, and where the folded residuals are faintest."""
    points, primary = fit.points, fit.eclipses[0]
    residual, bins = points.without_levels(y - fit.model), int(np.ceil(8 / primary.duration))
    place = ((points.phase - primary.phase) % 1 * bins).astype(np.intp) % bins
    weight = points.sample.weight * points.gain
    total, norm = (
        uniform_filter1d(np.bincount(place, weight * x, bins), 5, mode="wrap")
        for x in (residual, points.gain)
    )
    score = total / np.sqrt(np.maximum(norm, 1e-6 * norm.max()))
    offset, trials = (np.arange(bins) + 0.5) / bins, [0.5]
    for _ in range(SECONDARY_TRIALS):
        for taken in (0.0, *trials[1:]):
            score[np.abs(centred(offset - taken)) < primary.duration] = -np.inf
        if np.isfinite(score.max()):
            trials.append(float(offset[score.argmax()]))
    guesses = [Eclipse(primary.phase + each, primary.duration, 1.0) for each in trials]
    opposite, *others = sized_guesses(points, residual, regression, guesses)
    favoured = opposite[0] + SECONDARY_SIGMAS - OPPOSITE_SIGMAS, opposite[1]
    sigmas, best = max([favoured, *others])
    # A rough guess understates the dip, so the full test waits for the dip's own fit.
    return best if sigmas > SECONDARY_SIGMAS - 1 else None


def _finished(fit: Solution, y: Floats, signal: Signal) -> EclipseFit:
    """Put the deepest eclipse first, and the bands in the curve's own units."""
    points, sample = fit.points, fit.points.sample
    levels = sample.means + sample.spreads * points.levels_of(y - fit.model)
    amplitudes = sample.spreads * points.levels_of(points.gain)
    order = np.argsort([-each.depth for each in fit.eclipses])
    return EclipseFit(
        [fit.eclipses[k]._replace(phase=centred(fit.eclipses[k].phase)) for k in order],
        [fit.errors[k] for k in order],
        fit.harmonics,
        {band: (levels[k], amplitudes[k]) for k, band in enumerate(points.bands)},
        float(np.median(points.exposure)),
        float(np.ptp(points.phase) / (sample.baseline * signal.frequency)),
    )
