"""The least-squares fit of eclipses to a light curve with correlated noise.

In come `Points`, their noise and a first guess at each `Eclipse`; out comes a `Solution` with
errors. The bands' levels and the harmonics enter linearly, so they are projected out of the
whitened data, and only the eclipses' parameters and the bands' amplitudes are searched for.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...runtime.arrays import Floats
from ..noise.model import Noise
from .profile import Eclipse
from .template import Points

LONGEST = 0.45  # cycles: the longest duration that is fitted
BAND_PRIOR = 0.5  # the spread of a band's depth about the search's value, as a share of it
TRIAL_DURATIONS = (0.4, 0.55, 0.75, 1.0, 1.35, 1.8)  # multiples of a guess's that are tried
SETTLED_CHI2 = 0.02  # a fit stops when a step gains less than this
MAX_STEPS = 30  # and in any case after this many

# Sparse data say little of an eclipse's form, so each form parameter has a Gaussian prior about
# its default. The range of each is that of real eclipses, widened to take in a box.
_FORM_PRIOR = Eclipse(0, 0, 0, ingress=0.35, outer=0.3, inner=0.5, darkening=0.3)[3:]
_FORM_LEAST = Eclipse(0, 0, 0, ingress=0.01, outer=1.0, inner=1.0, darkening=0.0)[3:]
_FORM_MOST = Eclipse(0, 0, 0, ingress=1.0, outer=2.5, inner=3.0, darkening=1.0)[3:]
_SIZE = len(Eclipse._fields)


class Solution(NamedTuple):
    points: Points
    """With the fitted frequency and amplitudes of the bands."""
    eclipses: list[Eclipse]
    errors: list[Eclipse]
    harmonics: Floats
    chi2: float

    @property
    def model(self) -> Floats:
        phase, exposure = self.points.phase, self.points.exposure
        between = orbital_waves(phase) @ self.harmonics
        return self.points.gain * (between + total_dimming(self.eclipses, phase, exposure))


class Regression:
    """Whitens values, and removes what the bands' levels and any harmonics can explain."""

    def __init__(self, points: Points, noise: Noise, has_harmonics: bool) -> None:
        self.noise, self.has_harmonics = noise, has_harmonics
        columns = np.eye(len(points.bands))[points.band]
        if has_harmonics:
            columns = np.column_stack([columns, orbital_waves(points.phase) * points.gain[:, None]])
        self._columns = noise.whiten(columns)
        self._inverse = np.linalg.pinv(self._columns.T @ self._columns, hermitian=True)

    def __call__(self, values: Floats) -> Floats:
        white = self.noise.whiten(np.array(values, order="C"))
        return white - self._columns @ (self._inverse @ (self._columns.T @ white))

    def chi2(self, values: Floats) -> float:
        return float(np.sum(self(values) ** 2))

    def harmonics(self, values: Floats) -> Floats:
        found = self._inverse @ (self._columns.T @ self.noise.whiten(values.copy()))
        return found[-4:] if self.has_harmonics else np.zeros(4)


def orbital_waves(phase: Floats) -> Floats:
    """Reflection and beaming go once round the orbit, and tidal distortion twice."""
    angle = 2 * np.pi * phase[:, None] * [1, 2]
    return np.column_stack([np.cos(angle), np.sin(angle)])


def total_dimming(eclipses: list[Eclipse], phase: Floats, exposure: Floats | float) -> Floats:
    return np.sum([each.dimming(phase, exposure) for each in eclipses], axis=0)


