"""The members of astropy's Lomb-Scargle classes that describe its fit of sinusoids.

Conditional entropy makes no such fit, but code written for `~astropy.timeseries.LombScargle` uses
these names. So its options are accepted with a warning, and its methods raise an error that says
what to use instead.
"""

from typing import Any, NoReturn

from astropy.timeseries.periodograms import BasePeriodogram

from ..inputs.warn import warn_of_unused

# The values of ``method`` in astropy's classes, and the two that nifty-ls adds. "slow" runs the
# NumPy reference, and all the others run the exact kernel.
METHODS = (
    *("auto", "slow", "chi2", "cython", "fast", "fastchi2", "scipy", "flexible"),
    *("fastnifty", "fastnifty_chi2"),
)


class Unused:
    """An option that keeps its value, as astropy's does, and changes nothing."""

    def __init__(self, default: Any) -> None:
        self.default, self.__doc__ = default, "An option of Lomb-Scargle's fit, with no effect."

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: Any, owner: type) -> Any:
        return self if instance is None else vars(instance).get(self.name, self.default)

    def __set__(self, instance: Any, value: Any) -> None:
        instance._ignore(**{self.name: value})


class LombScargleMembers(BasePeriodogram):
    fit_mean, center_data, nterms = Unused(True), Unused(True), Unused(1)

    def offset(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refuse: the mean is part of ``model``."""
        _no_linear_fit("offset")

    def model_parameters(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refuse: ``model`` is not a sum of sinusoids."""
        _no_linear_fit("model_parameters")

    def design_matrix(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refuse: ``model`` is not a sum of sinusoids."""
        _no_linear_fit("design_matrix")

    def distribution(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refuse: the power of noise has no closed form."""
        raise NotImplementedError(
            "the entropy of noise has no distribution in closed form. The cumulative one is "
            '1 - false_alarm_probability(power, method="single")'
        )

    def _ignore(self, **options: Any) -> None:
        given = {name: value for name, value in options.items() if value is not ...}
        warn_of_unused(given)
        self.__dict__.update(given)


def _no_linear_fit(name: str) -> NoReturn:
    raise NotImplementedError(
        f"{name} describes Lomb-Scargle's fit of sinusoids, and conditional entropy makes none. "
        "model(t, frequency) gives the curve through the fold, mean included"
    )
