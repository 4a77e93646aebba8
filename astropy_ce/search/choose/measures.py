"""What is measured of each fit. `features` turns these into the terms of the comparison."""

import numpy as np

from ...runtime.arrays import Floats
from ..fit.curves import Curves
from ..fit.dips import Dips
from ..noise.model import white_noise
from ..prepare.sample import Sample
from ..propose.window import window_power
from ..shapes.eclipses import Eclipses
from ..shapes.harmonics import HALVES, Detail, Series, faintest, waves
from ..shapes.harmonics import fit as fit_series

Measures = dict[str, Floats]

_PHASES = 64
# The level between eclipses is taken between these phases from the dip.
_QUADRATURE = (0.2, 0.37)
# However deep, one point counts for this much log evidence at most towards its dip's repeating.
_MOST_A_POINT = 6.0


def of_curves(sample: Sample, curves: Curves, nothing: float) -> Measures:
    """Each finalist, against whichever noise suits it better."""
    own, null = (_of_fit(sample, fit, nothing) for fit in curves.fits)
    is_own = own["evidence"] >= null["evidence"]
    measures = {name: np.where(is_own, own[name], null[name]) for name in own}
    has_two = (measures["even_share"] > 0.5) & (measures["second_share"] > measures["first_share"])
    measures |= {
        "is_own": is_own,
        "epoch": sample.middle + measures["epoch"] / measures["frequency"],
        "has_two_minima": has_two,
        "against_null": null["evidence"],
        "plain": curves.plain,
        "wander": curves.wander,
        "correlated": np.full(is_own.size, curves.noise.correlated),
        "white": np.full(is_own.size, curves.noise.white),
    }
    return measures | _of_folds(sample, sample.y, measures, measures["faint_share"] / 2)


def _of_fit(sample: Sample, fit: Detail, nothing: float) -> Measures:
    series, solution, first = fit.series, fit.solution, fit.first
    harmonics = series.terms.shape[1] // 2
    last = first + 2 * harmonics
    scores = solution.scores / np.sqrt(solution.scatter[:, None])
    explained = np.sum(scores[:, first:last].reshape(-1, harmonics, 2) ** 2, axis=2)
    number = np.arange(1, harmonics + 1)
    curve = series.terms @ waves(np.arange(_PHASES) / _PHASES, harmonics).T

    # The shape, with the first three harmonics counted from the fundamental's faintest phase.
    terms = solution.coefficients(
        np.maximum(last - 2 * np.argmax(series.terms[:, ::-2] != 0, 1), min(first + 6, last))
    )
    wave = np.zeros((len(terms), max(harmonics, 3)), complex)
    wave[:, :harmonics] = terms[:, first:last:2] - 1j * terms[:, first + 1 : last : 2]
    power, size = np.abs(wave[:, :harmonics]) ** 2 + 1e-30, np.abs(wave[:, 0]) + 1e-15
    turned = wave * np.conj(wave[:, :1] / size[:, None]) ** np.arange(1, wave.shape[1] + 1)
    turned /= size[:, None]
    diagonal = solution.factor.diagonal(0, 1, 2)
    second = first + 2 * min(harmonics - 1, 1)
    error = np.sqrt(solution.scatter * np.mean(diagonal[:, second : second + 2] ** -2.0, 1)) / size

    # Alternate minima of unequal depth add half harmonics that peak with the minimum.
    halves = slice(last, last + 2 * HALVES)
    angle = np.outer(2 * np.pi * curve.argmax(axis=1) / _PHASES, np.arange(HALVES) + 0.5)
    sharp = np.clip(np.abs(turned[:, 1:2]) + 0.3, 0, 1) ** np.arange(HALVES)
    deeper = np.stack([sharp * np.cos(angle), sharp * np.sin(angle)], 2).reshape(len(terms), 1, -1)
    deeper = (deeper @ solution.factor[:, halves, halves])[:, 0]
    length = np.linalg.norm(deeper, axis=1)
    unequal = np.abs(np.sum(deeper * scores[:, halves], axis=1)) / length
    odd = solution.scores[:, halves] / diagonal[:, halves]
    return {
        "frequency": series.frequency,
        "evidence": series.evidence - nothing,
        "sinusoid": fit.templates[:, 0] - nothing,
        "sawtooth": fit.templates[:, 1] - nothing,
        "eclipse": fit.templates[:, 2] - nothing,
        "doubling": solution.evidence[:, last + 1 : halves.stop : 2].max(axis=1)
        - solution.evidence[:, last - 1],
        "halves": np.sum(scores[:, halves] ** 2, axis=1),
        "halves_size": np.linalg.norm(odd, axis=1) / np.sqrt(power.sum(axis=1)),
        "unequal": unequal,
        "first": explained[:, 0],
        "odd": explained[:, :6:2].sum(axis=1),
        "all": explained.sum(axis=1),
        "harmonics": np.count_nonzero(series.terms[:, ::2], axis=1),
        "power": power.sum(axis=1) / 2,
        "first_share": power[:, 0] / power.sum(axis=1),
        "second_share": power @ (number == 2) / power.sum(axis=1),
        "epoch": faintest(series.terms),
        "even_share": power @ (number % 2 == 0) / power.sum(axis=1),
        "third_share": power @ (number % 3 == 0) / power.sum(axis=1),
        "high_share": power @ (number > 4) / power.sum(axis=1),
        "lopsided": np.sum(turned.imag**2, axis=1) / np.sum(np.abs(turned) ** 2 + 1e-30, axis=1),
        "sharpness": turned[:, 1].real,
        "skew": turned[:, 1].imag,
        "third": turned[:, 2].real,
        "third_skew": turned[:, 2].imag,
        "error": error,
        "range": np.ptp(curve, axis=1),
        "faint_share": np.mean(2 * curve > (curve.max(1) + curve.min(1))[:, None], axis=1),
    }


