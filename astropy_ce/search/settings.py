"""The options of a search, and the presets that name sets of them."""

from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np

ESTIMATORS = ("adaptive", "conditional", "shannon", "weighted", "voronoi")
BINNINGS = ("linear", "quantile", "faint", "dips")
BIN_RULES = ("jackknife", "blocks")
NORMALIZATIONS = ("standard", "median", "model", "log", "psd")
# A scan keeps a thousand histograms at a time, which this holds to a few hundred megabytes.
MAX_CELLS = 50_000


@dataclass(frozen=True)
class Settings:
    """Every option, with the values of ``preset="auto"``."""

    preset: str = "auto"
    estimator: str = "adaptive"
    phase_bins: int | str = 10
    mag_bins: int | str = 5
    binning: str = "faint"
    overlap: bool | Literal["auto"] = True
    clip: float | Literal["auto"] | None = "auto"
    normalization: str = "standard"
    subharmonic_averaging: bool = False
    n_threads: int | None = None
    exact: bool = False
    search: str = "comparison"
    """Or "paper". This and the rest are set by the preset alone."""
    expect: str | None = None
    """What the object is, unless the search is told."""
    flatten: bool = False
    """Whether slow changes are subtracted from what a scan counts."""

    @property
    def back_end(self) -> str:
        """For the search's own scans."""
        return "kernel" if self.exact else "fastest"

    @property
    def public_back_end(self) -> str:
        """For ``method="auto"``. The histogram is counted exactly unless folding is asked for."""
        return self.back_end if self.estimator == "adaptive" else "kernel"

    @property
    def samples_per_peak(self) -> float:
        """Grid steps in 1 / baseline: a step moves the last point by at most two phase bins."""
        return max(5.0, self.phase_bins / 2) if isinstance(self.phase_bins, int) else 5.0


# A call that gives any of these is about the paper's histogram.
_OF_HISTOGRAM = ("phase_bins", "mag_bins", "binning", "overlap", "subharmonic_averaging")
_OF_PRESETS = {"search", "expect", "flatten"}
PRESETS = {
    "auto": Settings(),
    "graham2013": Settings(
        "graham2013", "conditional", binning="linear", overlap="auto", clip=3.0, search="paper"
    ),
    "transit": Settings("transit", phase_bins=50, binning="dips", expect="transit", flatten=True),
}


def make_settings(preset: str, **overrides: Any) -> Settings:
    """The preset with these options changed, all of them checked. ``...`` changes nothing."""
    check_choice("preset", preset, tuple(PRESETS))
    unknown = overrides.keys() - (vars(PRESETS[preset]).keys() - _OF_PRESETS)
    if unknown:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given = {k: v for k, v in overrides.items() if v is not ...}
    plain = {k: v.item() if isinstance(v, np.generic) else v for k, v in given.items()}
    named = [name for name in _OF_HISTOGRAM if name in plain]
    if named and plain.setdefault("estimator", "conditional") == "adaptive":
        raise ValueError(
            f'{named[0]} is an option of the histogram, which estimator="adaptive" does not use: '
            "leave one of them out"
        )
    settings = replace(PRESETS[preset], **plain)
    check_choice("estimator", settings.estimator, ESTIMATORS)
    check_choice("binning", settings.binning, BINNINGS)
    check_choice("normalization", settings.normalization, NORMALIZATIONS)
    check_choice("exact", settings.exact, (True, False))
    check_choice("overlap", settings.overlap, (True, False, "auto"))
    check_choice("subharmonic_averaging", settings.subharmonic_averaging, (True, False))
    cells = _bin_count("phase_bins", settings.phase_bins) * _bin_count(
        "mag_bins", settings.mag_bins
    )
    if cells > MAX_CELLS:
        raise ValueError(
            f"phase_bins times mag_bins is {cells:,}, above the limit of {MAX_CELLS:,}: "
            "use fewer bins"
        )
    clip = settings.clip
    is_threshold = isinstance(clip, Real) and not isinstance(clip, bool) and float(clip) > 0
    if not (is_threshold or clip is None or clip == "auto"):
        raise ValueError(f"clip must be a positive number of MADs, 'auto' or None, not {clip!r}")
    if settings.n_threads is not None and not _is_count(settings.n_threads, 1):
        raise ValueError(f"n_threads must be None or at least 1, not {settings.n_threads!r}")
    return settings


def check_choice(name: str, value: Any, choices: tuple[Any, ...]) -> None:
    if not any(isinstance(value, type(choice)) and value == choice for choice in choices):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def _is_count(value: Any, least: int) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least


def _bin_count(name: str, value: Any) -> int:
    if isinstance(value, str) and value in BIN_RULES:
        return 2
    if not _is_count(value, 2):
        raise ValueError(
            f"{name} must be a whole number of at least 2, 'jackknife' or 'blocks', not {value!r}"
        )
    return value
