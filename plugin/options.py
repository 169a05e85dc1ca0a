"""A computation's options, built from its declaration: the main ones for the panel, and all in a dialog."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ..computations.epochs.from_field_files import FIELD_FILES
from ..computations.framework.declaration import Computation, Declaration
from ..computations.framework.job import Parameter
from ..computations.framework.parameters import Numeric
from ..computations.framework.table_decisions import DECISIONS
from ..computations.framework.topics import Topic
from ..geodesy.errors import InputError
from ..processing_provider.compat import tr
from . import widgets
from .data_box import SHARED
from .editors import Editor, editor_for, number_text
from .field_job import JOB_INPUTS

_MOST_MAIN_OPTIONS = 2
_NUMBER_WIDTH = 70  # pixels
_TEXT_WIDTH = 200
_WIDEST_CHOICE = 245
_ARROW_WIDTH = 36


def own_options(declaration: Declaration) -> list[Parameter[Any]]:
    """Return a computation's settings, without those that are chosen under Data or belong to a job."""
    return [
        parameter
        for parameter in declaration.settings
        if parameter.name not in (*SHARED, *JOB_INPUTS, FIELD_FILES.name, DECISIONS.name)
    ]


def _for_the_panel(computation: Computation) -> list[Parameter[Any]]:
    """Return the computation's key options, or else as many of its main ones as there is room for."""
    main = [option for option in own_options(computation) if option.main and not option.is_data]
    return list(computation.key_options) or main[:_MOST_MAIN_OPTIONS]


def _width_for(parameter: Parameter[Any], editor: QWidget) -> int:
    """Return the width in pixels in which an editor shows its longest entry, as far as there is room."""
    if not isinstance(editor, QComboBox):
        return _NUMBER_WIDTH if isinstance(parameter, Numeric) else _TEXT_WIDTH
    entries = (editor.itemText(place) for place in range(editor.count()))
    return min(max(map(editor.fontMetrics().horizontalAdvance, entries)) + _ARROW_WIDTH, _WIDEST_CHOICE)


class MainOptions(QWidget):
    """Shows a computation's main options. `edited` gives a parameter's name and its new value."""

    edited = pyqtSignal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.editors: dict[str, Editor] = {}
        self._form = widgets.form({})
        self._form.setContentsMargins(0, 0, 0, 0)
        self.setLayout(self._form)

    def offer(self, computation: Computation, values: Mapping[str, Any]) -> None:
        """Replace the editors with those of this computation, showing `values`."""
        while self._form.rowCount():
            self._form.removeRow(0)
        main = _for_the_panel(computation)
        self.editors = {
            parameter.name: editor_for(parameter, values.get(parameter.name)) for parameter in main
        }
        for parameter in main:
            editor = self.editors[parameter.name]
            editor.changed.connect(lambda *_, name=parameter.name: self._tell(name))
            label = widgets.WholeText()
            label.setText(tr(parameter.label))
            row = QWidget()
            row.setLayout(widgets.side_by_side(label, editor.widget))
            row.layout().setContentsMargins(0, 0, 0, 0)
            row.layout().setStretch(0, 1)
            editor.widget.setFixedWidth(_width_for(parameter, editor.widget))
            self._form.addRow(row)
        self.setVisible(bool(main))

    def hide_only(self, names: Collection[str]) -> None:
        """Hide the options of these names, and show the others."""
        for name, editor in self.editors.items():
            editor.widget.parentWidget().setVisible(name not in names)

    def _tell(self, name: str) -> None:
        self.edited.emit(name, self.editors[name].value())


class OptionsDialog(QDialog):
    """Shows a computation's options, with a tab for each topic."""

    def __init__(self, parent: QWidget, declaration: Declaration, values: Mapping[str, Any]) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr(declaration.title))
        options = own_options(declaration)
        self._options = options
        self.problem = widgets.text_label()
        self._given = values
        self.editors = {
            parameter.name: editor_for(parameter, values.get(parameter.name)) for parameter in options
        }
        self.tabs = QTabWidget()
        for topic in Topic:
            if of_topic := [parameter for parameter in options if parameter.topic is topic]:
                page = QWidget()
                rows = {tr(parameter.label): self.editors[parameter.name].widget for parameter in of_topic}
                form = widgets.form(rows)
                form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
                page.setLayout(form)
                self.tabs.addTab(page, tr(topic.value))
        self.buttons = widgets.ok_and_cancel(self)
        layout = QVBoxLayout(self)
        for widget in (widgets.text_label(declaration.paragraphs[0]), self.tabs, self.problem, self.buttons):
            layout.addWidget(widget)
        self.resize(max(self.tabs.tabBar().sizeHint().width() + 30, 560), 360)

    def accept(self) -> None:
        """Close the dialog, unless a number is out of its range."""
        for parameter in (parameter for parameter in self._options if isinstance(parameter, Numeric)):
            value = self.editors[parameter.name].value()
            try:
                if value is not None:
                    parameter.check(value)
            except InputError:
                limits = map(number_text, (parameter.least, parameter.most))
                self.problem.setText(
                    tr("{}: give a number from {} to {}.").format(tr(parameter.label), *limits)
                )
                return
        super().accept()

    def values(self) -> dict[str, Any]:
        """Return the options that were set before, or that differ from their defaults."""
        values = {parameter: self.editors[parameter.name].value() for parameter in self._options}
        return {
            parameter.name: value
            for parameter, value in values.items()
            if value is not None and (parameter.name in self._given or value != parameter.default)
        }
