"""Whatever the user passes as a light curve, checked and turned into plain sorted arrays."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.time import Time

from ..runtime.arrays import Bools, Floats, Ints
from ..search.data.curve import MIN_POINTS, Curve
from ..search.data.scatter import quantiles
from ..search.settings import check_choice
from .axis import TimeAxis, bare, days_in
from .dates import as_times
from .filters import wavelength_of
from .kind import Y_KINDS, guess_kind, is_calibrated
from .provenance import Provenance, time_system_of
from .time_checks import plausible, warn_if_rounded

if TYPE_CHECKING:
    from ..search.model.signal import Signal

# Values that span less than this share of their size are constant: float64, then float32.
_ROUNDING = (1e-11, 2e-6)
# Larger values are placeholders, and are treated as infinite: their squares would overflow.
_HUGE = 1e140
MAX_BANDS = 100  # Each band has its own level, amplitude and lag, whose cost grows as the cube.


@dataclass(frozen=True)
class Observations:
    curve: Curve
    axis: TimeAxis
    y_unit: Any
    has_units: bool
    """Whether any input had a unit, in which case `LombScargle` returns quantities."""
    n_dropped: int
    labels: np.ndarray | None
    """The names of the bands, sorted."""
    kind_is_guess: bool
    """Whether the values have no unit, and the user has not said what they are."""
    provenance: Provenance = field(default_factory=Provenance, kw_only=True)
    """The time system, the unit and the files, where they are known."""

    @property
    def y_kind(self) -> str:
        curve = self.curve
        return "velocity" if curve.is_velocity else "flux" if curve.is_flux else "magnitude"

    @property
    def value_unit(self) -> str:
        """That of a difference of values, as text. It is empty if it is not known."""
        own = getattr(self.y_unit, "function_unit", self.y_unit)
        return ("" if own is None else str(own)) or self.provenance.value_unit or ""

    def band_label(self, band: int) -> str:
        """Empty for a lone band that nothing names."""
        return (self.provenance.band or "") if self.labels is None else str(self.labels[band])

    def values(self, faintness: Floats) -> Any:
        """Values of ``curve.y`` as the user's own."""
        y = -faintness if self.curve.is_flux else faintness
        return u.Quantity(y, self.y_unit or u.one, subok=True) if self.has_units else y

    def band_model(self, signal: "Signal", days: Floats, band: int) -> Floats:
        """A signal's curve in one band. A band that was too short to search is level."""
        own = self.curve.y if self.curve.band is None else self.curve.y[self.curve.band == band]
        if band in signal.bands or not own.size:
            return signal.values(days, band)
        return np.full(np.shape(days), own.mean())

    def difference(self, size: Any) -> Any:
        """An amplitude or an error in the user's unit. That of a magnitude is a plain ``mag``."""
        unit = getattr(self.y_unit, "function_unit", self.y_unit)
        return size if unit is None else size * unit


def read_observations(
    t: Any,
    y: Any,
    dy: Any,
    bands: Any,
    groups: Any,
    y_kind: str | None,
    has_dips: bool,
    provenance: Provenance | None = None,
) -> Observations:
    """Rows without a finite time and value are dropped. No row is lost for its error.

    ``has_dips`` says that the curve is to be searched for transits.
    """
    check_choice("y_kind", y_kind, Y_KINDS)
    t = as_times(t)
    times, t_unit = (_julian_dates(t), u.day) if isinstance(t, Time) else bare("t", t)
    if bands is not None and np.ndim(bands) == 0:
        bands = np.full(times.shape, bands)
    values, y_unit = bare("y", y)
    errors, dy_unit = (None, None) if dy is None else bare("dy", dy)
    _check_shapes(times, values, errors, bands=bands, groups=groups)
    if errors is not None:
        errors = errors if dy_unit is y_unit else _in_unit_of_y(errors, dy_unit, y_unit)
        errors = errors if errors.size > 1 else np.broadcast_to(errors, values.shape)

    good = np.isfinite(times) & (values < _HUGE) & (values > -_HUGE)
    labels = band = None
    if bands is not None:
        labels, band = _numbered("bands", bands)
        _check_band_count(labels.size)
        good &= band >= 0
    rows = _enough(good)
    dated, day = isinstance(t, Time), days_in(t_unit)
    if dated and not good.all():
        t = t[rows]
    kept = plausible(times[rows], day, dated, t if dated else times[rows])
    if kept is not None:
        good[good] = kept
        rows, t = _enough(good), t[kept] if dated else t
    axis, days = _days(t, times[rows], t_unit)
    errors = None if errors is None else _usable(errors[rows])
    band = None if band is None else band[rows]
    group = None if groups is None else _within_bands(_numbered("groups", groups)[1][rows], band)
    curve = in_order(Curve(days, values[rows].copy(), errors, band, group=group))
    _check_variation(curve, getattr(y, "dtype", None))
    is_guess = y_kind is None and y_unit is None
    if is_guess:
        curve = _of_guessed_kind(curve, has_dips)
    else:
        unit = y_unit or (u.mag if y_kind == "magnitude" else None)
        curve = _of_kind(curve, y_kind or _kind_of(y_unit), unit)
    has_units = any(unit is not None for unit in (t_unit, y_unit, dy_unit))
    provenance = provenance or Provenance(time_system_of(axis.origin))
    if provenance.exposure:
        curve = replace(curve, stated_exposure=provenance.exposure * u.s.to(u.day))
    if provenance.without_zero:
        is_named = [True] if labels is None else np.isin(labels, provenance.without_zero)
        named = np.flatnonzero(is_named).tolist()
        curve = replace(curve, without_zero=(*curve.without_zero, *named))
    if labels is not None:
        curve = replace(curve, wavelengths=tuple(map(wavelength_of, labels.tolist())))
    dropped = good.size - days.size
    return Observations(
        _levelled(curve), axis, y_unit, has_units, dropped, labels, is_guess, provenance=provenance
    )


