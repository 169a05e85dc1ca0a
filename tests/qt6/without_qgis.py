"""Makes `qgis.PyQt` stand for PyQt6. QGIS's own classes become plain Qt ones, and so are not tested."""

import sys
from importlib import import_module
from types import ModuleType, SimpleNamespace

from PyQt6 import QtCore, QtGui, QtWidgets, QtXml


class ProjectionChooser(QtWidgets.QWidget):
    CrsOption = SimpleNamespace(CrsNotSet=None)
    crsChanged = QtCore.pyqtSignal()

    def __init__(self):
        super().__init__()
        QtWidgets.QComboBox(self)

    def setOptionVisible(self, *_):
        pass

    def setCrs(self, _):
        pass

    def crs(self):
        return SimpleNamespace(isValid=lambda: False)


def _module(name, **members):
    module = sys.modules[name] = ModuleType(name)
    vars(module).update(members)
    return module


def _any_class(name):
    if name.startswith("__"):
        raise AttributeError(name)
    return type(name, (QtWidgets.QWidget,), {})


def install():
    sys.modules["PyQt5"] = None
    _module("qgis", __path__=[])
    _module("qgis.PyQt", __path__=[], sip=import_module("PyQt6.sip"))
    _module("qgis.PyQt.QtCore", **_public(QtCore))
    _module("qgis.PyQt.QtXml", **_public(QtXml))
    _module("qgis.PyQt.QtGui", **_public(QtGui))
    # As QGIS does, for the classes that Qt 6 moved.
    _module("qgis.PyQt.QtWidgets", **_public(QtWidgets), QAction=QtGui.QAction, QShortcut=QtGui.QShortcut)
    _module(
        "qgis.core",
        __getattr__=_any_class,
        QgsApplication=SimpleNamespace(getThemeIcon=lambda _: QtGui.QIcon()),
        QgsCoordinateReferenceSystem=str,
        Qgis=SimpleNamespace(DataType=None),
    )
    _module(
        "qgis.gui",
        __getattr__=_any_class,
        QgsDoubleSpinBox=QtWidgets.QDoubleSpinBox,
        QgsProjectionSelectionWidget=ProjectionChooser,
    )


def _public(module):
    return {name: getattr(module, name) for name in dir(module) if not name.startswith("_")}
