"""The Processing provider."""

from __future__ import annotations

import importlib
import inspect
import pkgutil
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingProvider,
)
from qgis.PyQt.QtGui import QIcon

from . import algorithms
from .libraries import LIBRARIES, ROOT, install_advice, missing


class Unavailable(QgsProcessingAlgorithm):
    """Stands in for an algorithm whose library is missing, and says what to install."""

    def __init__(self, name: str, advice: str) -> None:
        super().__init__()
        self._name, self._advice = name, advice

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


def _algorithm(name: str) -> QgsProcessingAlgorithm:
    try:
        module = importlib.import_module(f"{algorithms.__name__}.{name}")
    except ImportError as error:
        library = str(error.name).split(".")[0]
        if library not in LIBRARIES:
            raise
        return Unavailable(name, install_advice(missing() or [library]))
    classes = (
        each for _, each in inspect.getmembers(module, inspect.isclass) if each.__module__ == module.__name__
    )
    return next(each for each in classes if issubclass(each, QgsProcessingAlgorithm))()


class PlumblineProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "plumbline"

    def name(self) -> str:
        return "Plumbline"

    def svgIconPath(self) -> str:
        return str(ROOT / "icons" / "plumbline.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def warningMessage(self) -> str:
        return install_advice(lacking) if (lacking := missing()) else ""

    def loadAlgorithms(self) -> None:
        for module in pkgutil.iter_modules(algorithms.__path__):
            self.addAlgorithm(_algorithm(module.name))
        for path in sorted((ROOT / "processing_provider" / "models").glob("*.model3")):
            model = QgsProcessingModelAlgorithm()
            if model.fromFile(str(path)):
                self.addAlgorithm(model)
