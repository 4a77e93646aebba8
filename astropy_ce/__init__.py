"""Periods of variable stars by conditional entropy, for astropy and lightkurve.

The public interface is the names in ``__all__`` and the ``astropy-ce`` command. Every
submodule is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__
from .core import ConditionalEntropy
from .lightkurve import hook as _hook
from .multiband import ConditionalEntropyMultiband
from .result import PeriodResult
from .simulate import period_accuracy, simulate_light_curve

if TYPE_CHECKING:
    from .io import Photometry, read_light_curve
    from .lightkurve.periodogram import ConditionalEntropyPeriodogram
    from .survey.batch import find_periods
    from .survey.hats import find_periods_lsdb

__all__ = [
    "ConditionalEntropy",
    "ConditionalEntropyMultiband",
    "ConditionalEntropyPeriodogram",
    "PeriodResult",
    "Photometry",
    "__version__",
    "find_periods",
    "find_periods_lsdb",
    "period_accuracy",
    "read_light_curve",
    "simulate_light_curve",
]

# These need lightkurve, pandas or pyarrow, which are slow to import, so they load on first use.
_LAZY = {
    "ConditionalEntropyPeriodogram": ".lightkurve.periodogram",
    "Photometry": ".io",
    "find_periods": ".survey.batch",
    "find_periods_lsdb": ".survey.hats",
    "read_light_curve": ".io",
}

_hook.install()


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(_LAZY[name], __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
