"""Plumbline: heights in rough terrain. `plumbline.computations` and `plumbline.geodesy` work without QGIS."""

from __future__ import annotations

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .plugin.main import PlumblinePlugin

# QGIS unloads only some of a plugin's modules. After a reload or an upgrade, the others would be old code.
for _name in [name for name in sys.modules if name.startswith(f"{__name__}.")]:
    del sys.modules[_name]

import_module(f"{__name__}.released.forwards").install()


def classFactory(iface: QgisInterface | None) -> PlumblinePlugin:
    """Entry point of QGIS. `iface` is None under qgis_process."""
    from .plugin.main import PlumblinePlugin

    return PlumblinePlugin(iface)


def __getattr__(name: str) -> ModuleType:
    """They load only when they are asked for, so that the plugin starts even without their libraries."""
    if name not in ("computations", "fieldfiles", "geodesy"):
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return import_module(f"{__name__}.{name}")
