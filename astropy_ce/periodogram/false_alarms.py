"""How high a peak of the periodogram must be before noise is an unlikely cause.

A power or a probability comes in, and the other goes out. The entropy of noise has no distribution
in closed form, so both are read from scans of the light curve's own shuffled values.
"""

from typing import Any

from ..inputs import requests
from ..inputs.axis import bare
from ..search.settings import check_choice
from .power import Periodogram

# The last three are the names of astropy's approximations, and all of them mean "fast" here.
_FALSE_ALARM_METHODS = ("fast", "bootstrap", "single", "baluev", "davies", "naive")


class FalseAlarms(Periodogram):
    def false_alarm_probability(
        self,
        power: Any,
        method: str = "fast",
        samples_per_peak: float | None = None,
        nyquist_factor: float | None = None,
        minimum_frequency: Any = None,
        maximum_frequency: Any = None,
        method_kwds: dict[str, Any] | None = None,
    ) -> Any:
        """Return the chance that noise has a peak of this power anywhere on the grid.

        The noise is the light curve's own values, shuffled so that the points of one night
        stay as alike as they were.

        Parameters
        ----------
        power : array-like
            In the normalization given to the class.
        method : {"fast", "bootstrap", "single"}, optional
            ``"fast"`` extends the peaks of a few scans of noise with an exponential tail;
            ``"baluev"``, ``"davies"`` and ``"naive"`` are other names for it. ``"bootstrap"``
            takes the highest peak of each of many scans. ``"single"`` is the chance at one
            frequency chosen beforehand.
        samples_per_peak, nyquist_factor, minimum_frequency, maximum_frequency : optional
            The grid, as for `autofrequency`.
        method_kwds : dict, optional
            For the bootstrap: ``n_bootstraps`` (1000, and at most a million) and
            ``random_seed`` (0).
        """
        limits = samples_per_peak, nyquist_factor, minimum_frequency, maximum_frequency
        values = bare("power", power)[0]
        return self._plain(self._null(method, limits, method_kwds).probability(values)[()])

    def false_alarm_level(
        self,
        false_alarm_probability: Any,
        method: str = "fast",
        samples_per_peak: float | None = None,
        nyquist_factor: float | None = None,
        minimum_frequency: Any = None,
        maximum_frequency: Any = None,
        method_kwds: dict[str, Any] | None = None,
    ) -> Any:
        """Return the power that noise passes with this probability.

        This is the inverse of `false_alarm_probability`, and takes the same options.
        """
        limits = samples_per_peak, nyquist_factor, minimum_frequency, maximum_frequency
        chance = bare("false_alarm_probability", false_alarm_probability)[0]
        if not ((chance >= 0) & (chance <= 1)).all():
            raise ValueError("false_alarm_probability must be between 0 and 1")
        null = self._null(method, limits, method_kwds)
        if null.decay is None and (chance < null.chance[-1]).any():
            raise ValueError(
                f"{null.chance.size} bootstraps cannot resolve a probability of {chance.min():g}: "
                'raise n_bootstraps in method_kwds, or use method="fast"'
            )
        return self._plain(null.level(chance)[()])

    def _null(self, method: str, limits: tuple[Any, ...], options: dict[str, Any] | None) -> Any:
        from ..search.propose import null

        check_choice("method", method, _FALSE_ALARM_METHODS)
        scans, seed = requests.bootstrap_options(options)
        if self._settings.estimator == "voronoi":
            raise ValueError(
                "the Voronoi estimator is too slow to scan noise: "
                "use find_period().false_alarm_probability"
            )
        frequency = self._frequencies(self.autofrequency(*limits))
        if method == "bootstrap":
            return null.bootstrap_null(self._scan, frequency, self.normalization, scans, seed)
        make = null.single_null if method == "single" else null.fast_null
        return make(self._scan, frequency, self.normalization)
