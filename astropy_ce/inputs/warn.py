"""Warnings that point at the user's own line."""

import inspect
import warnings
from collections.abc import Iterable

from astropy.utils.exceptions import AstropyUserWarning


def warn(message: str) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "astropy_ce":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AstropyUserWarning, stacklevel=level)


def warn_of_unused(keywords: Iterable[str]) -> None:
    """One warning for all of a call's Lomb-Scargle keywords, if it has any."""
    if names := ", ".join(keywords):
        warn(
            f"ignoring {names}: conditional entropy counts points in bins, and has no use for "
            "the options of Lomb-Scargle's fit of sinusoids"
        )
