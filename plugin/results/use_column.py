"""Writes the choice of observations into their layer's column `use`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsFeature, QgsVectorLayer

from ...geodesy.progress import SILENT
from ...processing_provider.compat import field_kind, new_field, plain
from ...processing_provider.writing_back.editing import apply_changes
from ...processing_provider.writing_back.plan import ColumnChange
from ...processing_provider.writing_back.targets import check_writable
from ...tables.model import columns
from ...tables.records.amendments import row_keys
from ..data_box import DataBox, id_text


def reading_order(fid: int) -> tuple[bool, int]:
    """Return the key that sorts feature ids as a run reads them: the unsaved, negative ones come last."""
    return fid < 0, abs(fid)


def features_by_key(data: DataBox, role: str) -> dict[str, QgsFeature]:
    """Return a layer's observations by their row keys, in the order in which a run reads them."""
    layer = data.layer(role)
    wanted = (columns.FROM_ID, columns.TO_ID, columns.SET_ID)
    names = [data.field_name(role, column, layer.fields().names()) for column in wanted]
    features = sorted(layer.getFeatures(), key=lambda feature: reading_order(feature.id()))
    keys = row_keys(tuple(id_text(feature[name]) if name else "" for name in names) for feature in features)
    return dict(zip(keys, features))


def write_use(data: DataBox, role: str, choices: Mapping[str, bool]) -> QgsVectorLayer:
    """Write the `choices`, given by row key, as one edit that Undo reverts, and return the layer."""
    layer = data.layer(role)
    check_writable(layer)
    use_field = data.field_name(role, columns.USE, layer.fields().names())
    chosen = {key: feature for key, feature in features_by_key(data, role).items() if key in choices}
    is_text = use_field is not None and field_kind(layer.fields().field(use_field)) is str
    words: dict[bool, Any] = {True: "yes", False: "no"} if is_text else {True: 1, False: 0}
    change = ColumnChange(
        name=use_field or columns.USE.name,
        new_field=None if use_field else new_field(columns.USE.name, int),
        fids=[feature.id() for feature in chosen.values()],
        keys=list(chosen),
        old=[plain(feature[use_field]) if use_field else None for feature in chosen.values()],
        new=[words[choices[key]] for key in chosen],
    )
    apply_changes(layer, [change], SILENT)
    return layer
