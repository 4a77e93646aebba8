"""The paper's period, with the error, epoch and significance that the paper does not give.

In come a scan and a request. Out comes an answer whose period is chosen as Graham et al. (2013)
choose it. Everything else about it is what the default search makes of that period.
"""

from dataclasses import replace

import numpy as np

from ...runtime.arrays import Floats
from ..answer import Answer
from ..choose.flags import SURE, all_flags, main_doubt
from ..choose.measures import measure
from ..choose.significance import chance_of, most_probable
from ..choose.table import tabulate
from ..choose.verdict import Candidate
from ..compare.fits import fit_shapes
from ..data.curve import Curve
from ..data.sample import working_sample
from ..data.soften import softened
from ..data.thinning import width_keeping
from ..model import screening
from ..model.fourier import faintest
from ..noise.model import fit_noise, white_noise
from ..propose.peaks import deepest_minima, rolling_median
from ..propose.relatives import is_harmonic
from ..propose.scan import Scan
from ..publish.final_fit import fit_at
from ..request import Request
from .choice import MINIMA, binned_aov, paper_choice

# An unrelated period within this share of the best AOV is flagged.
_CLOSE_AOV = 0.9
_HARMONICS = 12
# The Voronoi estimator ranks this many of the binned one's minima.
_VORONOI_CANDIDATES = 24


def paper_search(scan: Scan, request: Request) -> Answer:
    curve, allowed, bins = scan.curve, request.allowed, int(scan.settings.phase_bins)
    grid = allowed.grid(curve.baseline, request.samples_per_peak)
    statistic, y = scan.binned().statistic(grid), _standard(curve)
    minima = _minima(scan, grid, statistic, request)
    ranked, doubled = paper_choice(curve, y, minima, bins, allowed, request.doubling)
    aov = np.array([binned_aov(curve, y, f, bins) for f in ranked])
    unrelated = ~is_harmonic(ranked, ranked[0], curve.baseline)
    flags = ["ambiguous_alias"] * bool((aov[unrelated] > _CLOSE_AOV * aov.max()).any())

    # The rest is what the default search makes of these periods.
    sample = working_sample(curve, width_keeping(curve, ranked.max()))
    null = fit_noise(sample, sample.y)
    fits = fit_shapes(sample, null, [ranked], allowed, scan.settings, "never")
    table = tabulate(measure(curve, fits, request.searches)).expecting(request.expect)
    series = screening.screen(sample, white_noise(sample), ranked, _HARMONICS)
    signal = fit_at(curve, float(ranked[0]))
    signal = replace(
        signal, frequency_error=float(np.hypot(signal.frequency_error, np.ptp(grid[:2]) / 12**0.5))
    )
    evidence = max(
        screening.screen(sample, noise, ranked[:1], _HARMONICS).evidence[0]
        for noise in (null, *(each.noise for each in (fits.curves, fits.orbits) if each))
    )
    chance = chance_of(
        evidence - fits.null_evidence - table.stars[0].log_tries, sample.t.size, sample.is_velocity
    )
    epochs = sample.middle + faintest(series.terms) / ranked
    epochs[0] = signal.clock.time(signal.minimum)
    probability = np.minimum(table.near(ranked) @ table.probability, most_probable(chance))
    if probability[0] < SURE:
        flags.append(main_doubt(table, ranked[0], allowed, chance))
    return Answer(
        signal,
        curve,
        chance,
        doubled,
        table.kind_at(ranked[0]),
        all_flags(flags, signal.frequency, chance, curve.baseline, allowed),
        [Candidate(f, p, e, _HARMONICS) for f, p, e in np.c_[ranked, probability, epochs].tolist()],
        fits.aliases,
        scan,
        statistic,
        aov=aov,
    )


def _standard(curve: Curve) -> Floats:
    """Each band with zero mean, unit spread and short tails."""
    y = curve.y.copy()
    for rows in curve.members:
        values = softened(y[rows])
        values -= values.mean()
        y[rows] = values / (np.sqrt(values @ values / values.size) or 1.0)
    return y


def _minima(scan: Scan, grid: Floats, statistic: Floats, request: Request) -> Floats:
    """The deepest, after division by a wide rolling median."""
    relative = np.where(request.allowed.allows(grid), statistic / rolling_median(statistic), np.inf)
    width = int(np.clip(round(0.5 / ((grid[1] - grid[0]) * scan.curve.baseline)), 1, 5))
    is_voronoi = scan.settings.estimator == "voronoi"
    minima = grid[deepest_minima(relative, _VORONOI_CANDIDATES if is_voronoi else MINIMA, width)]
    request.allowed.check_left(minima)
    return minima[np.argsort(scan.entropy(minima))[:MINIMA]] if is_voronoi else minima
