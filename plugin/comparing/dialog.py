"""The dialog that asks for the earlier surveys, the reference marks and a limit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QHeaderView,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...computations.data.field_files import entries_of
from ...computations.epochs.compareepochs import LIMIT, REFERENCE
from ...computations.epochs.from_field_files import FIELD_JOBS
from ...computations.epochs.timing import day_in
from ...processing_provider.compat import tr
from .. import widgets
from ..editors import editor_for
from ..field_job import FieldJob
from ..job_files import ask_for_field_files
from .surveys import ChosenSurvey, chosen_surveys, stored_text

NAME, DATE = range(2)


def _tick(item: Any, is_ticked: bool) -> None:
    item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsUserCheckable)
    item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)


def _is_ticked(item: Any) -> bool:
    return bool(item.checkState() == Qt.CheckState.Checked)


def _date_in_name(survey: ChosenSurvey) -> str:
    """Return the date that the name of a survey's first file gives, or an empty text."""
    day = day_in(survey.files[0].stem if survey.files else "")
    return "" if np.isnat(day) else str(day.astype("datetime64[D]"))


class CompareDialog(QDialog):
    """Offers the project's `jobs`, of which the first is the present survey, and its `marks` as references.

    It starts from the `options` of the last comparison, or else with that job's known points as references.
    """

    def __init__(
        self, parent: QWidget, jobs: Sequence[FieldJob], marks: Sequence[str], options: Mapping[str, Any]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Compare with an earlier survey"))
        self._listed: list[ChosenSurvey] = []
        self.surveys = widgets.new_table(tr("Survey"), tr("Date, such as 2024-05-02"))
        self.add_button = QPushButton(tr("Add the field files of an earlier survey…"))
        self.references = QListWidget()
        self.limit = editor_for(LIMIT, options.get(LIMIT.name))
        self.problem = widgets.text_label()
        self.buttons = widgets.ok_and_cancel(self)
        self._lay_out()
        self._list_surveys(jobs, chosen_surveys(options))
        references = entries_of(options.get(REFERENCE.name) or "") or list(jobs[0].known if jobs else ())
        for name in dict.fromkeys([*references, *marks]):
            _tick(QListWidgetItem(name, self.references), name in references)
        self.add_button.clicked.connect(lambda: self.add_files(ask_for_field_files(self)))

    def _lay_out(self) -> None:
        self.surveys.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.surveys.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers)
        layout = QVBoxLayout(self)
        for part in (
            widgets.text_label(tr("Tick the surveys. The earliest is at the top, unless all have dates.")),
            self.surveys,
            self.add_button,
            widgets.text_label(
                tr("Tick the reference marks, which should not move. Three or more are best.")
            ),
            self.references,
        ):
            layout.addWidget(part)
        layout.addLayout(widgets.form({tr(LIMIT.label): self.limit.widget}))
        layout.addWidget(self.problem)
        layout.addWidget(self.buttons)
        self.resize(520, 480)

    def _list_surveys(self, jobs: Sequence[FieldJob], chosen: Sequence[ChosenSurvey]) -> None:
        """List the saved jobs, the surveys of the last comparison, and the present one if it is new."""
        compared = [set(survey.files) for survey in chosen]
        others = [job for job in reversed(jobs) if set(job.files) not in compared]
        present = [job for job in others if job is jobs[0]]
        for job in others[: len(others) - len(present)]:
            self._insert(len(self._listed), ChosenSurvey(tuple(job.files)), is_ticked=False)
        for survey in (*chosen, *(ChosenSurvey(tuple(job.files)) for job in present)):
            self._insert(len(self._listed), survey, is_ticked=True)

    def _insert(self, row: int, survey: ChosenSurvey, is_ticked: bool) -> None:
        name = QTableWidgetItem(survey.name)
        name.setToolTip(widgets.plain_tip("\n".join(map(str, survey.files))))
        _tick(name, is_ticked)
        self._listed.insert(row, survey)
        self.surveys.insertRow(row)
        self.surveys.setItem(row, NAME, name)
        self.surveys.setItem(row, DATE, QTableWidgetItem(survey.date or _date_in_name(survey)))

    def add_files(self, paths: Sequence[Path]) -> None:
        """List these files as one survey, which is earlier than the others."""
        files = tuple(path.absolute() for path in paths)
        listed = [set(survey.files) for survey in self._listed]
        if set(files) in listed:
            _tick(self.surveys.item(listed.index(set(files)), NAME), True)
        elif files:
            self._insert(0, ChosenSurvey(files), is_ticked=True)

    def _chosen(self) -> list[ChosenSurvey]:
        return [
            replace(survey, date=self.surveys.item(row, DATE).text().strip())
            for row, survey in enumerate(self._listed)
            if _is_ticked(self.surveys.item(row, NAME))
        ]

    def accept(self) -> None:
        """Close the dialog, unless there is just one survey or a date cannot be read.

        With no survey, the layers are compared.
        """
        chosen = self._chosen()
        unread = [survey.date for survey in chosen if survey.date and np.isnat(day_in(survey.date))]
        if len(chosen) == 1:
            self.problem.setText(tr("Tick two surveys or more, or add field files."))
        elif unread:
            self.problem.setText(tr("The date {} cannot be read. Write it as 2024-05-02.").format(unread[0]))
        else:
            super().accept()

    def values(self) -> dict[str, Any]:
        """Return the options that the dialog sets. None stands for the default."""
        items = map(self.references.item, range(self.references.count()))
        chosen = self._chosen()
        return {
            FIELD_JOBS.name: stored_text(chosen) if chosen else None,
            REFERENCE.name: ";".join(item.text() for item in items if _is_ticked(item)) or None,
            LIMIT.name: self.limit.value(),
        }