def aov(sample: Sample, frequency: float, harmonics: int) -> float:
    """The F statistic of a Fourier series, as if the noise were white."""
    start = Series(np.array([frequency]), np.zeros(1), np.zeros((1, 2)))
    found = fit_series(sample, white_noise(sample), start, max(harmonics, 1), by_band=False)
    terms = found.series.terms.shape[1]
    explained = np.sum(found.solution.scores[0, found.first : found.first + terms] ** 2)
    left = found.solution.scatter[0] * sample.t.size
    return float(explained / terms / (left / max(sample.t.size - found.first - terms, 1)))


def of_dips(sample: Sample, dips: Dips, nothing: float) -> Measures:
    rows = []
    for fit, without, is_beside in zip(dips.fits, dips.without, dips.is_beside, strict=True):
        assert fit.events is not None
        match, information, points = fit.events if fit.events.size else np.zeros((3, 1))
        information = information + 1e-12
        depth = match.sum() / information.sum()
        gains = depth * match - 0.5 * depth**2 * information
        # Within a night, points share their luck.
        most = _MOST_A_POINT * (points if sample.is_unbroken else np.sqrt(points))
        spread = (match - depth * information) ** 2 / information
        rows.append(
            {
                "frequency": fit.frequency,
                "evidence": fit.evidence - nothing,
                "gain": fit.evidence - without,
                "epoch": sample.middle + ((fit.middle[0] + 0.5) % 1 - 0.5) / fit.frequency,
                "harmonics": min(0.35 / fit.width[0], 24),
                "doubling": 0.5 * fit.alternation[0] ** 2 - 4.5,
                "has_two_minima": fit.second_gain > 0
                and fit.depth[1] > fit.depth[0] / 2
                and abs((fit.middle[1] - fit.middle[0]) % 1 - 0.5) < fit.width[0],
                "is_beside": is_beside,
                "covered": _covered(sample, dips, fit),
                "second_gain": fit.second_gain,
                "wave_gain": fit.wave_gain,
                "strength": gains.sum() * (depth > 0),
                "repeated": (np.minimum(gains, most).sum() - np.minimum(gains, most).max())
                * (depth > 0),
                "rest": (gains.sum() - gains.max()) * (depth > 0),
                "events": points.size,
                "points": points.sum(),
                "misfit": spread.sum(),
                "worst": np.min(gains) / (abs(gains.mean()) + 2),
                "unequal": fit.alternation[0],
                "unequal_size": fit.alternation[1],
                "depth": fit.depth[0],
                "second_depth": fit.depth[1],
                "opposite": abs((fit.middle[1] - fit.middle[0]) % 1 - 0.5),
                "width": fit.width[0],
                "flatness": fit.flatness,
                "waves": float(np.linalg.norm(fit.terms)),
                "correlated": dips.noise.correlated,
            }
        )
    measures = {name: np.array([row[name] for row in rows], float) for name in rows[0]}
    y = sample.y - dips.other * dips.is_beside[0]
    return measures | _of_folds(sample, y, measures, measures["width"])


def _covered(sample: Sample, dips: Dips, fit: Eclipses) -> float:
    """The share of the obvious dips that this fit accounts for."""
    if dips.misfit is None:
        return 1.0
    rows = np.flatnonzero(dips.misfit)
    depth = np.sqrt(dips.misfit[rows])
    return float(depth @ (fit.dips(sample.t[rows] * fit.frequency) > depth) / depth.sum())


def _of_folds(sample: Sample, y: Floats, m: Measures, width: Floats) -> Measures:
    """Where in the cycle the points fall, and what the star does opposite its dip of ``width``."""
    stride = max(1, sample.t.size // 1500)
    t, y, weight, frequency = (
        sample.t[::stride],
        y[::stride],
        sample.weight[::stride],
        m["frequency"],
    )
    cycles = np.outer(frequency, t) - (frequency * (m["epoch"] - sample.middle))[:, None]
    distance = np.abs(cycles - np.rint(cycles))
    opposite = weight * (distance > 0.5 - np.clip(1.2 * width, 0.01, 0.1)[:, None])
    beside = weight * ((distance > _QUADRATURE[0]) & (distance < _QUADRATURE[1]))
    weights = np.array([opposite.sum(axis=1), beside.sum(axis=1)]) + 1e-12
    level = beside @ y / weights[1]
    variance = (
        np.maximum(beside @ y**2 / weights[1] - level**2, 1e-12) / np.sum(1 / weight) * weight.size
    )
    secondary = (opposite @ y / weights[0] - level) * (weights.min(axis=0) > 1e-9)
    window = window_power(t[:: max(1, t.size // 300)], np.r_[frequency, frequency / 2])
    return {
        "secondary": secondary,
        "secondary_sigmas": secondary / np.sqrt(variance * (1 / weights).sum(axis=0)),
        "window": window[: frequency.size],
        "half_window": window[frequency.size :],
        # A gap counts for a quarter of a cycle at most: nothing is known of what happened in it.
        "watched": np.minimum(np.outer(frequency, np.diff(t)), 0.25).sum(axis=1),
    }
