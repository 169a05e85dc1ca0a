"""The choice of layers and columns: guessed at first, then as the user sets them."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsMapLayer,
    QgsMapLayerProxyModel,
    QgsProject,
)
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QPushButton,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ..computations.framework.canopy_parameters import CANOPY, CANOPY_PARTS, CoveredDemInput
from ..computations.framework.declaration import Declaration
from ..computations.framework.dem_parameter import DemInput
from ..computations.framework.lengths import LENGTH_UNIT
from ..computations.framework.table_parameters import ANGLE_UNIT
from ..computations.framework.water_parameters import SEA, WATER
from ..computations.registry import COMPUTATIONS
from ..fieldfiles.text.values import parse_id
from ..processing_provider.compat import plain, tr
from ..tables.model import columns
from ..tables.model.column import Column
from . import widgets
from .canopy_button import CanopyButton
from .layer_roles import RASTER_ROLES, ROLES, role_label, suitability
from .state import PanelState

# The parameters that all computations take from here.
SHARED = (*ROLES, ANGLE_UNIT.name, LENGTH_UNIT.name, SEA.name, *(part.name for part in CANOPY_PARTS))
_MOST_IDS = 5000
_WIDEST_TITLE = 300  # pixels
_TERRAIN = Declaration("terrain", "", "terrain", "", (DemInput(),), (), ())
_COVERED_TERRAIN = Declaration("terrain", "", "terrain", "", (CoveredDemInput(),), (), ())


def id_text(value: Any) -> str:
    """Return an attribute as the station id that a run would read from it."""
    return parse_id(plain(value)).strip()


def _known_columns(role: str) -> list[Column]:
    """Return the columns that any computation reads from a role's layer, the commonest first."""
    tables = [
        table for computation in COMPUTATIONS.values() for table in computation.tables if table.name == role
    ]
    tables.sort(key=lambda table: len(table.columns))
    return list({column.name: column for table in tables for column in table.columns}.values())


