"""Lets scripts import the names of earlier releases from the modules that had them then."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

_PACKAGE = __name__.removesuffix(".released.forwards")
_UNUSED = "released.functions"
# QGIS looks for this in each module while it unloads them, and fails if that imports another.
_ASKED_ON_UNLOADING = "qCleanupResources"

# For each released module, the modules that have its names today.
FORWARDS: dict[str, tuple[str, ...]] = {
    "geodesy.formats": (),
    "geodesy.formats.angles": ("fieldfiles.text.angles", "geodesy.angles"),
    "geodesy.formats.gama": ("fieldfiles.readers.gama",),
    "geodesy.formats.gsi": ("fieldfiles.readers.gsi", _UNUSED),
    "geodesy.formats.instruments": ("fieldfiles.instruments",),
    "geodesy.formats.m5": ("fieldfiles.readers.m5", _UNUSED),
    "geodesy.formats.markup": ("fieldfiles.text.markup",),
    "geodesy.formats.sdr": ("fieldfiles.readers.sdr",),
    "geodesy.formats.survey": ("fieldfiles.survey", "fieldfiles.book", "fieldfiles.record_values"),
    "geodesy.formats.text_table": ("fieldfiles.text.text_table", _UNUSED),
    "geodesy.formats.values": ("fieldfiles.text.values",),
    "geodesy.means": (_UNUSED,),
    "geodesy.outlines": (_UNUSED,),
    "geodesy.terrain.zones": (_UNUSED,),
    "tables.findings": ("tables.model.findings",),
    "tables.table": ("tables.model.table",),
}


def _forwarded(module: ModuleType, name: str) -> Any:
    """Return what `name` meant in a released module, from the module that has it today."""
    homes = FORWARDS[module.__name__.removeprefix(f"{_PACKAGE}.")]
    is_gone = module.__spec__ is not None and module.__spec__.origin is None
    if name == "__all__" and is_gone:
        offered = (offer for home in homes for offer in vars(import_module(f"{_PACKAGE}.{home}")))
        return [offer for offer in offered if not offer.startswith("_")]
    if not name.startswith("_") and name != _ASKED_ON_UNLOADING:
        for home in homes:
            names = vars(import_module(f"{_PACKAGE}.{home}"))
            if name in names:
                return names[name]
    raise AttributeError(f"module '{module.__name__}' has no attribute '{name}'")


class _ForwardingLoader(SourceFileLoader):
    """Runs a module's source, if it still has one, and forwards the names that it lacks."""

    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        vars(module)["__getattr__"] = partial(_forwarded, module)


class _ForwardingFinder:
    """Finds the modules of FORWARDS for Python's import system."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        module = name.removeprefix(f"{_PACKAGE}.")
        if module == name or module not in FORWARDS:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            spec = ModuleSpec(name, None, is_package=not FORWARDS[module])
        spec.loader = _ForwardingLoader(name, spec.origin or "")
        return spec


def install() -> None:
    """Start forwarding, in place of any earlier copy of this module that QGIS has unloaded."""
    sys.meta_path[:] = [finder for finder in sys.meta_path if type(finder).__module__ != __name__]
    sys.meta_path.insert(0, _ForwardingFinder())
