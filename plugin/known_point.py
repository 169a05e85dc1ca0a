"""The station whose height is known, and that height."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QLineEdit, QWidget

from ..geodesy.errors import InputError
from ..processing_provider.compat import tr
from . import widgets
from .editors import number_text, typed_number
from .workspace import Workspace


class KnownPoint(QWidget):
    """Asks for a known point and its height, and keeps them for each station layer.

    `entered` follows the Enter key, or the choice of no point.
    """

    changed = pyqtSignal()
    entered = pyqtSignal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.station = widgets.narrow(QComboBox())
        self.height_box = QLineEdit()
        self.height_box.setPlaceholderText(tr("its height"))
        self.height_box.setMaximumWidth(90)
        layout = widgets.side_by_side(widgets.text_label(tr("Known point")), self.station, self.height_box)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        workspace.on(self.station.activated, self._picked)
        workspace.on(self.height_box.textEdited, self._keep)
        workspace.on(self.height_box.returnPressed, self.entered.emit)

    def refresh(self) -> None:
        """List the chosen layer's stations, and show the known point that is kept for it."""
        layer = self._workspace.data.layer("STATIONS")
        kept = self._workspace.state.known.get(layer.id(), {}) if layer is not None else {}
        self.station.clear()
        self.station.addItem(tr("as in the layer"), "")
        for name in dict.fromkeys([*self._workspace.data.station_ids(), *kept]):
            self.station.addItem(name, name)
        widgets.set_value(self.station, next(iter(kept), ""))
        self.height_box.setText("".join(map(number_text, kept.values())))
        self.height_box.setEnabled(bool(kept))

    def _picked(self) -> None:
        self.height_box.setEnabled(bool(self.station.currentData()))
        self.height_box.clear()
        self.height_box.setFocus()
        self._keep()
        if not self.station.currentData():
            self.entered.emit()

    def _keep(self) -> None:
        """Keep the point and its height in the panel's state, once both are given."""
        layer = self._workspace.data.layer("STATIONS")
        height = typed_number(self.height_box.text())
        if layer is not None:
            is_whole = self.station.currentData() and isinstance(height, float)
            self._workspace.state.known[layer.id()] = (
                {self.station.currentData(): float(height or 0)} if is_whole else {}
            )
        self.changed.emit()

    def value(self) -> tuple[str, float] | None:
        """Return the known point's id and height, or None if none is chosen.

        Refuse a point without a height.
        """
        if not self.station.currentData():
            return None
        height = typed_number(self.height_box.text())
        if not isinstance(height, float):
            raise InputError(tr("Type the height of the known point {}.").format(self.station.currentData()))
        return self.station.currentData(), height
