"""The object that QGIS loads."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtCore import QCoreApplication, Qt, QTranslator
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from ..processing_provider.compat import tr
from ..processing_provider.provider import PlumblineProvider
from ..reports.libraries import ROOT, install_advice, missing
from .messages import Messages


class PlumblinePlugin:
    """Adds the translation, the Processing provider and the panel's button to QGIS."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: PlumblineProvider | None = None
        self.action: Any = None
        self.dock: Any = None
        self.translator = QTranslator()
        language = QgsSettings().value("locale/userLocale") or QgsApplication.locale()
        if self.translator.load(f"plumbline_{language}", str(ROOT / "plugin" / "i18n")):
            QCoreApplication.installTranslator(self.translator)

    def initProcessing(self) -> None:
        """Add the provider, unless another installed copy of Plumbline has added its own."""
        provider = PlumblineProvider()
        registry = QgsApplication.processingRegistry()
        if registry.providerById(provider.id()) is None:
            self.provider = provider
            registry.addProvider(provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.messages = Messages(self.iface)
        if self.provider is None:
            twice = tr(
                "Plumbline is installed twice. The copy in {} stays off. Uninstall one, and restart QGIS."
            )
            self.messages.fail(twice.format(ROOT.name))
            return
        self.action = self._new_action()
        self.iface.addToolBarIcon(self.action)
        self.iface.addPluginToMenu("&Plumbline", self.action)
        if lacking := missing():
            self.messages.warn(install_advice(lacking))

    def _new_action(self) -> Any:
        action = QAction(
            QIcon(str(ROOT / "icons" / "plumbline.svg")), tr("Plumbline panel"), self.iface.mainWindow()
        )
        action.setObjectName("plumblinePanel")
        action.triggered.connect(self.messages.guarded(self.toggle_dock, 0))
        return action

    def toggle_dock(self) -> None:
        """Show or hide the panel, building it on first use."""
        if self.dock is not None:
            self.dock.toggleUserVisible()
        elif lacking := missing(("numpy", "scipy", "pyproj", "matplotlib")):
            self.messages.fail(install_advice(lacking))
        else:
            from .dock import Dock  # only now, so that QGIS starts as quickly as without it

            self.dock = Dock(self.iface, self.messages)
            self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
            self.dock.setUserVisible(True)

    def unload(self) -> None:
        if self.dock is not None:
            self.dock.shut_down()
            self.iface.removeDockWidget(self.dock)
            self.dock.deleteLater()
        if self.action is not None:
            self.iface.removeToolBarIcon(self.action)
            self.iface.removePluginMenu("&Plumbline", self.action)
            self.action.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        QCoreApplication.removeTranslator(self.translator)
        self.dock = self.action = self.provider = None
