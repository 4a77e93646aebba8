"""The terms of the choice: named, bounded functions of what was measured of a fit.

A hypothesis's log odds is their weighted sum. The first group is the evidence and the next two are
the prior. The rest are a correction, for what the likelihood does not know about stars. A term
stays only if the search does worse without it on objects that were left out of the fit.
"""

from . import cadence, doubling, evidence, prior, shape
from .term import Term

TERMS: list[Term] = [*evidence.GROUP, *prior.GROUP, *cadence.GROUP, *shape.GROUP, *doubling.GROUP]

__all__ = ["TERMS", "Term"]
