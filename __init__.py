"""Plumbline: heights in rough terrain. `plumbline.geodesy` also works without QGIS."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .plugin.main import PlumblinePlugin


def classFactory(iface: QgisInterface | None) -> PlumblinePlugin:
    """Entry point of QGIS. `iface` is None under qgis_process."""
    from .plugin.main import PlumblinePlugin

    return PlumblinePlugin(iface)
