"""The Processing provider. It loads even where a library is missing, and then says what to install."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingProvider,
)
from qgis.PyQt.QtGui import QIcon

from ..reports import language
from ..reports.libraries import LIBRARIES, ROOT, install_advice, missing, too_old
from .compat import tr


class Unavailable(QgsProcessingAlgorithm):
    """Stands in for an algorithm whose library is missing, and says what to install."""

    def __init__(self, name: str, advice: str) -> None:
        super().__init__()
        self._name = name
        self._advice = advice

    def name(self) -> str:
        return self._name

    def displayName(self) -> str:
        return self._name

    def shortHelpString(self) -> str:
        return self._advice

    def createInstance(self) -> Unavailable:
        return Unavailable(self._name, self._advice)

    def initAlgorithm(self, configuration: Any = None) -> None:
        pass

    def canExecute(self) -> tuple[bool, str]:
        return False, self._advice

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        raise QgsProcessingException(self._advice)


def _ids() -> list[str]:
    """Return the algorithms' ids from the names of their files, for when those cannot be imported."""
    modules = (ROOT / "computations").glob("*/*.py")
    return [
        *(module.stem for module in modules if "\nCOMPUTATION = " in module.read_text(encoding="utf-8")),
        "writeback",
    ]


def _algorithms() -> list[QgsProcessingAlgorithm]:
    """Return every algorithm, or stand-ins for them if a library is missing or too old."""
    if too_old(("numpy", "scipy", "pyproj")):  # which every algorithm needs
        advice = install_advice(missing())
        return [Unavailable(name, advice) for name in _ids()]
    try:
        from ..computations.registry import COMPUTATIONS
        from .algorithm import ComputationAlgorithm
        from .writing_back.algorithm import WriteBack
    except ImportError as error:
        library, *_ = str(error.name).split(".")
        if library not in LIBRARIES:
            raise
        advice = install_advice(missing() or [library])
        return [Unavailable(name, advice) for name in _ids()]
    return [*map(ComputationAlgorithm, COMPUTATIONS.values()), WriteBack()]


class PlumblineProvider(QgsProcessingProvider):
    """Offers the algorithms and the models in Processing's toolbox."""

    def id(self) -> str:
        return "plumbline"

    def name(self) -> str:
        return "Plumbline"

    def svgIconPath(self) -> str:
        return str(ROOT / "icons" / "plumbline.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff", "gtx"]

    def warningMessage(self) -> str:
        lacking = missing()
        return install_advice(lacking) if lacking else ""

    def loadAlgorithms(self) -> None:
        language.translate_with(tr)
        for algorithm in _algorithms():
            self.addAlgorithm(algorithm)
        for path in sorted((ROOT / "processing_provider" / "models").glob("*.model3")):
            model = QgsProcessingModelAlgorithm()
            if model.fromFile(str(path)):
                self.addAlgorithm(model)
