"""A run's findings, the gravest first."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QSize, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractItemView, QListWidget, QListWidgetItem

from ...tables.model.findings import Finding, Severity

_ICONS = {
    Severity.ERROR: "/mIconCritical.svg",
    Severity.WARNING: "/mIconWarning.svg",
    Severity.INFO: "/mIconInfo.svg",
}


class FindingsList(QListWidget):
    """Lists findings, each once and the gravest first. `chosen` gives the one that is clicked."""

    chosen = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.findings: list[Finding] = []
        self.setWordWrap(True)
        self.setIconSize(QSize(16, 16))
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setAlternatingRowColors(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.itemClicked.connect(lambda item: self.chosen.emit(self.findings[self.row(item)]))

    def show_findings(self, findings: Iterable[Finding]) -> None:
        self.findings = sorted(
            dict.fromkeys(findings), key=lambda finding: list(_ICONS).index(finding.severity)
        )
        self.clear()
        for finding in self.findings:
            text = f"{finding.subject}:\n{finding.text}. {finding.remedy}".strip()
            self.addItem(QListWidgetItem(QgsApplication.getThemeIcon(_ICONS[finding.severity]), text))

    @property
    def serious(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity is not Severity.INFO]
