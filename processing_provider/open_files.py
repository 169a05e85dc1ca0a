"""Lets go of the files that a run has opened. Windows cannot replace a file that is open."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayer, QgsProcessingFeatureSourceDefinition, QgsProperty

from .call import Call
from .saving.destinations import Destination
from .saving.places import Place


def _layer_id(value: Any, call: Call) -> Any:
    """Return the id of a parameter's layer, or else the text that may be one."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if isinstance(value, QgsProperty):
        value = value.value(call.context.expressionContext())[0]
    return value.id() if isinstance(value, QgsMapLayer) else value


def close_own_layers(destination: Destination, call: Call) -> None:
    """Close the layers that Processing has opened for paths, if their file is about to be replaced.

    It would keep them until the run ends. The project's layers stay, and so do those that the caller gave.
    """
    given = [_layer_id(value, call) for value in call.parameters.values()]
    for layer in list(call.context.temporaryLayerStore().mapLayers().values()):
        file = Place.file_of(layer)
        if file and destination.swaps_file_of(file) and layer.id() not in given:
            call.context.temporaryLayerStore().removeMapLayer(layer.id())
