"""A cache of compiled functions, in the user's cache folder.

Compiling the search takes many seconds, so each function's machine code is kept on disk. numba
has a cache of its own, which this replaces for three reasons: it lies beside the package and so
outlives an uninstall, it misses edits to the files that a function calls into, and it raises an
error if it is damaged.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, config, serialize
from numba.misc.appdirs import user_cache_dir

from .progress import announce_compiling

# numba's settings that change the machine code. Code that was built with Intel's vector library
# (SVML) calls into it, and crashes a process that has not loaded it.
_CODE_SETTINGS = (
    *("USING_SVML", "DISABLE_INTEL_SVML", "ENABLE_AVX", "LOOP_VECTORIZE", "SLP_VECTORIZE"),
    *("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT", "DEBUG_NRT", "NRT_STATS"),
)
# Compiled code sees only a module's globals, so imports inside functions do not count.
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


class CodeCache(caching.NullCache):
    """One file for each signature of a function.

    A file starts with a checksum of its contents, the function's sources and the libraries'
    versions. If that does not match, or the file cannot be read, the function is compiled again.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        self._source = Path(function.__code__.co_filename)
        self._function = function
        self._digest = None
        # Read now, since the files may change between this import and the first call.
        with contextlib.suppress(OSError):
            self._digest = _source_digest(self._source)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        with contextlib.suppress(Exception):
            checksum, code = self._file(sig, target_context).read_bytes().split(b"\n", 1)
            if checksum == self._checksum(code):
                return compiler.CompileResult._rebuild(target_context, *pickle.loads(code))
        announce_compiling()
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # addresses that hold for this process alone
            return
        with contextlib.suppress(Exception):
            file, code = self._file(sig, cres.target_context), serialize.dumps(cres._reduce())
            file.parent.mkdir(parents=True, exist_ok=True)
            draft = file.with_suffix(f".{uuid.uuid4().hex}")
            try:
                draft.write_bytes(self._checksum(code) + b"\n" + code)
                draft.replace(file)
            finally:
                draft.unlink(missing_ok=True)

    def _checksum(self, code: bytes) -> bytes:
        if self._digest is None:
            raise OSError("without the sources, stale code cannot be told from fresh")
        versions = (
            f"{numba.__version__} {llvmlite.__version__} {np.__version__} {sys.version}".encode()
        )
        # numba's own key has the function's bytecode and the values that it closes over.
        closure = [cell.cell_contents for cell in self._function.__closure__ or ()]
        function = self._function.__code__.co_code + serialize.dumps(closure)
        return hashlib.sha256(self._digest + versions + function + code).hexdigest().encode()

    def _file(self, sig: Any, context: Any) -> Path:
        """Each installation, processor and setting has a file, which an upgrade overwrites."""
        switches = [getattr(config, name, None) for name in _CODE_SETTINGS]
        key = repr((str(self._source), sys.prefix, sig, context.codegen().magic_tuple(), switches))
        return _folder() / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:20]}.code"


def _folder() -> Path:
    if chosen := config.CACHE_DIR:  # type: ignore[attr-defined]
        return Path(chosen, "astropy_ce")
    folder = Path(user_cache_dir("astropy_ce", appauthor=False))
    if not folder.is_absolute():  # XDG_CACHE_HOME is empty, or the user has no home
        return Path.home() / ".cache" / "astropy_ce"
    return folder


def _source_digest(source: Path) -> bytes:
    """A digest of a file and of all that it imports from the package, however indirectly."""
    digests, waiting = {}, [source]
    while waiting:
        file = waiting.pop()
        if file not in digests:
            status = os.stat(file)
            digests[file], imported = _read(file, status.st_mtime_ns, status.st_size)
            waiting += imported
    return b"".join(digests.values())


@functools.cache
def _read(file: Path, *_stamp: int) -> tuple[bytes, list[Path]]:
    """A file's digest, and the files that it imports."""
    text = file.read_bytes()
    modules = []
    for dots, module, names in _RELATIVE_IMPORT.findall(text.decode(errors="replace")):
        base = file.parents[len(dots) - 1].joinpath(*module.split("."))
        modules += [base, *(base / name for name in re.findall(r"\w+", names))]
    files = (path for base in modules for path in (base.with_suffix(".py"), base / "__init__.py"))
    return hashlib.sha256(text).digest(), [path for path in files if path.is_file()]
