"""Shows what writing results to the user's layer would overwrite, before it happens."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from ..geodesy.errors import listing
from ..processing_provider.framework.compat import tr
from ..processing_provider.writing_back import Changes, ColumnChange
from .widgets import text_label


def _shown(value: Any) -> str:
    return "NULL" if value is None else f"{value:.9g}" if isinstance(value, float) else str(value)


class WriteDialog(QDialog):
    def __init__(self, parent: QWidget, layer_name: str, changes: Changes) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Write to layer"))
        self._changes, self.tree = changes.columns, QTreeWidget()
        self.tree.setHeaderLabels([tr("Column"), tr("What happens")])
        for change in changes.columns:
            if change.new_field is not None:
                outcome = tr("new column with {} values").format(len(change.values))
            elif change.values:
                outcome = tr("{} values overwritten, {} filled in").format(
                    change.overwritten, len(change.values) - change.overwritten
                )
            else:
                outcome = tr("no change")
            item = QTreeWidgetItem(self.tree, [change.name, outcome])
            wanted = bool(change.values) and not change.replaces_notes
            item.setCheckState(0, Qt.CheckState.Checked if wanted else Qt.CheckState.Unchecked)
            for key, old, new in change.examples:
                QTreeWidgetItem(item, [key, f"{_shown(old)} → {_shown(new)}"])
        self.tree.expandAll()
        self.tree.setColumnWidth(0, 170)
        text = tr(
            "{} features of '{}' match. Undo reverts this, and nothing is saved until you save the layer's "
            "edits."
        )
        text = text.format(changes.matched, layer_name)
        if changes.unmatched:
            text += " " + tr("Not in the layer: {}.").format(listing(changes.unmatched))
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setText(tr("Write"))
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (text_label(text), self.tree, self.buttons):
            layout.addWidget(widget)
        self.resize(480, 380)

    def chosen(self) -> list[ColumnChange]:
        return [
            each
            for row, each in enumerate(self._changes)
            if self.tree.topLevelItem(row).checkState(0) == Qt.CheckState.Checked
        ]
