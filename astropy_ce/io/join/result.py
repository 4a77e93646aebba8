"""The parts of a joined light curve, put end to end as one `Photometry` with its account."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import astropy.units as u
import numpy as np

from ...inputs.provenance import Sources
from ..photometry import Details, FileAccount, Photometry
from .part import Part


def joined(parts: Sequence[Part], kind: str, details: Details, notes: list[str]) -> Photometry:
    time, value, error, band = (
        np.concatenate([getattr(part, key) for part in parts])
        for key in ("time", "value", "error", "band")
    )
    accounts = tuple(map(_account, parts))
    n_bands = len({name for account in accounts for name in account.bands})
    file = np.repeat(np.arange(len(parts)), [len(part.time) for part in parts])
    sources = Sources(tuple(_short_names(parts)), time, band if n_bands > 1 else None, file)
    group = None
    if sum(max(len(each.bands), 1) for each in accounts if each.n_points) > max(n_bands, 1):
        notes.append("each file may have its own zero point, which is fitted with the star")
        group = _groups(parts)
    elif any(part.star.group is not None for part in parts):
        group = _groups(parts)
    stars = [part.star for part in parts]
    return Photometry(
        time=time << u.day,
        value=value,
        error=error if np.isfinite(error).any() else None,
        band=band if n_bands else None,
        y_kind=kind,
        columns={role: _each([s.columns[role] for s in stars]) for role in stars[0].columns},
        dropped=dict(sum((part.dropped for part in parts), Counter())),
        archive=_each([star.archive for star in stars]),
        id=next((star.id for star in stars if star.id), None),
        notes=tuple(dict.fromkeys(notes)),
        group=group,
        files=accounts,
        _details=replace(
            details, sources=sources, exposure=min(s._details.exposure for s in stars)
        ),
    )


def _groups(parts: Sequence[Part]) -> np.ndarray:
    """The number of each row's file, and then any group that it has within that file."""
    labels = [np.char.add(f"{number} ", part.group) for number, part in enumerate(parts, 1)]
    return np.char.strip(np.concatenate(labels))


def _short_names(parts: Sequence[Part]) -> list[str]:
    """The files' names without their folders, if that tells them apart."""
    short = [Path(part.name).name for part in parts]
    return short if len(set(short)) == len(short) else [part.name for part in parts]


def _each(names: Sequence[str | None]) -> str | None:
    return ", ".join(dict.fromkeys(filter(None, names))) or None


def _account(part: Part) -> FileAccount:
    star = part.star
    return FileAccount(
        file=part.name,
        archive=star.archive,
        columns=dict(star.columns),
        y_kind=star.y_kind,
        time_system=star.time_system,
        time_zero=star.time_zero,
        bands=tuple(filter(None, np.unique(part.band).tolist())),
        n_points=len(part.time),
        dropped=dict(part.dropped),
    )
