"""The parts of a joined light curve, put end to end as one `Photometry` with its account."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import astropy.units as u
import numpy as np

from ...inputs.provenance import Sources
from ..photometry import Details, FileAccount, Photometry
from . import bands
from .part import Part


def joined(
    parts: Sequence[Part],
    grouped: dict[str, list[bands.Piece]],
    kind: str,
    details: Details,
    notes: list[str],
) -> Photometry:
    names = np.array(list(grouped))
    numbers = {part: np.zeros(len(part.time), dtype=np.intp) for part in parts}
    for number, pieces in enumerate(grouped.values()):
        for piece in pieces:
            numbers[piece.part][piece.rows] = number
    time, value, error = (
        np.concatenate([getattr(part, key) for part in parts]) for key in ("time", "value", "error")
    )
    band = names[np.concatenate(list(numbers.values()))]
    file = np.repeat(np.arange(len(parts)), [len(part.time) for part in parts])
    sources = Sources(tuple(_short_names(parts)), time, band if len(names) > 1 else None, file)
    stars = [part.star for part in parts]
    return Photometry(
        time=time << u.day,
        value=value,
        error=error if np.isfinite(error).any() else None,
        band=band,
        y_kind=kind,
        columns={role: _each([s.columns[role] for s in stars]) for role in stars[0].columns},
        dropped=dict(sum((part.dropped for part in parts), Counter())),
        archive=_each([star.archive for star in stars]),
        id=next((star.id for star in stars if star.id), None),
        notes=tuple(dict.fromkeys(notes)),
        files=tuple(_account(part, names[np.unique(numbers[part])].tolist()) for part in parts),
        _details=replace(details, sources=sources),
    )


def _short_names(parts: Sequence[Part]) -> list[str]:
    """The files' names without their folders, if that tells them apart."""
    short = [Path(part.name).name for part in parts]
    return short if len(set(short)) == len(short) else [part.name for part in parts]


def _each(names: Sequence[str | None]) -> str | None:
    return ", ".join(dict.fromkeys(filter(None, names))) or None


def _account(part: Part, band_names: list[str]) -> FileAccount:
    star = part.star
    return FileAccount(
        file=part.name,
        archive=star.archive,
        columns=dict(star.columns),
        y_kind=star.y_kind,
        time_system=star.time_system,
        time_zero=star.time_zero,
        bands=tuple(band_names),
        n_points=len(part.time),
        dropped=dict(part.dropped),
    )
