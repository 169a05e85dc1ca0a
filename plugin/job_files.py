"""The files that the panel asks for and makes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import count
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsDataProvider,
    QgsMapLayer,
    QgsProcessingUtils,
    QgsProject,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ..computations import EXAMPLES
from ..computations.framework.outputs import TableOutput
from ..geodesy.errors import InputError
from ..processing_provider.compat import tr
from ..processing_provider.saving.places import Place

_PATTERNS = "*.gsi *.m5 *.dat *.sdr *.rw5 *.jxl *.raw *.fbk *.gkf *.xml *.txt *.csv"
_LAST_FOLDER = "plumbline/fieldFolder"


def ask_for_field_files(parent: QWidget) -> list[Path]:
    """Ask for field files, starting in the folder that was used last."""
    folder = QgsSettings().value(_LAST_FOLDER, QgsProject.instance().homePath() or str(EXAMPLES / "field"))
    kinds = f"{tr('All files')} (*);;{tr('Field files')} ({_PATTERNS})"  # content decides, not the suffix
    names, _ = QFileDialog.getOpenFileNames(parent, tr("Open field files"), folder, kinds)
    if names:
        QgsSettings().setValue(_LAST_FOLDER, str(Path(names[0]).parent))
    return list(map(Path, names))


def ask_for_destination(parent: QWidget, title: str, start: str, kinds: Mapping[str, str]) -> Path | None:
    """Ask for a file to save, and return None after Cancel. `kinds` has each format's name by its suffix.

    A name without such a suffix gets that of the chosen format, but then may replace no file.
    """
    suffixes = {f"{kind} (*{suffix})": suffix for suffix, kind in kinds.items()}
    name, chosen = QFileDialog.getSaveFileName(parent, title, start, ";;".join(suffixes))
    if not name:
        return None
    if Path(name).suffix.lower() in kinds:
        return Path(name)
    path = Path(name + suffixes.get(chosen, next(iter(kinds))))
    if path.exists():  # the dialog has not asked about this one
        raise InputError(tr("{} exists. Choose it by its whole name to replace it.").format(path.name))
    return path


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


def move_layer(layer: QgsVectorLayer, package: Path) -> None:
    """Have a layer open its table anew in this GeoPackage. It keeps its style, CRS and filter."""
    crs = layer.crs()
    _, separator, table = layer.source().partition("|")
    layer.setDataSource(
        f"{package}{separator}{table}", layer.name(), "ogr", QgsDataProvider.ProviderOptions()
    )
    layer.setCrs(crs)


def table_name(output: TableOutput) -> str:
    """Return the name under which a GeoPackage of the panel has an output."""
    return re.sub(r"\W+", "_", output.label.lower())


def package_for_results(stem: str) -> Path:
    """Return an unused path for results: beside the project, or a temporary one until that is saved."""
    if QgsProject.instance().homePath():
        return new_package(stem)
    return Path(QgsProcessingUtils.generateTempFilename("results")).with_name(f"{stem}.gpkg")


def is_temporary(package: Path) -> bool:
    return package.is_relative_to(QgsProcessingUtils.tempFolder())


def project_folder() -> Path | None:
    """Return the folder from which the project's relative paths lead, or None if it has none."""
    folder = QgsProject.instance().absolutePath()
    return Path(folder) if folder else None