class DataBox(QgsCollapsibleGroupBoxBasic):
    """Lets the user choose the layers, columns and units that all pages work on."""

    changed = pyqtSignal()

    def __init__(self, state: PanelState) -> None:
        super().__init__(tr("Data"))
        self._state = state
        self._shown_ids: dict[str, str] = {}
        self._passed_over: dict[str, set[str]] = {}  # for a removed layer's id, the layers that it left
        self.combos = {role: widgets.narrow(QgsMapLayerComboBox()) for role in ROLES}
        for role, combo in self.combos.items():
            filters = QgsMapLayerProxyModel.Filter
            combo.setFilters(filters.RasterLayer if role in RASTER_ROLES else filters.VectorLayer)
            combo.setAllowEmptyLayer(True)
            combo.setLayer(None)
            combo.activated.connect(lambda _, role=role: self.choose(role, self.combos[role].currentLayer()))
        self.angle_unit = widgets.control(ANGLE_UNIT)
        self.length_unit = widgets.control(LENGTH_UNIT)
        self.selected_only = QCheckBox(tr("Selected stations only"))
        self.combos[WATER.name].setFilters(QgsMapLayerProxyModel.Filter.PolygonLayer)
        self.combos[WATER.name].setToolTip(tr(WATER.help_text))
        self.sea = widgets.control(SEA)
        self.sea.activated.connect(lambda _: self.changed.emit())
        self.canopy = CanopyButton(self.combos[CANOPY.name])
        self.canopy.changed.connect(self.changed)
        self.columns_button = QPushButton(tr("Columns…"))
        plain_roles = (role for role in ROLES if role not in (WATER.name, CANOPY.name))
        layout = widgets.form({role_label(role): self.combos[role] for role in plain_roles})
        layout.addRow(role_label(WATER.name), widgets.side_by_side(self.sea, self.combos[WATER.name]))
        layout.addRow(role_label(CANOPY.name), self.canopy)
        layout.addRow(tr("Units"), widgets.side_by_side(self.angle_unit, self.length_unit))
        layout.addRow(widgets.side_by_side(self.selected_only, self.columns_button))
        layout.setContentsMargins(6, 2, 6, 4)
        self.setLayout(layout)
        self.setScrollOnExpand(False)

    @property
    def fields(self) -> dict[str, dict[str, str]]:
        return self._state.fields

    @property
    def _layer_ids(self) -> dict[str, str]:
        """Return the ids of the chosen layers by role. An empty id is the user's "none"."""
        return self._state.layers

    @property
    def only_selected(self) -> bool:
        return bool(self.selected_only.isChecked())

    def layer(self, role: str) -> Any:
        return QgsProject.instance().mapLayer(self._layer_ids.get(role, ""))

    def choose(self, role: str, layer: QgsMapLayer | None) -> None:
        """Give a role to a layer. The columns that were chosen for another layer are forgotten."""
        if layer is not self.layer(role):
            self.fields.pop(role, None)
        self._layer_ids[role] = "" if layer is None else layer.id()
        self._show_choices()
        self.changed.emit()

    def _show_choices(self) -> None:
        """Show the chosen layers in their boxes, and their names in the title."""
        for role, combo in self.combos.items():
            combo.setLayer(self.layer(role))
        names = {role: layer.name() for role in ROLES if (layer := self.layer(role)) is not None}
        title = f"{tr('Data')}: {', '.join(names.values())}" if names else tr("Data")
        shortened = self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, _WIDEST_TITLE)
        self.setTitle(widgets.plain_caption(shortened))
        lines = (f"{role_label(role)}: {name}" for role, name in names.items())
        self.setToolTip(widgets.plain_tip("\n".join(lines)))
        self._shown_ids = {role: self._layer_ids[role] for role in names}

    def refresh(self) -> None:
        """Guess what has not been chosen, and show the choices.

        If a chosen layer is gone, only a layer that is added later takes its place.
        """
        before = self._shown_ids
        nodes = QgsProject.instance().layerTreeRoot().findLayers()
        layers = [node.layer() for node in nodes if node.layer()]
        for role in ROLES:
            if self._layer_ids.get(role) != "" and self.layer(role) is None:
                self._guess(role, layers)
        self._show_choices()
        if "STATIONS" in self._shown_ids and "STATIONS" not in before:
            self.setCollapsed(True)
        if before != self._shown_ids:
            self.changed.emit()

    def _guess(self, role: str, layers: list[QgsMapLayer]) -> None:
        """Give a role to the layer that suits it best, if any does."""
        if gone := self._layer_ids.get(role):
            passed_over = self._passed_over.setdefault(gone, {layer.id() for layer in layers})
            layers = [layer for layer in layers if layer.id() not in passed_over]
        best = max(layers, key=lambda layer: suitability(role, layer), default=None)
        if best is not None and suitability(role, best):
            self.fields.pop(role, None)
            self._layer_ids[role] = best.id()

    def station_key(self) -> str | None:
        """Return the name of the field with the stations' ids, or None."""
        layer = self.layer("STATIONS")
        names = [] if layer is None else layer.fields().names()
        id_field = self.field_name("STATIONS", columns.ID, names)
        return id_field or self.field_name("STATIONS", columns.NAME, names)

    def station_ids(self) -> list[str]:
        """Return the ids in the station layer, as many as a list can offer."""
        key = self.station_key()
        layer = self.layer("STATIONS")
        if layer is None or key not in layer.fields().names():
            return []
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry).setLimit(_MOST_IDS)
        ids = (id_text(feature[key]) for feature in layer.getFeatures(request))
        return [station_id for station_id in ids if station_id]

    def shared_values(self) -> dict[str, Any]:
        """Return the units, the choice of sea and the settings of the trees, by their parameters' names."""
        controls = self.angle_unit, self.length_unit, self.sea, *self.canopy.controls.values()
        return {control.objectName(): widgets.value_of(control) for control in controls}

    def field_name(self, role: str, column: Column, names: list[str]) -> str | None:
        """Return the field that was chosen for a column, else the one found among `names`, else None."""
        return self.fields.get(role, {}).get(column.name) or next(
            (names[index] for index in column.find(names)), None
        )

    def parameters(self, declaration: Declaration) -> dict[str, Any]:
        """Return the choices as that algorithm's parameters. Layers go by id, so that none can dangle."""
        shared = self.shared_values()
        values: dict[str, Any] = {}
        for parameter in declaration.settings:
            if parameter.name in shared:
                values[parameter.name] = shared[parameter.name]
            elif (layer := self.layer(parameter.name)) is not None:
                values[parameter.name] = layer.id()
                choosers = declaration.choosers.get(parameter.name, {})
                chosen = self.fields.get(parameter.name, {})
                values.update({choosers[name]: field for name, field in chosen.items() if name in choosers})
        return values

    def terrain(self) -> dict[str, Any]:
        """Return the DEM and its water as an algorithm's parameters."""
        return self.parameters(_TERRAIN)

    def covered_terrain(self) -> dict[str, Any]:
        """Return the DEM, its water and its trees as the parameters of an algorithm that checks sights."""
        return self.parameters(_COVERED_TERRAIN)

    def _column_choice(self, role: str, column: Column, names: list[str]) -> QComboBox:
        """Make the box in which the user chooses the field for a column."""
        combo = QComboBox()
        guess = next((names[index] for index in column.find(names)), tr("not found"))
        combo.addItem(tr("automatic: {}").format(guess), "")
        for name in names:
            combo.addItem(name, name)
        combo.setObjectName(f"{role}.{column.name}")
        combo.setToolTip(column.caption)
        widgets.set_value(combo, self.fields.get(role, {}).get(column.name, ""))
        return combo

    def edit_columns(self) -> None:
        """Ask in a dialog which field holds each column of the chosen layers."""
        dialog = QDialog(self)
        dialog.setWindowTitle(tr("Columns"))
        tabs = QTabWidget()
        combos = {}
        for role in (role for role in ROLES if role not in RASTER_ROLES and self.layer(role) is not None):
            names = self.layer(role).fields().names()
            found_first = sorted(_known_columns(role), key=lambda column: not column.find(names))
            rows = {column.name: self._column_choice(role, column, names) for column in found_first}
            combos.update({(role, name): combo for name, combo in rows.items()})
            page = QWidget()
            page.setLayout(widgets.form(rows))
            area = QScrollArea()
            area.setWidget(page)
            area.setWidgetResizable(True)
            tabs.addTab(area, role_label(role))
        buttons = widgets.ok_and_cancel(dialog)
        layout = QVBoxLayout(dialog)
        layout.addWidget(tabs if combos else widgets.text_label(tr("Choose a station layer first.")))
        layout.addWidget(buttons)
        dialog.resize(400, 480)
        if dialog.exec():
            self.fields.clear()
            for (role, name), combo in combos.items():
                if combo.currentData():
                    self.fields.setdefault(role, {})[name] = combo.currentData()
            self.changed.emit()
        dialog.deleteLater()
