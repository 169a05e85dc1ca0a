"""Writes results to the user's layer, after showing what that would change."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QProgressDialog,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..computations.registry import CATALOGUE
from ..geodesy.errors import Cancelled, listing
from ..geodesy.progress import Progress
from ..processing_provider.compat import tr
from ..processing_provider.layers import LayerSource
from ..processing_provider.writing_back.plan import ColumnChange, Pairing, shown
from ..processing_provider.writing_back.storing import edit_layer
from ..tables.io.sources import Vocabulary
from .widgets import ok_and_cancel, text_label

_OPEN_AT_FIRST = 20  # overwritten values of a column
_QUICK = 300  # milliseconds of work that need no progress bar


def _outcome(change: ColumnChange) -> str:
    """Say in a few words what writing would do to a column."""
    if change.is_users:
        return tr("overwrite {} values of your own").format(len(change.overwritten))
    if change.new_field is not None:
        outcome = tr("new column with {} values").format(len(change.fids))
    elif change.fids:
        overwritten = len(change.overwritten)
        outcome = tr("{} values overwritten, {} filled in").format(
            overwritten, len(change.fids) - overwritten
        )
    else:
        outcome = tr("no change")
    return outcome + (tr("; your '{}' is kept").format(change.beside) if change.beside else "")


def _change_text(old: Any, new: Any) -> str:
    """Return an old and a new value, with four decimals or as many as tell them apart."""
    if isinstance(old, float) and isinstance(new, float):
        for decimals in range(4, 11):
            if round(old, decimals) != round(new, decimals):
                return f"{shown(round(old, decimals))} → {shown(round(new, decimals))}"
    return f"{shown(old)} → {shown(new)}"


class WriteDialog(QDialog):
    """Shows a line for each column, which opens to list every value that would be overwritten."""

    def __init__(
        self, parent: QWidget, layer_name: str, pairing: Pairing, changes: Sequence[ColumnChange]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Write to layer"))
        self._changes = changes
        self.tree = QTreeWidget()
        self.tree.setHeaderLabels([tr("Column"), tr("What happens")])
        self.tree.setUniformRowHeights(True)
        self.tree.setColumnWidth(0, 150)
        self.tree.itemExpanded.connect(self._list_values)
        for change in changes:
            item = QTreeWidgetItem(self.tree, [change.name, _outcome(change)])
            is_wanted = bool(change.fids) and not change.is_users
            item.setCheckState(0, Qt.CheckState.Checked if is_wanted else Qt.CheckState.Unchecked)
            if change.overwritten:
                item.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
                item.setExpanded(is_wanted and len(change.overwritten) <= _OPEN_AT_FIRST)
        text = tr(
            "{} features of '{}' match. Undo reverts this, and nothing is saved until you save the layer's "
            "edits."
        )
        text = text.format(len(pairing.matched), layer_name)
        if pairing.unmatched:
            text += " " + tr("Not in the layer: {}.").format(listing(pairing.unmatched))
        self.buttons = ok_and_cancel(self)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setText(tr("Write"))
        layout = QVBoxLayout(self)
        for widget in (text_label(text), self.tree, self.buttons):
            layout.addWidget(widget)
        self.resize(620, 380)

    def _list_values(self, item: QTreeWidgetItem) -> None:
        """List a column's old and new values, when its line is first opened."""
        if not item.childCount():
            cells = self._changes[self.tree.indexOfTopLevelItem(item)].overwritten
            item.addChildren([QTreeWidgetItem([key, _change_text(old, new)]) for key, old, new in cells])

    def chosen(self) -> list[ColumnChange]:
        """Return the changes that are ticked."""
        return [
            change
            for row, change in enumerate(self._changes)
            if self.tree.topLevelItem(row).checkState(0) == Qt.CheckState.Checked
        ]


@contextmanager
def _progress_dialog(parent: QWidget, text: str) -> Iterator[Progress]:
    """Show the progress of work within, pausing to draw.

    Layers may be changed only in the window's thread.
    """
    dialog = QProgressDialog(text, tr("Cancel"), 0, 101, parent)
    dialog.setWindowTitle("Plumbline")
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.setMinimumDuration(_QUICK)
    dialog.setValue(0)

    def is_cancelled() -> bool:
        if dialog.isVisible():  # before that, a click could reach the layer
            QApplication.processEvents()
        return dialog.wasCanceled()

    try:
        yield Progress(lambda share: dialog.setValue(round(100 * share)), is_cancelled)
    finally:
        dialog.reset()
        dialog.deleteLater()


def preview(
    result: QgsVectorLayer,
    names: Sequence[str],
    keys: Sequence[str],
    target: QgsVectorLayer,
    progress: Progress,
    target_keys: Sequence[str] = (),
) -> tuple[Pairing, list[ColumnChange]]:
    """Return the pairing and what would be written, then the offers to overwrite the user's columns.

    Rows are paired by the `keys`. `target_keys` are the target's names for those, if they differ.
    """
    source = LayerSource.of_layer(result, "SOURCE").read(Vocabulary((), {}), progress.part(0, 0.25))
    pairing = Pairing(
        source.data, source.title, target, (keys, target_keys or keys), progress.part(0.25, 0.5)
    )
    layouts = CATALOGUE.layouts
    changes = pairing.default_changes(names, layouts, progress.part(0.5, 0.95))
    kept = {change.beside.lower() for change in changes}
    offers = pairing.named_changes([name for name in names if name in kept], layouts, progress.part(0.95, 1))
    return pairing, [*changes, *offers]


def write_to_layer(
    parent: QWidget,
    result: QgsVectorLayer,
    names: Sequence[str],
    keys: Sequence[str],
    target: QgsVectorLayer,
    target_keys: Sequence[str],
) -> bool:
    """Ask which result columns to write, edit the target, and return whether anything was written."""
    try:
        with _progress_dialog(parent, tr("Comparing with the layer…")) as progress:
            pairing, changes = preview(result, names, keys, target, progress, target_keys)
        dialog = WriteDialog(parent, target.name(), pairing, changes)
        chosen = dialog.chosen() if dialog.exec() else []
        dialog.deleteLater()
        if chosen:
            with _progress_dialog(parent, tr("Writing to the layer…")) as progress:
                edit_layer(target, chosen, progress)
    except Cancelled:
        return False
    return bool(chosen)
