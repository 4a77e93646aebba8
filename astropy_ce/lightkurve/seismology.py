"""The refusal to do asteroseismology on conditional entropy.

lightkurve's ``Seismology`` takes any periodogram, and would read stellar masses and radii off one
that is not a Fourier spectrum. Both of its entry points are wrapped to raise an error instead.
This module does not import lightkurve, so the hook can load it at no cost.
"""

import functools
from types import ModuleType
from typing import Any, NoReturn

from .keywords import names_conditional_entropy


class NotFourier:
    """A base of every periodogram whose power is made from conditional entropy."""

    def to_seismology(self, **kwargs: Any) -> NoReturn:
        """Refuse, because asteroseismology needs a Fourier spectrum."""
        _refuse()


def guard_seismology(module: ModuleType) -> None:
    """Wrap the ``Seismology`` class of ``lightkurve.seismology``, once."""
    seismology = module.Seismology
    build, from_lightcurve = seismology.__init__, seismology.from_lightcurve
    if hasattr(build, "_serves_conditional_entropy"):
        return

    @functools.wraps(build)
    def checked_build(self: Any, periodogram: Any) -> None:
        if isinstance(periodogram, NotFourier):
            _refuse()
        build(self, periodogram)

    @functools.wraps(from_lightcurve)
    def checked_from_lightcurve(lc: Any, **kwargs: Any) -> Any:
        if names_conditional_entropy(kwargs.get("method")):
            _refuse()
        return from_lightcurve(lc, **kwargs)

    vars(checked_build)["_serves_conditional_entropy"] = True
    seismology.__init__ = checked_build
    seismology.from_lightcurve = staticmethod(checked_from_lightcurve)


def _refuse() -> NoReturn:
    raise ValueError(
        "conditional entropy is not a Fourier spectrum, which asteroseismology needs: "
        'use lc.to_periodogram(method="ls", normalization="psd").to_seismology()'
    )
