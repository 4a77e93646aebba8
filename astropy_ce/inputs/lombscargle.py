"""The members of astropy's Lomb-Scargle classes that describe its fit of sinusoids.

Conditional entropy makes no such fit, but code written for `~astropy.timeseries.LombScargle` uses
these names. So its options are accepted with a warning, and its methods raise an error that says
what to use instead.
"""

from typing import Any, NoReturn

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


def no_linear_fit(name: str) -> NoReturn:
    raise NotImplementedError(
        f"{name} describes Lomb-Scargle's fit of sinusoids, and conditional entropy makes none. "
        "model(t, frequency) gives the curve through the fold, mean included"
    )
