"""One light curve's entropy and power at any frequencies.

In come a clipped light curve and the settings. `Scan` bins it once, and hands the bins to whichever
back end in ``estimators`` is asked for. Both the public periodogram and the search read from it.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...estimators.adaptive.descriptions import GAUSSIAN_ENTROPY, Scores
from ...estimators.back_ends import OF_CELLS, OF_SCORES
from ...estimators.cells import Cells
from ...runtime.arrays import Floats
from ..data.curve import Curve
from ..data.slow import FINE_MEDIAN_POINTS, flattened
from ..settings import Settings
from . import binning
from .peaks import rolling_median
from .scores import scores_of

# Subharmonic averaging applies this many standard deviations above the power of noise.
_SIGNIFICANT_SIGMAS = 4
# A differential entropy has no zero. But its exponential is a width, and that squared a variance.
_EXPONENTS = {"voronoi": 1, "adaptive": 2}


@dataclass(frozen=True)
class Scan:
    """A clipped light curve, and how to bin it. ``settings.phase_bins`` is a number."""

    curve: Curve
    settings: Settings

    @cached_property
    def counted(self) -> Curve:
        """The curve that is binned. Shapes are not fitted to it: flattening bends an edge's dip."""
        return flattened(self.curve, FINE_MEDIAN_POINTS) if self.settings.flatten else self.curve

    @cached_property
    def cells(self) -> Cells:
        curve, options = self.counted, self.settings
        bins = options.mag_bins
        if isinstance(bins, str):
            from .bin_choice import choose_bins

            bins = choose_bins(binning.unit_values(curve), bins)
        spread = options.estimator == "weighted"
        return Cells(
            curve.t,
            binning.levels(curve, options.binning, bins),
            bins,
            int(options.phase_bins),
            options.overlap,
            joint=options.estimator == "shannon",
            shares=binning.shares(curve, options.binning, bins) if spread else None,
        )

    @cached_property
    def scores(self) -> Scores:
        return scores_of(self.counted)

    @cached_property
    def unfolded_entropy(self) -> float:
        """H(m): the entropy of a fold in which phase says nothing."""
        if self.settings.estimator == "adaptive":
            return GAUSSIAN_ENTROPY
        if self.settings.estimator == "voronoi":
            from ...estimators.voronoi import voronoi_marginal_entropy

            return voronoi_marginal_entropy(binning.unit_values(self.counted))
        return self.cells.unfolded_entropy

    def as_counted(self) -> "Scan":
        """The same scan of `counted`, for variants of it that need not each be flattened."""
        return Scan(self.counted, replace(self.settings, flatten=False))

    @cached_property
    def _histogram(self) -> "Scan":
        return Scan(self.curve, replace(self.settings, estimator="conditional"))

    def binned(self) -> "Scan":
        """The scan that proposes candidates: this one, unless it is too slow for a grid."""
        return self._histogram if self.settings.estimator == "voronoi" else self

    def listed_entropy(self, frequency: Floats) -> Floats:
        """What tables give as the ``entropy``. It is the histogram's, unless another was named."""
        scan = self._histogram if self.settings.estimator == "adaptive" else self
        return scan.entropy(frequency)

    def entropy(self, frequency: Floats, back_end: str = "kernel") -> Floats:
        if self.settings.estimator == "adaptive":
            return OF_SCORES[back_end](self.scores, frequency, self.settings.n_threads)
        if self.settings.estimator == "voronoi":
            from ...estimators.voronoi import voronoi_entropy

            return voronoi_entropy(self.curve.t, binning.unit_values(self.counted), frequency)
        return OF_CELLS[back_end](self.cells, frequency, self.settings.n_threads)

    def statistic(self, frequency: Floats, back_end: str = "kernel") -> Floats:
        """What the search minimises: the entropy, after any subharmonic averaging."""
        entropy = self.entropy(frequency, back_end)
        if self.settings.subharmonic_averaging:
            # For noise, 2 N (H(m) - H(m | phase)) is about chi-squared.
            freedom = (self.cells.phase_bins - 1) * (self.cells.mag_bins - 1)
            least = (freedom + _SIGNIFICANT_SIGMAS * np.sqrt(2 * freedom)) / (2 * self.curve.t.size)
            peaks = self.unfolded_entropy - entropy > least
            halves = self.entropy(frequency[peaks] / 2, back_end)
            entropy[peaks] = (entropy[peaks] + halves) / 2
        return entropy

    def power(self, frequency: Floats, statistic: Floats, normalization: str) -> Floats:
        """Turn `statistic` into a power, for which higher is better."""
        unfolded = self.unfolded_entropy
        if normalization == "psd":
            return self.curve.t.size * (unfolded - statistic)
        if exponent := _EXPONENTS.get(self.settings.estimator):
            statistic, unfolded = np.exp(exponent * (statistic - unfolded)), 1.0
        if normalization == "median":
            order = np.argsort(frequency, kind="stable")
            left = np.empty(frequency.size)
            left[order] = statistic[order] / rolling_median(statistic[order])
        else:
            left = statistic / unfolded
        if normalization in ("standard", "median"):
            return 1 - left
        with np.errstate(divide="ignore"):
            return 1 / left - 1 if normalization == "model" else -np.log(left)