def with_dips(data: Observations) -> Observations:
    """The data, with the kind of bare values judged again now that transits are expected."""
    if not data.kind_is_guess:
        return data
    curve = data.curve
    if curve.offsets is not None:
        from ..search.model.offsets import with_offsets

        curve = replace(with_offsets(curve, 0 * curve.offsets), offsets=None)
    as_given = replace(curve, y=-curve.y, is_flux=False) if curve.is_flux else curve
    judged = _of_guessed_kind(in_order(as_given), has_dips=True)
    return data if judged.is_flux == curve.is_flux else replace(data, curve=_levelled(judged))


def _levelled(curve: Curve) -> Curve:
    if curve.group is None:  # and then nothing that is compiled need be loaded
        return curve
    from ..search.model.offsets import levelled

    return levelled(curve)


def _within_bands(group: Ints, band: Ints | None) -> Ints | None:
    """Groups that each lie in one band, numbered band by band. None if no band has two."""
    pairs = group + 1 + (0 if band is None else band * (group.max() + 2))
    distinct, number = np.unique(pairs, return_inverse=True)
    return number if distinct.size > (1 if band is None else np.unique(band).size) else None


def _check_band_count(count: int) -> None:
    if count > MAX_BANDS:
        raise ValueError(
            f"there are {count:,} bands, above the limit of {MAX_BANDS}. If they are files, nights "
            "or cameras that share a filter, pass them as groups; otherwise check the band column"
        )


def _of_guessed_kind(curve: Curve, has_dips: bool) -> Curve:
    """Bare magnitudes have a known scale only if they look like a star's."""
    return _of_kind(curve, guess_kind(curve, has_dips), u.mag if is_calibrated(curve) else None)


def _of_kind(curve: Curve, kind: str, unit: Any) -> Curve:
    """A curve of the user's own values, as one that grows with faintness."""
    if kind == "flux":
        curve = in_order(replace(curve, y=-curve.y, is_flux=True))
        faintest = {n: quantiles(curve.y[rows], [0.99])[0] for n, rows in curve.bands.items()}
        curve = replace(curve, without_zero=tuple(n for n, y in faintest.items() if y >= 0))
    curve = replace(curve, is_velocity=kind == "velocity")
    return replace(curve, magnitudes=_in_magnitudes(curve, unit))


def band_name(label: Any) -> Any:
    """FITS gives text as bytes, padded with spaces."""
    return label.decode(errors="backslashreplace").rstrip() if isinstance(label, bytes) else label


def _enough(good: Bools) -> Bools | slice:
    count = np.count_nonzero(good)
    if count < MIN_POINTS:
        raise ValueError(
            f"too few points: {count} of {good.size} have a finite time and value, and a "
            f"period needs at least {MIN_POINTS}. Pass a longer light curve"
        )
    return slice(None) if count == good.size else good


def _check_shapes(t: Floats, y: Floats, dy: Floats | None, **labels: Any) -> None:
    shapes = {"t": t.shape, "y": y.shape}
    if dy is not None and dy.shape not in ((), (1,)):
        shapes["dy"] = dy.shape
    shapes |= {name: np.shape(each) for name, each in labels.items() if each is not None}
    if t.ndim != 1 or len(set(shapes.values())) > 1:
        found = ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items())
        raise ValueError(f"inputs must be 1-dimensional and of the same length, but {found}")


