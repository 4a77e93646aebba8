"""Add ``method="ce"`` to ``LightCurve.to_periodogram``.

lightkurve has no way to register a method, so ``to_periodogram`` is wrapped. Importing lightkurve
takes seconds, so the wrapping waits until the user imports it.
"""

import functools
from types import ModuleType
from typing import Any

from wrapt import register_post_import_hook

from .keywords import names_conditional_entropy
from .seismology import guard_seismology

_NOTE = """
        Notes
        -----
        With ``astropy_ce`` imported, ``method="ce"`` returns a
        `~astropy_ce.ConditionalEntropyPeriodogram`; its ``from_lightcurve`` lists the keywords.
"""


def install() -> None:
    """Wrap the method now if lightkurve is loaded, and otherwise as soon as it is."""
    register_post_import_hook(_wrap, "lightkurve")
    register_post_import_hook(guard_seismology, "lightkurve.seismology")


def _wrap(lightkurve: ModuleType) -> None:
    original = lightkurve.LightCurve.to_periodogram
    if hasattr(original, "_serves_conditional_entropy"):
        return

    @functools.wraps(original)
    def to_periodogram(self: Any, method: str = "lombscargle", **kwargs: Any) -> Any:
        if names_conditional_entropy(method):
            from .periodogram import ConditionalEntropyPeriodogram

            return ConditionalEntropyPeriodogram.from_lightcurve(self, **kwargs)
        return original(self, method, **kwargs)

    to_periodogram.__doc__ = (original.__doc__ or "") + _NOTE
    vars(to_periodogram)["_serves_conditional_entropy"] = True
    lightkurve.LightCurve.to_periodogram = to_periodogram