def solve(points: Points, y: Floats, regression: Regression, start: list[Eclipse]) -> Solution:
    """Fit the eclipses, the frequency, and the amplitude of each band but the main one.

    The parameters are in that order. The frequency's is its relative change.
    """
    others = [k for k in range(len(points.bands)) if k != points.main]
    count = _SIZE * len(start)
    # The frequency may move the furthest eclipse by a part of its duration.
    reach = start[0].duration / np.abs(points.phase).max()
    stretch_prior = np.array([[0], [reach / 4], [-reach], [reach]])
    amplitude_prior = np.array([[1], [BAND_PRIOR], [0], [np.inf]])
    mean, spread, least, most = np.hstack(
        [*map(_prior, start), stretch_prior, *[amplitude_prior] * len(others)]
    )

    def unpacked(x: Floats) -> tuple[Points, list[Eclipse]]:
        amplitudes = np.ones(len(points.bands))
        amplitudes[others] = x[count + 1 :]
        return points.adjusted(amplitudes, x[count]), _eclipses(x[:count])

    def dips(x: Floats) -> Floats:
        fitted, eclipses = unpacked(x)
        return fitted.gain * total_dimming(eclipses, fitted.phase, fitted.exposure)

    def residuals(x: Floats) -> Floats:
        return np.concatenate([regression(dips(x) - y), (x - mean) / spread])

    def jacobian(x: Floats) -> Floats:
        fitted, eclipses = unpacked(x)
        phase, exposure, slopes = fitted.phase, fitted.exposure, np.zeros((y.size, x.size))
        for k, eclipse in enumerate(eclipses):
            near = np.flatnonzero(eclipse.covers(phase, exposure + eclipse.duration / 8))
            found = _slopes(eclipse, phase[near], exposure[near])
            slopes[near, _SIZE * k : _SIZE * (k + 1)] = fitted.gain[near, None] * found
        slopes[:, count] = -points.phase * slopes[:, :count:_SIZE].sum(axis=1)
        if others:
            unscaled = points.gain * total_dimming(eclipses, phase, exposure)
            slopes[:, count + 1 :] = unscaled[:, None] * (points.band[:, None] == others)
        return np.vstack([regression(slopes), np.diag(1 / spread)])

    x = np.clip(np.concatenate([np.ravel(start), mean[count:]]), least, most)
    fit = least_squares(
        residuals,
        x,
        jacobian,
        (least, most),
        x_scale=spread,
        ftol=SETTLED_CHI2 / y.size,
        max_nfev=MAX_STEPS,
    )
    fitted, eclipses = unpacked(fit.x)
    squares, lost = fit.fun[: y.size] ** 2, dips(fit.x)
    # Where the eclipses fit worse than the noise allows, their errors grow to match.
    inflation = max(squares[lost != 0].sum() / max(np.count_nonzero(lost), 1), 1.0)
    design = fit.jac * spread
    design[: y.size] /= inflation**0.5
    errors = spread * np.sqrt(np.linalg.pinv(design.T @ design).diagonal())
    harmonics = regression.harmonics(y - lost)
    return Solution(fitted, eclipses, _eclipses(errors[:count]), harmonics, float(squares.sum()))


def sized_guesses(
    points: Points, y: Floats, regression: Regression, guesses: list[Eclipse]
) -> list[tuple[float, Eclipse]]:
    """Give each guess its best duration and depth. Return each after its depth over its error."""
    found = []
    values = regression(y)
    for guess in guesses:
        trials = [guess._replace(duration=guess.duration * k, depth=1.0) for k in TRIAL_DURATIONS]
        dips = [points.gain * each.dimming(points.phase, points.exposure) for each in trials]
        white = regression(np.column_stack(dips))
        information = np.sum(white**2, axis=0) + 1e-300
        sigmas = values @ white / np.sqrt(information)
        best = int(sigmas.argmax())
        depth = float(sigmas[best] / np.sqrt(information[best]))
        found.append((float(sigmas[best]), trials[best]._replace(depth=depth)))
    return found


def _prior(start: Eclipse) -> Floats:
    """Rows for the mean, the spread, the least and the most of each parameter."""
    phase, duration, depth = start[:3]
    return np.array(
        [
            Eclipse(phase, duration, depth),
            [duration / 2, duration / 2, depth, *_FORM_PRIOR],
            [phase - duration, min(duration, LONGEST) / 8, depth / 1000, *_FORM_LEAST],
            [phase + duration, min(4 * duration, LONGEST), np.inf, *_FORM_MOST],
        ]
    )


def _eclipses(parameters: Floats) -> list[Eclipse]:
    return [Eclipse(*row) for row in parameters.reshape(-1, _SIZE).tolist()]


def _slopes(eclipse: Eclipse, phase: Floats, exposure: Floats) -> Floats:
    """The derivative of the dimming by each parameter, by finite differences."""
    steps = 1e-3 * np.array([eclipse.duration, eclipse.duration, eclipse.depth, 1, 1, 1, 1])
    moved = [each.dimming(phase, exposure) for each in _eclipses(eclipse + np.diag(steps))]
    return (np.array(moved) - eclipse.dimming(phase, exposure)).T / steps
