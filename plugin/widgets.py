"""Controls made from the algorithms' own declarations, and narrow enough for a dock."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any

from qgis.PyQt.QtCore import QEvent, QLocale, Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QSizePolicy,
    QTableView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ..computations.framework.parameters import Choice, Number
from ..processing_provider.compat import tr
from ..reports.colours import RED


def decimal_mark() -> str:
    """Return the decimal mark of the user's locale."""
    return str(QLocale().decimalPoint())


def localised(value: Any, decimals: int) -> str:
    """Format a number to so many decimals, with the decimal mark of the user's locale."""
    rounded = round(float(value), decimals) + 0.0  # so that zero has no sign
    return f"{rounded:.{decimals}f}".replace(".", decimal_mark())


def narrow(combo: Any) -> Any:
    """Let a combo box shrink below the width of its entries, and return it."""
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(6)
    combo.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return combo


def text_label(text: str = "") -> QLabel:
    """Make a label of plain text, so that a station's name is never taken as markup."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


class WholeText(QLabel):
    """Shows wrapped plain text, and always claims the height that all of it needs."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def setText(self, text: str | None) -> None:
        super().setText(text)
        self._fit()

    def resizeEvent(self, event: Any) -> None:
        self._fit()

    def _fit(self) -> None:
        self.setMinimumHeight(0)  # else Qt answers with at least the last height
        self.setFixedHeight(max(self.heightForWidth(self.width()), 0))


def paint_now(widget: QWidget) -> None:
    """Lay a widget out and paint it at once, ahead of work that holds up the window."""
    for _ in range(3):  # a layout that changes asks its parent's to follow
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    widget.repaint()


def plain_tip(text: str) -> str:
    """Return a tooltip that keeps a text's lines, and in which a name is never taken as markup."""
    lines = "<br>".join(map(escape, text.splitlines()))
    return f"<p>{lines}</p>" if lines else ""


def plain_caption(text: str) -> str:
    """Return the text for a button, menu or title, in which an & would else mark a shortcut."""
    return text.replace("&", "&&")


def failure_shade() -> QColor:
    """Return the background of a row that fails a test. It suits light and dark themes."""
    colour = QColor(RED)
    colour.setAlpha(80)
    return colour


def fill_choices(combo: QComboBox, choice: Choice) -> None:
    """Fill a combo box with a choice's words. Each entry's data is its code."""
    combo.clear()
    combo.setToolTip(tr(choice.help_text))
    for option in choice.options:
        combo.addItem(tr(choice.words_for(option)), option)


def control(parameter: Choice | Number, step: float = 1, decimals: int = 2) -> Any:
    """Make a combo box for a choice or a spin box for a number, named after the parameter."""
    if isinstance(parameter, Choice):
        widget = narrow(QComboBox())
        fill_choices(widget, parameter)
    else:
        widget = QDoubleSpinBox()
        widget.setDecimals(decimals)
        widget.setRange(
            max(parameter.least, 10**-decimals) if parameter.least > 0 else parameter.least,
            min(parameter.most, 99_999),
        )
        widget.setSingleStep(step)
        widget.setValue(parameter.default)
        widget.setToolTip(tr(parameter.help_text))
    widget.setObjectName(parameter.name)
    return widget


def value_of(widget: Any) -> Any:
    return widget.currentData() if isinstance(widget, QComboBox) else widget.value()


def set_value(widget: Any, value: Any) -> None:
    """Show a stored value. A combo box that lacks it shows its first entry."""
    if isinstance(widget, QComboBox):
        widget.setCurrentIndex(max(widget.findData(value), 0))
    elif isinstance(value, (int, float)):
        widget.setValue(value)


def changed(widget: Any) -> Any:
    """Return the signal with which a control tells of a new value."""
    return widget.currentIndexChanged if isinstance(widget, QComboBox) else widget.valueChanged


def form(rows: dict[str, QWidget]) -> QFormLayout:
    """Lay out widgets in rows, by their labels."""
    layout = QFormLayout()
    layout.setVerticalSpacing(3)
    for label, widget in rows.items():
        layout.addRow(label, widget)
    return layout


def ok_and_cancel(dialog: QDialog) -> QDialogButtonBox:
    """Make the buttons that accept or reject a dialog."""
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


def side_by_side(*widgets: QWidget) -> QHBoxLayout:
    layout = QHBoxLayout()
    for widget in widgets:
        layout.addWidget(widget)
    return layout


def compact(view: QTableView) -> Any:
    """Make a table view read-only, with low rows that are selected whole, and return it."""
    view.verticalHeader().hide()
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 4)
    view.horizontalHeader().setHighlightSections(False)
    view.horizontalHeader().setStretchLastSection(True)
    view.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    view.setWordWrap(False)
    view.setMinimumHeight(100)
    return view


def new_table(*headings: str) -> QTableWidget:
    """Make an empty, compact table of texts."""
    table = compact(QTableWidget(0, len(headings)))
    table.setHorizontalHeaderLabels(headings)
    return table


def fill_table(table: QTableWidget, rows: Sequence[Sequence[str]]) -> None:
    """Replace a table's rows, and fit its columns to them."""
    table.setRowCount(len(rows))
    for row, texts in enumerate(rows):
        for column, text in enumerate(texts):
            table.setItem(row, column, QTableWidgetItem(text))
    table.resizeColumnsToContents()
