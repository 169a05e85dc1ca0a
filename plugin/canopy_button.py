"""The choice of the trees and buildings that sights must clear."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QPushButton, QSizePolicy

from ..computations.framework.canopy_parameters import CANOPY, CANOPY_H, CANOPY_KIND, CLEARING
from ..processing_provider.compat import tr
from . import widgets


class CanopyButton(QPushButton):
    """Names what is chosen, and opens a dialog with the `raster`'s box and the other `controls`."""

    changed = pyqtSignal()

    def __init__(self, raster: QgsMapLayerComboBox) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._raster = raster
        raster.setToolTip(tr(CANOPY.help_text))
        self.controls: dict[str, Any] = {
            CANOPY_KIND.name: widgets.control(CANOPY_KIND),
            CANOPY_H.name: widgets.control(CANOPY_H, 1, 1),
            CLEARING.name: widgets.control(CLEARING, 10, 0),
        }
        rows = {tr(part.label): self.controls[part.name] for part in (CANOPY_KIND, CANOPY_H, CLEARING)}
        form = widgets.form({tr("Raster"): raster, **rows})
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        form.addRow(widgets.text_label(tr("Sights must clear them, but stations stand on the DEM.")))
        form.addRow(close)
        self.dialog = QDialog(self)
        self.dialog.setWindowTitle(tr(CANOPY.label))
        self.dialog.setLayout(form)
        self.controls[CANOPY_KIND.name].setMinimumContentsLength(22)
        close.rejected.connect(self.dialog.hide)
        self.clicked.connect(self.dialog.show)
        raster.layerChanged.connect(self._describe)
        for name in (CANOPY_H.name, CLEARING.name):
            self.controls[name].setKeyboardTracking(False)
        for control in self.controls.values():
            widgets.changed(control).connect(self._describe)
            widgets.changed(control).connect(self.changed)
        self._describe()

    def _describe(self) -> None:
        raster = self._raster.currentLayer()
        height = self.controls[CANOPY_H.name].value()
        self.controls[CANOPY_KIND.name].setEnabled(raster is not None)
        self.controls[CLEARING.name].setEnabled(height > 0)
        parts = [] if raster is None else [widgets.plain_caption(raster.name())]
        if height:
            parts.append(f"{widgets.localised(height, 1)} m")
        self.setText(f"{', '.join(parts) or tr('None')}…")
