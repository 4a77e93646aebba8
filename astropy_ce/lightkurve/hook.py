"""Add ``method="ce"`` to ``LightCurve.to_periodogram``.

lightkurve has no plug-in hook, so the method is wrapped. Importing lightkurve takes seconds, so
that waits until the user imports it. ``Seismology`` is wrapped too, to refuse the result.
"""

import functools
from types import ModuleType
from typing import Any, NoReturn

from wrapt import register_post_import_hook

METHOD_NAMES = ("ce", "conditionalentropy")

_NOTE = """
        Notes
        -----
        With ``astropy_ce`` imported, ``method="ce"`` returns a
        `~astropy_ce.ConditionalEntropyPeriodogram`; its ``from_lightcurve`` lists the keywords.
"""


def install() -> None:
    """Wrap the method now if lightkurve is loaded, and otherwise as soon as it is."""
    register_post_import_hook(_wrap, "lightkurve")
    register_post_import_hook(_guard, "lightkurve.seismology")


def refuse_seismology() -> NoReturn:
    raise ValueError(
        "conditional entropy is not a Fourier spectrum, which asteroseismology needs: "
        'use lc.to_periodogram(method="ls", normalization="psd").to_seismology()'
    )


def _is_ours(method: Any) -> bool:
    # lightkurve ignores case and spaces in its own methods' names.
    return isinstance(method, str) and method.replace(" ", "").lower() in METHOD_NAMES


def _wrap(lightkurve: ModuleType) -> None:
    original = lightkurve.LightCurve.to_periodogram
    if hasattr(original, "_serves_conditional_entropy"):
        return

    @functools.wraps(original)
    def to_periodogram(self: Any, method: str = "lombscargle", **kwargs: Any) -> Any:
        if _is_ours(method):
            from .periodogram import ConditionalEntropyPeriodogram

            return ConditionalEntropyPeriodogram.from_lightcurve(self, **kwargs)
        return original(self, method, **kwargs)

    to_periodogram.__doc__ = (original.__doc__ or "") + _NOTE
    vars(to_periodogram)["_serves_conditional_entropy"] = True
    lightkurve.LightCurve.to_periodogram = to_periodogram


def _guard(module: ModuleType) -> None:
    seismology = module.Seismology
    build, from_lightcurve = seismology.__init__, seismology.from_lightcurve
    if hasattr(build, "_serves_conditional_entropy"):
        return

    @functools.wraps(build)
    def checked_build(self: Any, periodogram: Any) -> None:
        if hasattr(periodogram, "_is_entropy"):
            refuse_seismology()
        build(self, periodogram)

    @functools.wraps(from_lightcurve)
    def checked_from_lightcurve(lc: Any, **kwargs: Any) -> Any:
        if _is_ours(kwargs.get("method")):
            refuse_seismology()
        return from_lightcurve(lc, **kwargs)

    vars(checked_build)["_serves_conditional_entropy"] = True
    seismology.__init__ = checked_build
    seismology.from_lightcurve = staticmethod(checked_from_lightcurve)
