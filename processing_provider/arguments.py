"""Takes each parameter's value from a call, as something that any thread may use.

This happens in the thread that the layers live in. The values are checked later, by the computation.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import singledispatch
from pathlib import Path
from typing import Any

from qgis.core import QgsRasterLayer

from ..computations.framework.dem_parameter import Band, DemList
from ..computations.framework.file_parameters import FileList, Files, files_in
from ..computations.framework.job import Parameter
from ..computations.framework.parameters import Crs, File, Switch
from ..computations.framework.raster_parameter import DemSource, RasterInput
from ..computations.framework.repeating import Origin
from ..computations.framework.table_parameters import TableInput
from ..geodesy.errors import InputError
from .call import Call, readable
from .layers import LayerSource
from .rasters import dem_source
from .saving.places import Claim, Place
from .transformations import routed_crs
from .vertical_crs import with_heights
from .zipped_tiles import zipped_raster


@dataclass(frozen=True)
class Argument:
    """Holds a parameter's value, the `place` that it reads, and whether it reads all of that."""

    value: Any
    place: Place | None = None
    is_whole: bool = True
    more_places: tuple[Place, ...] = ()


@dataclass
class Arguments:
    """Holds the values by the parameters' names, their files, and the places that no output may replace."""

    given: dict[str, Any] = field(default_factory=dict)
    claims: list[Claim] = field(default_factory=list)
    origins: dict[str, Origin] = field(default_factory=dict)

    @classmethod
    def of(cls, parameters: Iterable[Parameter[Any]], call: Call) -> Arguments:
        """Take the value of each parameter that the call sets."""
        arguments = cls()
        for parameter in (parameter for parameter in parameters if call.is_set(parameter.name)):
            argument = take(parameter, call)
            arguments.given[parameter.name] = argument.value
            if argument.place is not None:
                arguments.claims.append(Claim(parameter.name, argument.place, argument.is_whole))
            arguments.claims += [Claim(parameter.name, place) for place in argument.more_places]
            arguments.origins[parameter.name] = _origin(argument)
        return arguments

    def close(self, names: Iterable[str]) -> None:
        """Let go of the files of these tables once they are read, so that Windows can replace them."""
        for name in names:
            if isinstance(source := self.given.get(name), LayerSource):
                source.close()


def _origin(argument: Argument) -> Origin:
    """Return the files that an argument reads, and whether they alone would repeat the run.

    A table on a server has no address here, since that might hold a password.
    """
    places = [argument.place] if argument.place else argument.more_places
    addresses = tuple(
        f"{place.path.absolute()}|layername={place.table}" if place.table else str(place.path.absolute())
        for place in places
        if place.path
    )
    source = argument.value
    is_changed = isinstance(source, LayerSource) and bool(source.is_edited or source.encoding)
    is_shifted = isinstance(source, DemSource) and source.z_offset != 0
    return Origin(addresses, argument.is_whole and not (is_changed or is_shifted))


@singledispatch
def take(parameter: Parameter[Any], call: Call) -> Argument:
    """Take a parameter's value from the call.

    By default it is taken as text, because QGIS silently puts the default for a number or choice that it
    cannot read.
    """
    return Argument(call.get("String", parameter.name) or None)


@take.register
def _switch(parameter: Switch, call: Call) -> Argument:
    return Argument(call.get("Bool", parameter.name))


@take.register
def _crs(parameter: Crs, call: Call) -> Argument:
    crs = routed_crs(call.get("Crs", parameter.name), call.context)
    given = call.parameters[parameter.name]
    if crs is None and isinstance(given, str):
        raise InputError(f"{parameter.name} is '{given}', which QGIS does not know. Choose another CRS.")
    return Argument(crs)


@take.register
def _file(parameter: File, call: Call) -> Argument:
    path = call.get("File", parameter.name)
    return Argument(path, Place(Path(path)))


@take.register
def _files(parameter: Files, call: Call) -> Argument:
    given = call.parameters[parameter.name]
    if not isinstance(given, (list, tuple)):
        given = call.get("FileList" if isinstance(parameter, FileList) else "File", parameter.name)
    paths = parameter.check(given)
    return Argument(paths, more_places=tuple(Place(file) for path in paths for file in files_in(path)))


@take.register
def _table(parameter: TableInput, call: Call) -> Argument:
    source = LayerSource.of_call(call, parameter.name, parameter.columns)
    return Argument(source, source.place, not source.empty.is_subset)


@take.register
def _raster(parameter: RasterInput, call: Call) -> Argument:
    if zipped := zipped_raster(call.parameters[parameter.name]):
        return Argument(zipped, Place(Path(call.parameters[parameter.name])))
    layer = call.get("RasterLayer", parameter.name)
    if layer is None or not layer.isValid():
        raise InputError(
            f"{parameter.name} cannot be opened: '{call.parameters[parameter.name]}'. Choose a raster."
        )
    return Argument(_as_dem(layer, call), Place.of_layer(layer))


def _as_dem(layer: QgsRasterLayer, call: Call) -> DemSource:
    return dem_source(layer, with_heights(routed_crs(layer.crs(), call.context), layer))


@take.register
def _dem_list(parameter: DemList, call: Call) -> Argument:
    given = call.parameters[parameter.name]
    # One by one, because QGIS silently drops from a list what it cannot open.
    listed = given if isinstance(given, (list, tuple)) else [given]
    single_calls = (replace(call, parameters=readable({parameter.name: entry})) for entry in listed)
    layers = [alone.get("LayerList", parameter.name) for alone in single_calls]
    for named, opened in zip(listed, layers):
        if not opened or not all(isinstance(layer, QgsRasterLayer) and layer.isValid() for layer in opened):
            raise InputError(f"{parameter.name} cannot be opened: '{named}'. Choose rasters.")
    rasters = [layer for opened in layers for layer in opened]
    sources = [_as_dem(layer, call) for layer in rasters]
    return Argument(sources or None, more_places=tuple(filter(None, map(Place.of_layer, rasters))))


@take.register
def _band(parameter: Band, call: Call) -> Argument:
    band = call.get("Int", parameter.name)
    return Argument(None if band < 0 else band)  # the dialog's "Not set" is -1
