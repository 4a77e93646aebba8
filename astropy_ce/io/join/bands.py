"""Which rows of a joined light curve share a band, and what each band is called.

The search gives each band its own level and amplitude, so a band is one survey's filter: ZTF's r
and ATLAS's o are two bands, and all the sectors of TESS are one.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...runtime.arrays import Floats, Ints
from .. import cells
from .part import Part

_NEGATIVE_SHARE = 0.01  # a flux with more of its values at or below zero has lost its true zero


@dataclass(eq=False)
class Piece:
    """One file's rows in one filter."""

    part: Part
    rows: Ints
    filter: str
    steps: tuple[tuple[float, float] | None, ...] = ()
    """What has been done to its values, as `OwnScale` holds it."""

    @property
    def time(self) -> Floats:
        return self.part.time[self.rows]

    @property
    def value(self) -> Floats:
        return self.part.value[self.rows]

    @property
    def is_whole_flux(self) -> bool:
        """Whether the values are fluxes with a true zero, whose ratios therefore have meaning."""
        star = self.part.star
        if star.y_kind != "flux" or star._details.subtracts_reference:
            return False
        return bool(np.quantile(self.value, _NEGATIVE_SHARE) > 0)

    def rescale(self, factor: float, shift: float = 0.0) -> None:
        self.part.value[self.rows] = self.value * factor + shift
        self.part.error[self.rows] *= abs(factor)
        self.steps += ((factor, shift),)


def group_into_bands(parts: Sequence[Part], is_one_file: bool = False) -> dict[str, list[Piece]]:
    """The pieces in each band, by the band's name. One file may have a part for each clock."""
    groups = defaultdict(list)
    for part in parts:
        for filter, rows in cells.groups(part.band).items():
            # Tables of no known archive are from one instrument if they have the same columns.
            is_known = part.survey or (filter and part.star.y_kind == "velocity")
            layout = () if is_known else (part.star._details.header, part.star.y_kind)
            groups[part.survey, filter, layout].append(Piece(part, rows, filter))
    bands = []
    for (survey, filter, _), pieces in groups.items():
        # With no filter named, files that cover the same dates are different filters, and each
        # file of velocities is an instrument.
        is_velocity = pieces[0].part.star.y_kind == "velocity"
        if survey or filter:
            bands.append(pieces)
        else:
            bands += [[piece] for piece in pieces] if is_velocity else _side_by_side(pieces)
    return dict(zip(_names(bands, is_one_file), bands, strict=True))


def _side_by_side(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """As few bands as will hold these files, with none that overlap in the same band."""
    bands: list[list[Piece]] = []
    for piece in sorted(pieces, key=lambda piece: piece.time.min()):
        free = [band for band in bands if band[-1].time.max() <= piece.time.min()]
        if free:
            max(free, key=len).append(piece)
        else:
            bands.append([piece])
    return sorted(bands, key=lambda band: pieces.index(band[0]))


def lacks_zero(band: Sequence[Piece]) -> bool:
    """Whether all its values are fluxes with no true zero, which say nothing of an amplitude."""
    return all(piece.part.star.y_kind == "flux" and not piece.is_whole_flux for piece in band)


def _names(bands: Sequence[Sequence[Piece]], is_one_file: bool) -> list[str]:
    """Each band's filter after its survey, or after its file if that is needed to tell it apart."""
    firsts = [pieces[0] for pieces in bands]
    n_uses = Counter(piece.filter for piece in firsts)
    names: list[str] = []
    for piece in firsts:
        owner = piece.part.survey or Path(piece.part.name).stem
        is_clear = n_uses[piece.filter] == 1 and (is_one_file or not piece.part.survey)
        name = piece.filter if piece.filter and is_clear else f"{owner} {piece.filter}".strip()
        names.append(name if name not in names else f"{name} ({len(names) + 1})")
    return names


def rename(bands: dict[str, list[Piece]]) -> None:
    """Write each band's name into its rows. A lone band that nothing names stays unnamed."""
    widest = np.array(list(bands)).dtype
    for part in {piece.part for pieces in bands.values() for piece in pieces}:
        part.band = part.band.astype(widest)
    for name, pieces in bands.items():
        for piece in pieces:
            is_unnamed = len(bands) == 1 and not (piece.filter or piece.part.survey)
            piece.part.band[piece.rows] = "" if is_unnamed else name
