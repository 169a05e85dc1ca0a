"""Every computation. Each subject lists its own modules."""

from __future__ import annotations

from . import data, epochs, field, geoid, heighting, levelling, planning, terrain
from .framework.declaration import Computation, catalogue_of

_DECLARED: list[Computation] = [
    module.COMPUTATION
    for subject in (data, epochs, field, geoid, heighting, levelling, planning, terrain)
    for module in subject.MODULES
]
COMPUTATIONS = {declared.id: declared for declared in sorted(_DECLARED, key=lambda declared: declared.id)}
CATALOGUE = catalogue_of(list(COMPUTATIONS.values()))
