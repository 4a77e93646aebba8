"""Finding the Parquet files of a HATS catalogue.

HATS is the layout in which LSDB and the Rubin Observatory split a catalogue by position on the sky.
A folder comes in, and the paths of the files that hold its stars go out.
"""

import re
from pathlib import Path

_PROPERTIES = ("hats.properties", "properties")
_TYPE = re.compile(r"^dataproduct_type\s*=\s*(\w+)", re.MULTILINE)


def partitions(folder: str | Path) -> list[Path] | None:
    """The Parquet files of a catalogue or a collection, or None if the folder is neither.

    Margins repeat the stars of a catalogue, and indexes hold none, so they have no partitions.
    """
    folder = Path(folder)
    if (folder / "collection.properties").is_file():
        return [path for child in sorted(folder.iterdir()) for path in _of_catalogue(child) or ()]
    return _of_catalogue(folder)


def _of_catalogue(folder: Path) -> list[Path] | None:
    for properties in filter(Path.is_file, (folder / name for name in _PROPERTIES)):
        if kind := _TYPE.search(properties.read_text(errors="replace")):
            if kind[1] not in ("object", "source"):
                return []
            pixels = sorted(folder.glob("dataset/Norder=*/Dir=*/Npix=*"))
            return [
                path
                for p in pixels
                for path in (sorted(p.glob("*.parquet")) if p.is_dir() else [p])
            ]
    return None


def is_partition(path: str) -> bool:
    """Whether a file lies where a catalogue keeps its partitions."""
    return bool(re.search(r"/Norder=\d+/Dir=\d+/Npix=\d+", Path(path).absolute().as_posix()))
