"""Measures of a fold's shape. None depends on its period or its amplitude."""

from dataclasses import dataclass, replace

import numpy as np

from .._typing import Floats
from .evidence import solved
from .fit import Fit
from .prepare.curve import run_starts

# The third harmonic of a cusp such as |sin| is this share of its second.
_THIRD = 3 / 7
# The out-of-eclipse level is taken between these phases from the dip.
_QUADRATURE = (0.2, 0.37)
# No level is known to better than this share of the dip's depth.
_LEVEL_ERROR = 0.005
# Outlines tried for a narrow dip: full widths over the width at half depth, and the share of
# the full width that is flat. Those from this share up are total eclipses or transits.
_WIDTHS = np.geomspace(0.6, 3, 14)
_FLAT_SHARES, _TOTAL = np.array([0.0, 0.15, 0.3, 0.6, 0.75, 0.9]), 0.5


@dataclass(frozen=True)
class Shape:
    sharpness: float
    """The part of the second harmonic that narrows the minimum, over the fundamental."""
    skew: float
    """The part that makes the curve lopsided."""
    error: float
    """The standard deviation of either."""
    sigmas: float
    """The significance of the sharpness, with the third harmonic's part in it."""
    secondary: float
    """How much fainter the star is opposite the dip than beside it, in standard deviations."""
    flatness: float
    """The chi-squared that a flat bottom gains over a pointed one."""


def measure(fit: Fit, raw: Floats) -> Shape:
    """``raw`` holds the values of the fit's points, before their tails were shortened."""
    if not fit.sample.is_nightly:
        # Offsets between the days of an unbroken run would bend a period of a few days.
        fit = replace(fit, sample=replace(fit.sample, shared=0.0))
    sample, harmonics = fit.sample, max(fit.harmonics, 3 if fit.sample.t.size > 15 else 2)
    matrix = fit.factor(harmonics)
    terms = solved(matrix)
    waves = np.append(terms[1::2] - 1j * terms[2::2], 0)[:3]
    size = max(abs(waves[0]), 1e-12)
    _, second, third = waves * np.conj(waves[0] / size) ** np.arange(1, 4) / size
    first_three = min(7, terms.size)
    scatter = matrix[-1, -1] / np.sqrt(max(sample.freedom - 2 * harmonics, 1))
    inverse = np.linalg.inv(matrix[:first_three, :first_three])
    error = scatter * np.sqrt(np.sum(inverse[:, 3:5] ** 2) / 2) / size
    # Changes from cycle to cycle can mimic a harmonic, so its scatter among cycles counts too.
    angle = 2 * np.pi * sample.t * fit.frequency
    cycles = run_starts(np.floor(sample.t * fit.frequency))
    if not sample.is_nightly or 2 * cycles.size < sample.nights.size:
        harmonic = np.cos(2 * (angle + np.angle(waves[0])))
        pulls = np.add.reduceat(sample.w * fit.residual * harmonic, cycles)
        error = max(error, 2 * np.sqrt(pulls @ pulls) / sample.w.sum() / size)

    # The dip is where the model is nearer to its faintest than to its typical level.
    depth = fit.model - np.median(fit.model)
    inside = np.maximum(depth - depth.max() / 2, 0)
    centre = np.arctan2(inside @ np.sin(angle), inside @ np.cos(angle))
    distance = np.abs(((angle - centre) / (2 * np.pi) + 0.5) % 1 - 0.5)
    half_width = max(np.mean(inside > 0) / 2, 1e-3)
    return Shape(
        float(second.real),
        float(second.imag),
        float(error),
        float((second.real + _THIRD * third.real) / np.hypot(1, _THIRD) / error),
        _secondary(fit, distance, half_width),
        _flatness(raw, sample.w, distance, half_width),
    )


def _secondary(fit: Fit, distance: Floats, half_width: float) -> float:
    y, w = fit.y, fit.sample.w
    opposite = distance > 0.5 - np.clip(1.2 * half_width, 0.01, 0.1)
    beside = (distance > _QUADRATURE[0]) & (distance < _QUADRATURE[1])
    if not (opposite.any() and beside.any()):
        return 0.0
    means = [w[rows] @ y[rows] / w[rows].sum() for rows in (opposite, beside)]
    # Each night counts as one measurement, unless that makes the noise seem smaller.
    pull = w * fit.residual * beside
    nightly = np.add.reduceat(pull, fit.sample.nights[:-1])
    variance = max(float(nightly @ nightly), float(pull @ pull)) / w[beside].sum()
    spread = np.sqrt(variance * (1 / w[opposite].sum() + 1 / w[beside].sum()))
    return float((means[0] - means[1]) / np.hypot(spread, _LEVEL_ERROR * np.ptp(fit.model) + 1e-9))


def _flatness(y: Floats, w: Floats, distance: Floats, half_width: float) -> float:
    near = distance < min(4 * half_width, 0.25)
    if near.sum() < 10:
        return 0.0
    y, w, distance = y[near], w[near] / w[near].sum(), distance[near]
    y = y - w @ y
    reach = 1 - distance / (half_width * _WIDTHS[:, None, None])
    outlines = np.clip(reach / (1 - _FLAT_SHARES[:, None]), 0, 1)
    spread = outlines**2 @ w - (outlines @ w) ** 2
    left = (w @ y**2 - (outlines @ (w * y)) ** 2 / np.maximum(spread, 1e-12)).min(axis=0)
    left = np.maximum(left, 1e-12 * (w @ y**2) + 1e-300)
    return float(
        y.size * np.log(left[_FLAT_SHARES < _TOTAL].min() / left[_FLAT_SHARES > _TOTAL].min())
    )
