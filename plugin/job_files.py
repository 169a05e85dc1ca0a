"""The files that the panel asks for and makes, and what an imported layer remembers of them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path

from qgis.core import QgsApplication, QgsMapLayer, QgsProject, QgsSettings
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ..computations import EXAMPLES
from ..computations.framework.file_parameters import files_in
from ..computations.framework.job import Step
from ..computations.framework.report_record import fingerprint
from ..geodesy.errors import InputError, listing
from ..processing_provider.compat import tr
from ..processing_provider.saving.places import Place
from ..reports.report import Report
from ..tables.model.findings import Finding, Findings, Severity

_ORIGIN = "plumbline/origin"
_LAST_FOLDER = "plumbline/fieldFolder"


def ask_for_field_files(parent: QWidget) -> list[Path]:
    """Ask for field files, starting in the folder that was used last."""
    folder = QgsSettings().value(_LAST_FOLDER, QgsProject.instance().homePath() or str(EXAMPLES / "field"))
    names, _ = QFileDialog.getOpenFileNames(parent, tr("Open field files"), folder)
    if names:
        QgsSettings().setValue(_LAST_FOLDER, str(Path(names[0]).parent))
    return list(map(Path, names))


def new_package(stem: str) -> Path:
    """Return an unused path for a GeoPackage: beside the project, or in the profile while that is unsaved."""
    folder = Path(
        QgsProject.instance().homePath() or Path(QgsApplication.qgisSettingsDirPath()) / "plumbline"
    )
    folder.mkdir(parents=True, exist_ok=True)
    names = (f"{stem}.gpkg" if number == 1 else f"{stem}_{number}.gpkg" for number in count(1))
    return next(folder / name for name in names if not (folder / name).exists())


def package_of(layer: QgsMapLayer) -> Path | None:
    """Return the file that a layer is stored in, or None."""
    place = Place.of_layer(layer)
    return place.path if place else None


def fingerprints(paths: Sequence[Path]) -> dict[str, str]:
    """Return the start of the SHA-256 of each file, by its path."""
    files = (file for path in paths for file in files_in(path))
    return {str(file): fingerprint(file) for file in files}


@dataclass(frozen=True)
class Origin:
    """Holds what an imported layer keeps of its import.

    That is the warnings, whether its rows are a level's setups, and the `fingerprints` of its files.
    """

    warnings: list[list[str]]
    is_setups: bool = False
    files: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, layer: QgsMapLayer | None) -> Origin | None:
        """Read a layer's origin, or return None if it has none or a damaged one."""
        try:
            return None if layer is None else cls(**json.loads(layer.customProperty(_ORIGIN) or ""))
        except (ValueError, TypeError):
            return None

    def is_within(self, other: Origin) -> bool:
        """Return whether the other import has each of these files, by its path or its contents."""
        contents = set(other.files.values())
        return bool(self.files) and all(
            path in other.files or checksum in contents for path, checksum in self.files.items()
        )

    def with_more(self, more: Sequence[Path]) -> list[Path]:
        """Return the import's files followed by `more`. A file that has moved must be among the new ones."""
        contents = set(fingerprints(more).values())
        kept = [Path(name) for name in self.files if Path(name).is_file()]
        lost = [
            path
            for path, checksum in self.files.items()
            if Path(path) not in kept and checksum not in contents
        ]
        if lost:
            raise InputError(
                tr("These files of the job have moved. Choose them too: {}").format(listing(lost))
            )
        return list(dict.fromkeys([*kept, *more]))

    def mark(self, layer: QgsMapLayer) -> None:
        """Store this origin as a property of the layer."""
        layer.setCustomProperty(_ORIGIN, json.dumps(asdict(self)))

    def as_step(self, layer: QgsMapLayer) -> Step:
        """Return the import as a step that the report of a later run tells of."""
        saved = tr("their tables are in {}").format(package_of(layer))
        warnings = [
            Finding(Severity.WARNING, subject, text, remedy, code="import_warning")
            for subject, text, remedy in self.warnings
        ]
        part = Report("", Findings())
        if self.files:
            names = [Path(name).name for name in self.files]
            part.facts["Field files"] = listing(names)
            part.heading("Field files")
            part.table({"File": names, "Its SHA-256 begins": list(self.files.values())})
        where = Finding(Severity.INFO, tr("The field files"), saved, code="field_files_saved")
        return Step((*warnings, where), part)
