"""The values of several files, brought to one unit.

The values come in as each file has them. They go out as magnitudes if any file has those, and
otherwise as fluxes or velocities. Each sector of a mission has its own aperture, so its unit is
its own median flux. Any offsets that remain between files are left to the search.

A flux F becomes the magnitude -2.5 log10(F). A difference D from a reference image first becomes
F = F0 + D - median(D), where F0 is the flux of the star's magnitude in the other bands. Where F0 is
not known, or F comes near zero, D is only scaled linearly.
"""

from collections.abc import Sequence

import astropy.units as u
import numpy as np

from ...inputs.kind import CALIBRATED
from ...inputs.provenance import OwnScale
from ..rows.fluxes import MAGNITUDES_PER_FLUX, microjanskys
from .bands import Piece

_FAINTEST = 0.01  # share of the median flux: fainter values are raised to it, to have a logarithm
# A share of F0: if 1% of the fluxes are fainter, F0 is too uncertain for a logarithm.
_SAFE_FLUX = 0.2


def put_on_one_scale(bands: dict[str, list[Piece]], notes: list[str]) -> tuple[str, str | None]:
    """Convert the values of every piece, and return their kind and their unit."""
    pieces = [piece for band in bands.values() for piece in band]
    kinds = {piece.part.star.y_kind: piece.part.name for piece in pieces}
    if "velocity" in kinds and len(kinds) > 1:
        other = next(name for kind, name in kinds.items() if kind != "velocity")
        raise ValueError(
            f"{kinds['velocity']} holds radial velocities and {other} holds photometry, whose "
            "curves differ in shape; search them one after the other"
        )
    if "velocity" in kinds:
        return "velocity", _in_one_unit(pieces, notes)
    for name, band in bands.items():  # a user may have subtracted the mean from some sectors
        fluxes = [piece for piece in band if piece.part.star.y_kind == "flux"]
        with_zero = [piece for piece in fluxes if piece.is_whole_flux]
        for piece in (piece for piece in fluxes if with_zero and piece not in with_zero):
            _match_differences({piece.part.name: [piece]}, {name: with_zero}, 1, notes)
    for name, band in bands.items():
        _match_sectors(name, band, notes)
    if "magnitude" in kinds:
        _in_magnitudes(bands, notes)
        return "magnitude", "mag"
    whole = {name: band for name, band in bands.items() if all(p.is_whole_flux for p in band)}
    unit = None if whole else _in_one_unit(pieces, notes)
    for band in whole.values():
        _rescale(band, 1 / _median(band))
    if whole:
        _match_differences({k: v for k, v in bands.items() if k not in whole}, whole, 1, notes)
    return "flux", "of the median flux" if whole else unit


def own_scales(bands: dict[str, list[Piece]]) -> dict[str, OwnScale]:
    """The scale that each converted band had: that of its magnitudes, or of its largest file."""
    scales = {}
    for band in bands.values():
        piece = max(band, key=lambda p: (p.part.star.y_kind == "magnitude", len(p.rows)))
        if piece.steps:
            name = str(piece.part.band[piece.rows[0]])
            scales[name] = OwnScale(piece.part.star.unit, piece.steps)
    return scales


def _match_sectors(name: str, band: Sequence[Piece], notes: list[str]) -> None:
    """Give each sector of a mission the median of the largest."""
    if len(band) == 1 or band[0].part.mission is None:
        return
    common = _median([max(band, key=lambda piece: len(piece.rows))])
    for piece in band:
        if piece.is_whole_flux and common > 0:
            piece.rescale(common / _median([piece]))
        else:
            piece.rescale(1.0, common - _median([piece]))
    notes.append(f"each file of {name} is moved from its own median to a common one")


def _in_one_unit(pieces: Sequence[Piece], notes: list[str]) -> str | None:
    """Convert the pieces to the first unit that is stated, if all can be."""
    stated = [piece.part.star.unit for piece in pieces]
    units = [u.Unit(text or "", parse_strict="silent") for text in stated]
    if len(set(stated)) == 1:
        return stated[0]
    if not all(unit.is_equivalent(units[0]) for unit in units):
        notes.append("the files do not all give a unit, so their values are taken to be in one")
        return None
    for piece, unit in zip(pieces, units, strict=True):
        piece.rescale(unit.to(units[0]))
    return stated[0]


def _in_magnitudes(bands: dict[str, list[Piece]], notes: list[str]) -> None:
    native, differences = {}, {}
    for name, band in bands.items():
        for piece in band:
            if piece.part.star.unit == "mmag":
                piece.rescale(1e-3)
        fluxes = [piece for piece in band if piece.part.star.y_kind == "flux"]
        if not fluxes:
            native[name] = band
        elif all(piece.is_whole_flux for piece in fluxes):
            _take_logarithms(fluxes)
            notes.append(f"the fluxes of {name} are converted to magnitudes")
        elif len(fluxes) == len(band):
            differences[name] = band
        else:  # a band that is partly in magnitudes gives the scale to its own differences
            _match_differences(
                {name: fluxes}, {name: [p for p in band if p not in fluxes]}, -1, notes
            )
    measured = native or {name: band for name, band in bands.items() if name not in differences}
    level = _median(next(iter(measured.values())))
    for name in bands.keys() - measured.keys() - differences.keys():
        _rescale(bands[name], 1.0, level - _median(bands[name]))
    _match_differences(differences, measured, -1, notes)


def _take_logarithms(pieces: Sequence[Piece]) -> None:
    for piece in pieces:
        flux = np.maximum(piece.value, _FAINTEST * np.median(piece.value))
        piece.part.value[piece.rows] = -2.5 * np.log10(flux)
        piece.part.error[piece.rows] *= MAGNITUDES_PER_FLUX / flux
        piece.steps += (None,)


def _match_differences(
    differences: dict[str, list[Piece]], others: dict[str, list[Piece]], sign: int, notes: list[str]
) -> None:
    """Give fluxes that have no true zero the level and about the size of the other bands.

    ``sign`` is -1 if those are magnitudes. The size matters only to the plot and to the reported
    amplitude, since the search fits each band's own.
    """
    model = max(others.values(), key=lambda band: sum(len(piece.rows) for piece in band))
    level = _median(model)
    for name, band in differences.items():
        unit = u.Unit(band[0].part.star.unit or "", parse_strict="silent")
        if sign < 0 and unit.is_equivalent(u.uJy) and CALIBRATED[0] < level < CALIBRATED[1]:
            whole_flux = float(microjanskys(np.array(level))) / unit.to(u.uJy)
            _rescale(band, 1 / whole_flux, 1 - _median(band) / whole_flux)
            if min(np.percentile(piece.value, 1) for piece in band) > _SAFE_FLUX:
                _take_logarithms(band)
            else:
                _rescale(band, -MAGNITUDES_PER_FLUX)
        else:
            _rescale(band, sign * (_spread(model) or 1.0) / (_spread(band) or 1.0))
        _rescale(band, 1.0, level - _median(band))
        notes.append(
            f"{name} has fluxes with no true zero. They are scaled to the other bands, so its "
            "amplitude and depths are only approximate"
        )


def _rescale(band: Sequence[Piece], factor: float, shift: float = 0.0) -> None:
    for piece in band:
        piece.rescale(factor, shift)


def _median(band: Sequence[Piece]) -> float:
    return float(np.median(np.concatenate([piece.value for piece in band])))


def _spread(band: Sequence[Piece]) -> float:
    return float(np.ptp(np.quantile(np.concatenate([p.value for p in band]), [0.05, 0.95])))
