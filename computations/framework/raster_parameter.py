"""What the parameters for a DEM and for a geoid grid share."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ...geodesy.errors import InputError
from ...geodesy.terrain.rasters import Raster, open_raster
from .job import Parameter

Grid = TypeVar("Grid")


@dataclass(frozen=True)
class DemSource:
    """A raster that is yet to be opened. `raster` and `voids` take the number of a band.

    `crs` replaces the raster's own, and `voids` are ranges of heights to ignore. `z_factor`, `z_offset` and
    `band` are the layer's elevation settings.
    """

    title: str
    raster: Callable[[int], Raster]
    crs: str | None = None
    voids: Callable[[int], Sequence[tuple[float, float]]] = lambda band: ()
    z_factor: float | None = None
    z_offset: float = 0.0
    band: int | None = None


class RasterInput(Parameter[Grid]):
    """A raster, given as a file, as a layer, or as a grid of its `kind` that is open already."""

    is_data = True
    kind: type

    def check(self, given: Any) -> Any:
        if isinstance(given, (self.kind, DemSource)):
            return given
        if isinstance(given, (str, os.PathLike)):
            return DemSource(Path(given).stem, partial(open_raster, os.fspath(given)))
        remedy = f"Give the path of a raster, or a {self.kind.__name__}."
        raise InputError(f"{self.name} is a {type(given).__name__}. {remedy}")
