"""`Photometry`: one star's measurements as the reader returns them.

It holds the usable rows as plain arrays, with an account of how they were read, and hands them to
the period search.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from numpy.typing import NDArray

from ..inputs.options import in_unit, takes_search_options, with_units
from ..inputs.provenance import OwnScale, Provenance, Sources
from ..runtime.arrays import Floats
from ..search.data.curve import MIN_POINTS
from ..search.settings import make_settings
from .archives.description import Clock

if TYPE_CHECKING:
    from ..core import ConditionalEntropy
    from ..result import PeriodResult, Signals
    from ..views.completeness import Completeness


@dataclass(frozen=True, eq=False)
class Details:
    """What the reader learned beside the rows, for joining files and for labelling results."""

    clock: Clock = field(default_factory=Clock)
    unit: str | None = None
    mission: str | None = None
    subtracts_reference: bool = False
    """Whether fluxes are differences from a reference image."""
    position: Floats | None = None
    """The direction of the star, as a unit vector."""
    filter: str | None = None
    """The band that the file's keywords name."""
    target: str | None = None
    """The number of the star in the mission's catalogue, as its keywords give it."""
    kind_is_guess: bool = False
    """Whether nothing said what the values are."""
    header: tuple[str, ...] = ()
    """The names of all the table's columns."""
    sources: Sources | None = None
    trend: Floats | None = None
    """A known slow change in each value, such as an asteroid's with its distance."""
    without_zero: tuple[str, ...] = ()
    """The bands that were differences from a reference image, and were scaled to the others."""
    exposure: float = 0.0
    """The seconds of a typical exposure, if the file or its archive gives them."""
    own_scales: dict[str, OwnScale] = field(default_factory=dict)


@dataclass(frozen=True)
class FileAccount:
    """How one of several files was read. The fields are as on `Photometry`."""

    file: str
    archive: str | None
    columns: Mapping[str, str | None]
    y_kind: str
    time_system: str | None
    time_zero: float | None
    bands: tuple[str, ...]
    n_points: int
    dropped: Mapping[str, int]


