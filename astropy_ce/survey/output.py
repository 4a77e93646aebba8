"""Where a batch's table goes, and how it is put in place when it is complete."""

import hashlib
import json
import os
import re
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ..runtime.outputs import Output
from .formats import CSV, format_of, sidecar_of
from .state import State

# An output of any release starts with these columns, or has this key in its metadata.
_SIGNATURE = re.compile(rb"\Aid,status,period_days,|resumed_from_versions")
_END_BYTES = 65_536  # the metadata are this near to one end of the file


class Destination:
    """The table that a batch writes, and the paths beside it that belong to the same run."""

    def __init__(self, path: str | os.PathLike[str], overwrite: bool) -> None:
        self.path, self.overwrite = Path(path).expanduser(), overwrite
        self._format = format_of(self.path)
        self.resume = self.path.with_name(f"{self.path.name}.resume")
        self._sidecars = [sidecar_of(self.path)] if self._format is CSV else []

    @property
    def earlier(self) -> list[Path]:
        """What an earlier run left under these names. Any other file there may be a light curve."""
        return [self.resume, *filter(_is_from_a_batch, [self.path, *self._sidecars])]

    def outputs(self, may_replace: bool) -> list[Output]:
        """The table, and then any file of its metadata."""
        return [
            Output(self.path, self.overwrite or may_replace),
            *(Output(path, self.overwrite or _is_from_a_batch(path)) for path in self._sidecars),
        ]

    def unpublished(self, state: State) -> list[Output]:
        """The `outputs`, which may replace a table that this run put there just before a kill."""
        digests = state.setting("published")
        return self.outputs(bool(digests) and self.path.exists() and _digest(self.path) in digests)

    def publish(self, state: State, meta: dict[str, Any], scratch: Path) -> None:
        """Write the state's rows. The table appears last, so that it has its metadata."""
        with ExitStack() as stack:
            draft, *sidecars = (
                stack.enter_context(output.writing(scratch)) for output in self.unpublished(state)
            )
            self._format.write(draft, state.rows, meta)
            for sidecar in sidecars:
                sidecar.write_text(json.dumps(meta, indent=2) + "\n", encoding="utf-8")
            state.remember(published=[_digest(draft), *(state.setting("published") or ())])


def _is_from_a_batch(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(_END_BYTES)
        file.seek(max(0, path.stat().st_size - _END_BYTES))
        return bool(_SIGNATURE.search(start + file.read()))


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
