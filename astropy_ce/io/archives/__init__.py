"""Each archive's conventions, as data.

A new archive is one new file here: a list named ``ARCHIVES``, in the terms of `description`,
under a docstring that names the documents it was checked against. The first entry whose
signature a table has describes it.
"""

from importlib import import_module
from pkgutil import iter_modules

from .description import Archive


def load_archives() -> tuple[Archive, ...]:
    """The archives of every module in this folder, in the order of the modules' names."""
    modules = (import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__))
    return tuple(archive for module in modules for archive in getattr(module, "ARCHIVES", ()))


ARCHIVES = load_archives()
