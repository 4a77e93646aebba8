"""Each archive's conventions, as data.

A new archive is one new file here: a list named ``ARCHIVES``, in the terms of `description`,
under a docstring that names the documents it was checked against. The first entry whose
signature a table has describes it.
"""

from importlib import import_module
from pkgutil import iter_modules

from .description import Archive

ARCHIVES: tuple[Archive, ...] = tuple(
    archive
    for module in iter_modules(__path__)
    for archive in getattr(import_module(f"{__name__}.{module.name}"), "ARCHIVES", ())
)
