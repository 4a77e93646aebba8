"""The one writer of users' files: tables, pages and plots.

An `Output` is checked before any search starts. It never replaces an input, and replaces another
table only when told to. It is written as a draft and then renamed, so it is whole or absent.
"""

import os
import shutil
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self


@dataclass(frozen=True)
class Output:
    """A file to write. Made directly, it is a table."""

    path: Path
    may_replace: bool = False

    @classmethod
    def page(cls, path: str | os.PathLike[str]) -> Self:
        """A web page. Its extension shows that any file of that name is only an earlier page."""
        return cls(_ending_in(path, (".html", ".htm"), "a page", ".html"), may_replace=True)

    @classmethod
    def plot(cls, path: str | os.PathLike[str]) -> Self:
        """A picture, which like a page may replace an earlier one."""
        from matplotlib.backend_bases import FigureCanvasBase

        # A camera's images are called .raw too.
        known = [f".{name}" for name in FigureCanvasBase.get_supported_filetypes() if name != "raw"]
        return cls(_ending_in(path, known, "a plot", ".png, .pdf or .svg"), may_replace=True)

    def check(self) -> None:
        """Refuse a name that cannot be written, or whose file must be kept."""
        path = self.path
        if not path.parent.is_dir():
            raise FileNotFoundError(f"{path}: the folder {path.parent} does not exist")
        if path.exists() and not path.is_file():
            raise ValueError(f"{path} is a folder or a device: give the name of a file")
        if os.path.lexists(path) and not self.may_replace:
            raise FileExistsError(
                f"{path} exists: choose another output, or replace it with --overwrite "
                "(in Python, overwrite=True)"
            )

    @contextmanager
    def writing(self, scratch: Path | None = None) -> Iterator[Path]:
        """Give a draft to write, and put it in place unless that fails.

        The draft has the output's name. It lies in ``scratch``, which must be on the same disk,
        or else in a hidden folder beside the output.
        """
        try:
            with TemporaryDirectory(prefix=".draft-", dir=scratch or self.path.parent) as folder:
                draft = Path(folder, self.path.name)
                yield draft
                with draft.open("rb+") as file:
                    os.fsync(file.fileno())
                self.check()  # a file of this name may have appeared during the search
                if self.path.exists():
                    shutil.copymode(self.path, draft)
                draft.replace(self.path)
        except OSError as error:
            if error.errno is None:
                raise
            raise OSError(error.errno, error.strerror, str(self.path)) from error

    def write_text(self, text: str) -> None:
        with self.writing() as draft:
            draft.write_bytes(text.encode())


def check_outputs(outputs: Sequence[Output], inputs: Collection[str]) -> None:
    """Refuse, before the search, any output that would fail or would cost the user a file."""
    # Letter case is ignored, as the disks of macOS and Windows ignore it.
    places = [os.path.realpath(output.path).casefold() for output in outputs]
    for output, place in zip(outputs, places, strict=True):
        if places.count(place) > 1:
            raise ValueError(f"{output.path} is the name of two outputs: give each its own")
        if output.path.exists() and any(map(output.path.samefile, filter(os.path.exists, inputs))):
            raise ValueError(
                f"{output.path} is both an input and the output, which would overwrite the light "
                "curve: choose another output"
            )
    for output in outputs:
        output.check()


def encodable(name: str) -> str:
    """A file's name as valid Unicode, which it need not be on the disk."""
    return name.encode(errors="backslashreplace").decode()


def printable(text: str) -> str:
    """One line of text, without any control characters quoted from a file."""
    return "".join(character if character.isprintable() else " " for character in encodable(text))


def _ending_in(name: str | os.PathLike[str], known: Collection[str], what: str, usual: str) -> Path:
    path = Path(name).expanduser()
    if path.suffix.lower() not in known:
        raise ValueError(f"{path} is no name for {what}: end the name with a format, as in {usual}")
    return path
