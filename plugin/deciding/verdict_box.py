"""The verdict, and under it one diagnosis with its button."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QFrame, QMenu, QPushButton, QVBoxLayout

from ...processing_provider.compat import tr
from ...reports.colours import GREEN, GREY, ORANGE, RED
from ...reports.verdict import Verdict
from .. import widgets
from .diagnoses import Diagnosis

_COLOURS = {"sound": GREEN, "review": ORANGE, "failed": RED}


class VerdictBox(QFrame):
    """Shows a verdict and its diagnoses, one at a time. `chosen` gives the step that the user takes.

    `turned` follows when the user has asked for another diagnosis.
    """

    chosen = pyqtSignal(object)
    turned = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("verdictBox")
        self.verdict = widgets.WholeText()
        self.sentence = widgets.WholeText()
        self.sentence.setStyleSheet("font-weight: bold")
        self.details = widgets.WholeText()
        self.mend_button = QPushButton()
        self.next_button = QPushButton()
        self.next_button.setToolTip(tr("Show the next thing to look at"))
        self._menu = QMenu(self)
        self._diagnoses: Sequence[Diagnosis] = ()
        self._place = 0
        buttons = widgets.side_by_side(self.mend_button, self.next_button)
        buttons.setStretch(0, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(5, 3, 3, 3)
        layout.setSpacing(3)
        for label in (self.verdict, self.sentence, self.details):
            layout.addWidget(label)
        layout.addLayout(buttons)
        self.mend_button.clicked.connect(self._mend)
        self.next_button.clicked.connect(self._turn_to_next)
        self._menu.triggered.connect(self._mend_from_menu)

    @property
    def diagnosis(self) -> Diagnosis:
        return self._diagnoses[self._place] if self._diagnoses else Diagnosis("")

    def show_text(self, text: str, colour: str = GREY, diagnoses: Sequence[Diagnosis] = ()) -> None:
        """Show a text in the verdict's place, within a frame of that colour."""
        self.verdict.setText(text)
        self.setStyleSheet(f"#verdictBox {{ border: 2px solid {colour}; border-left-width: 7px }}")
        self._diagnoses = diagnoses
        self._turn_to(0)

    def show_verdict(self, verdict: Verdict, diagnoses: Sequence[Diagnosis]) -> None:
        colour = _COLOURS[verdict.code]
        self.show_text(verdict.line(widgets.decimal_mark()), colour, diagnoses)

    def show_first(self, diagnosis: Diagnosis, others: Sequence[Diagnosis]) -> None:
        """Show a diagnosis that the user has asked for, before the `others`."""
        self._diagnoses = [diagnosis, *(other for other in others if other.sentence != diagnosis.sentence)]
        self._turn_to(0)
        self.turned.emit()

    def _turn_to_next(self) -> None:
        self._turn_to((self._place + 1) % len(self._diagnoses))
        self.turned.emit()

    def _turn_to(self, place: int) -> None:
        self._place = place
        diagnosis, count = self.diagnosis, len(self._diagnoses)
        for label, text in ((self.sentence, diagnosis.sentence), (self.details, diagnosis.details)):
            label.setText(text)
            label.setVisible(bool(text))
        self._menu.clear()
        for step in diagnosis.steps:
            self._menu.addAction(widgets.plain_caption(step.text))
        has_choice = len(diagnosis.steps) > 1
        self.mend_button.setMenu(self._menu if has_choice else None)
        if diagnosis.steps:
            caption = tr("Choose what to do") if has_choice else diagnosis.steps[0].text
            self.mend_button.setText(widgets.plain_caption(caption))
        self.mend_button.setVisible(bool(diagnosis.steps))
        self.next_button.setText(tr("{} of {}").format(place + 1, count) + " ›")
        self.next_button.setVisible(count > 1)

    def _mend(self) -> None:
        if len(self.diagnosis.steps) == 1:
            self.chosen.emit(self.diagnosis.steps[0])

    def _mend_from_menu(self, action: object) -> None:
        self.chosen.emit(self.diagnosis.steps[self._menu.actions().index(action)])