def _in_unit_of_y(dy: Floats, unit: Any, y_unit: Any) -> Floats:
    """The error of a logarithmic value is a plain number of magnitudes."""
    unit, y_unit = (getattr(x, "function_unit", x) or u.one for x in (unit, y_unit))
    if not unit.is_equivalent(y_unit) and np.isfinite(dy).any():
        raise ValueError(
            f"Units of dy not equivalent to units of y: dy is in '{unit}' and y in '{y_unit}'. "
            "Give both the same unit"
        )
    return unit.to(y_unit, dy) if unit != y_unit and unit.is_equivalent(y_unit) else dy


def _kind_of(unit: Any) -> str:
    """What values in this unit are, if the user does not say."""
    if _is_magnitude(unit):
        return "magnitude"
    return "velocity" if unit.is_equivalent(u.m / u.s) else "flux"


def _is_magnitude(unit: Any) -> bool:
    return bool(getattr(unit, "function_unit", unit).is_equivalent(u.mag))


def _in_magnitudes(curve: Curve, unit: Any) -> float:
    if curve.is_flux:
        # A flux that reaches zero has lost its level, and each band has its own.
        faint, middle = -quantiles(curve.y, [0.99, 0.5]) * (curve.band is None)
        return float(2.5 / np.log(10) / middle) if faint > 0 else 0.0
    has_scale = not curve.is_velocity and unit is not None and _is_magnitude(unit)
    return getattr(unit, "function_unit", unit).to(u.mag) if has_scale else 0.0


def _numbered(what: str, given: Any) -> tuple[np.ndarray, np.ndarray]:
    """The sorted names, and each row's place among them: -1 where it has none."""
    names = np.asarray(getattr(given, "unmasked", given))
    mask = getattr(given, "mask", False)
    missing = np.zeros(names.shape, bool) | (False if callable(mask) else mask)
    if names.dtype.kind in "fO":
        from pandas import isna

        missing |= isna(names)
    if names.dtype.kind == "O":
        names = np.frompyfunc(band_name, 1, 1)(names)
    number = np.full(names.shape, -1, np.intp)
    try:
        labels, number[~missing] = np.unique(names[~missing], return_inverse=True)
    except TypeError:
        raise ValueError(f"{what} must be all text or all numbers") from None
    if labels.dtype.kind == "S":
        labels, merged = np.unique([band_name(label) for label in labels], return_inverse=True)
        number[~missing] = merged[number[~missing]]
    return labels, number


def _julian_dates(t: Time) -> Floats:
    """To 40 microseconds, and as MJD if that is how they were given."""
    return bare("t", t.jd1)[0] - 2_400_000.5 * (t.format == "mjd") + bare("t", t.jd2)[0]


def _days(t: Any, times: Floats, unit: Any) -> tuple[TimeAxis, Floats]:
    """``times`` are the rows to use, and so is ``t`` if it is a `Time`."""
    marks = np.array([0, times.argmin(), times.argmax()])
    if isinstance(t, Time):
        if t.format in ("jd", "mjd"):
            warn_if_rounded(times, 1.0, False)
        landmarks = t[marks]
        landmarks = getattr(landmarks, "unmasked", landmarks)
        axis = TimeAxis(landmarks[1], unit, landmarks)
        return axis, axis.read_times(t)
    axis = TimeAxis(
        float(times[marks[1]]), None if unit is None or unit == u.one else unit, times[marks]
    )
    warn_if_rounded(times, axis.days, _is_narrow(getattr(t, "dtype", None)))
    days = times - axis.origin
    days *= axis.days
    return axis, days


def _is_narrow(dtype: Any) -> bool:
    return getattr(dtype, "kind", "") == "f" and dtype.itemsize < 8


def _usable(dy: Floats) -> Floats | None:
    """Errors that are missing, zero or negative become the median of the others."""
    known = (dy > 0) & (dy < _HUGE)
    if known.all():
        return dy.copy()
    return np.where(known, dy, np.median(dy[known])) if known.any() else None


def in_order(curve: Curve) -> Curve:
    """In order of time, and in an order that the input's cannot affect where times are tied."""
    if (curve.t[1:] > curve.t[:-1]).all():
        return curve
    curve = curve.select(np.argsort(curve.t))
    if (curve.t[1:] > curve.t[:-1]).all():
        return curve
    keys = [key for key in (curve.group, curve.dy, curve.y, curve.band, curve.t) if key is not None]
    return curve.select(np.lexsort(keys))


def _check_variation(curve: Curve, dtype: Any) -> None:
    if curve.baseline == 0:
        raise ValueError("every time is the same, so there is no period: check the time column")
    rounding = _ROUNDING[_is_narrow(dtype)]
    for rows in curve.members:
        low, high = curve.y[rows].min(), curve.y[rows].max()
        if high - low > max(rounding * max(-low, high), 1 / _HUGE):
            return
    raise ValueError(
        "y is constant, or constant but for rounding, so it has no period: check the column"
    )
