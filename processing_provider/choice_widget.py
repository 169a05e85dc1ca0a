"""Shows a choice in words in Processing's dialogs, and hands on its code, which scripts and models store.

Processing imports this module by its name when it builds a dialog, so a run without one never needs it.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsGui, QgsProcessingGui
from qgis.PyQt.QtWidgets import QComboBox

# The model designer's own widget can also take a model's input or an expression.
_IN_DESIGNER = "model", "childId", "context"


class _ChoiceWrapper(QgsAbstractProcessingParameterWidgetWrapper):
    """A combo box whose entries are `words`, given by their codes."""

    def __init__(self, parameter: Any, kind: Any, words: Mapping[str, str]) -> None:
        super().__init__(parameter, kind)
        self._words = words

    def createWidget(self) -> QComboBox:
        # QGIS wraps the widget anew for Python, so only `wrappedWidget` leads to it afterwards.
        combo = QComboBox()
        for code in self.parameterDefinition().options():
            combo.addItem(self._words[code], code)
        combo.setToolTip(self.parameterDefinition().toolTip())
        combo.currentIndexChanged.connect(lambda _: self.widgetValueHasChanged.emit(self))
        return combo

    def setWidgetValue(self, value: Any, context: Any) -> None:
        combo = self.wrappedWidget()
        place = combo.findData(value)
        combo.setCurrentIndex(
            place if place >= 0 else combo.findData(self.parameterDefinition().defaultValue())
        )

    def widgetValue(self) -> str:
        return self.wrappedWidget().currentData()


class ChoiceInWords:
    """Makes the widget for a choice. Processing calls a class for that, and takes whatever it returns."""

    def __new__(cls, parameter: Any, dialog: Any, row: int = 0, column: int = 0, *, words: Any) -> Any:
        if all(hasattr(dialog, name) for name in _IN_DESIGNER):
            widget = QgsGui.processingGuiRegistry().createModelerParameterWidget(
                dialog.model, dialog.childId, parameter, dialog.context
            )
            for combo in widget.findChildren(QComboBox):
                _put_in_words(combo, words)
        else:
            widget = _ChoiceWrapper(parameter, QgsProcessingGui.WidgetType.Standard, words)
        widget.setDialog(dialog)
        return widget


def _put_in_words(combo: QComboBox, words: Mapping[str, str]) -> None:
    """Rename the entries of a combo box whose data are the codes."""
    for code, text in words.items():
        if (place := combo.findData(code)) >= 0:
            combo.setItemText(place, text)