@dataclass(frozen=True, eq=False, repr=False)
class Photometry:
    """The usable rows of one light curve, as `read_light_curve` returns them.

    Attributes
    ----------
    time : `~astropy.units.Quantity`
        Days, counted from the file's own zero point, `time_zero`. Calendar dates, and the times
        of several files together, become Julian dates.
    value : `~numpy.ndarray`
        Magnitudes, fluxes or radial velocities, all finite.
    error : `~numpy.ndarray` or None
        Their errors, NaN where a row has none.
    band : `~numpy.ndarray` of str or None
        The band of each row. For velocities it is the instrument.
    y_kind : {"magnitude", "flux", "velocity"}
        What ``value`` holds.
    columns : dict
        The columns used, under the keys ``"time"``, ``"value"``, ``"error"`` and ``"band"``.
    dropped : dict
        The number of rows left out for each reason.
    archive : str or None
        The archive whose conventions were applied.
    id : str or None
        The star's identifier, where the file gives one.
    notes : tuple of str
        What the reader assumed or chose.
    group : `~numpy.ndarray` of str or None
        The file, reference image, camera or session of each row, where a band has several. They
        may differ in their zero points: see `offset`.
    files : tuple
        For a star read from several files, a record of each, with the attributes ``file``,
        ``archive``, ``columns``, ``y_kind``, ``time_system``, ``time_zero``, ``bands``,
        ``n_points`` and ``dropped``. Otherwise empty.
    """

    time: u.Quantity
    value: Floats
    error: Floats | None
    band: NDArray[np.str_] | None
    y_kind: str
    columns: Mapping[str, str | None]
    dropped: Mapping[str, int]
    archive: str | None = None
    id: str | None = None
    notes: tuple[str, ...] = ()
    group: NDArray[np.str_] | None = None
    files: tuple[FileAccount, ...] = field(default=(), kw_only=True)
    _details: Details = field(default_factory=Details, kw_only=True)

    def __len__(self) -> int:
        return len(self.value)

    def __repr__(self) -> str:
        bands = f" in {', '.join(self.bands)}" if self.bands else ""
        return f"<Photometry: {len(self)} points{bands}, {sum(self.dropped.values())} dropped>"

    @property
    def bands(self) -> tuple[str, ...]:
        """The names of the bands, sorted."""
        return () if self.band is None else tuple(np.unique(self.band).tolist())

    @property
    def time_system(self) -> str | None:
        """Where and on what scale the times are, such as ``"BJD_TDB"``. None if unknown."""
        system = self._details.clock.system
        return None if system is None else system.name

    @property
    def time_zero(self) -> float | None:
        """The Julian date at which ``time`` is 0, such as 2400000.5 for MJD. None if unknown."""
        origin = self._details.clock.origin
        return None if origin is None else float(origin)

    @property
    def unit(self) -> str | None:
        """The unit of ``value``, such as ``"mag"``, ``"uJy"`` or ``"km / s"``. None if unknown."""
        return self._details.unit

    @cached_property
    def offset(self) -> Floats | None:
        """What is subtracted from ``value`` before the search, to bring each band to one level.

        It is None if nothing is, as when the star's own variation explains how the groups differ.
        """
        if self.group is None or len(self) < MIN_POINTS:
            return self._details.trend
        curve = self._search("auto", None, None)._data.curve
        if curve.group is None or curve.offsets is None:
            return self._details.trend
        # Levelling keeps the order of a group's values, so sorting pairs each row with its own.
        y, levelled = -curve.y if curve.is_flux else curve.y, np.empty(len(self))
        keys = [key for key in (self._steady_value, self.group, self.band) if key is not None]
        levelled[np.lexsort(keys)] = y[np.lexsort((y, curve.group))]
        return self.value - levelled

    @property
    def _steady_value(self) -> Floats:
        return self.value if self._details.trend is None else self.value - self._details.trend

    @takes_search_options
    def find_period(
        self,
        *,
        preset: str = "auto",
        y_kind: str | None = None,
        n_threads: int | None = None,
        **options: Any,
    ) -> "PeriodResult":
        """Search for the period, in all the bands together if there are several.

        Parameters
        ----------
        preset : {"auto", "graham2013", "transit"}
            As for `ConditionalEntropy`.
        y_kind : {"magnitude", "flux", "velocity"}, optional
            Overrides the attribute of that name.
        n_threads : int, optional
            Every core by default.
        **options
            The keywords of `ConditionalEntropy.find_period`. Bare periods are days, and bare
            frequencies are cycles a day.

        Returns
        -------
        `PeriodResult`
            With times in days.
        """
        return self._search(preset, y_kind, n_threads).find_period(**with_units(options))

    @takes_search_options
    def find_signals(
        self,
        max_signals: int = 5,
        *,
        preset: str = "auto",
        y_kind: str | None = None,
        n_threads: int | None = None,
        **options: Any,
    ) -> "Signals":
        """Find every period, as `ConditionalEntropy.find_signals` does.

        The keywords are those of `find_period`.
        """
        search = self._search(preset, y_kind, n_threads)
        return search.find_signals(max_signals, **with_units(options))

    def completeness(
        self,
        periods: Any,
        amplitudes: Any,
        trials: int = 20,
        seed: int | None = None,
        *,
        preset: str = "auto",
        y_kind: str | None = None,
        n_threads: int | None = None,
        **options: Any,
    ) -> "Completeness":
        """Find which signals could have been detected, as `ConditionalEntropy.completeness` does.

        The keywords are that method's, and those of `find_period`. Bare times are days.
        """
        search, options = self._search(preset, y_kind, n_threads), with_units(options)
        options["duration"] = in_unit("duration", options.get("duration"), u.day)
        periods = in_unit("periods", periods, u.day)
        return search.completeness(periods, amplitudes, trials, seed, **options)

    def _results(
        self, signals: int | None = None, **options: Any
    ) -> tuple["PeriodResult", "Signals | None"]:
        """The best period, and up to ``signals`` significant signals if any are asked for.

        Pure noise has no signals, but still has a best period to report.
        """
        found = None if signals is None else self.find_signals(signals, **options)
        return found[0] if found else self.find_period(**options), found

    def _without_folders(self, note: str) -> str:
        """A page may be passed on, and should not show where the user's files lie."""
        short = () if self._details.sources is None else self._details.sources.names
        for file, name in zip(self.files, short, strict=False):
            note = note.replace(file.file, name)
        return note

    def _search(
        self, preset: str, y_kind: str | None, n_threads: int | None
    ) -> "ConditionalEntropy":
        from ..core import ConditionalEntropy
        from ..multiband import ConditionalEntropyMultiband

        details, y_kind, is_multiband = self._details, y_kind or self.y_kind, len(self.bands) > 1
        unit = details.unit if y_kind == self.y_kind else None
        are_differences = details.subtracts_reference and y_kind == "flux"
        without_zero = (self.bands or ("",)) if are_differences else details.without_zero
        return (ConditionalEntropyMultiband if is_multiband else ConditionalEntropy)._of(
            make_settings(preset, n_threads=n_threads),
            t=self.time,
            y=self._steady_value,
            dy=self.error,
            bands=self.band if is_multiband else None,
            groups=self.group,
            y_kind=y_kind,
            provenance=Provenance(
                details.clock.system,
                unit,
                details.sources,
                without_zero,
                details.exposure,
                None if is_multiband else next(iter(self.bands), details.mission or details.filter),
                details.own_scales,
                tuple(map(self._without_folders, self.notes)),
            ),
        )
