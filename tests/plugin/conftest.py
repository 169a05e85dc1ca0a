"""The panel without the desktop: the real dock, map canvas and message bar, off screen."""

import time

import pytest
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProject, QgsRasterLayer, QgsRectangle
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtWidgets import QAction, QMainWindow

from builders import NORTH, UTM, WEST, write_dem
from plumbline.geodesy.positions import WGS84, transform
from plumbline.plugin.messages import Messages
from plumbline.plugin.scene import Click


class Window:
    """Hands the panel the widgets that it takes from `iface`. Places are east and south of a DEM's corner."""

    def __init__(self, folder):
        from plumbline.plugin.dock import Dock  # it makes a CRS, so QGIS must have started

        self._folder = folder
        self._main = QMainWindow()
        self.bar = QgsMessageBar(self._main)
        self.canvas = QgsMapCanvas()
        self.canvas.setDestinationCrs(QgsCoordinateReferenceSystem(UTM))
        self.canvas.setExtent(QgsRectangle(WEST, NORTH - 1500, WEST + 1500, NORTH))
        self.messages = Messages(self)
        self.dock = Dock(self, self.messages)
        self.workspace = self.dock.workspace
        self.page = self.dock.compute
        self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)

    def mainWindow(self):
        return self._main

    def mapCanvas(self):
        return self.canvas

    def messageBar(self):
        return self.bar

    def addDockWidget(self, area, dock):
        self._main.addDockWidget(area, dock)

    def removeDockWidget(self, dock):
        self._main.removeDockWidget(dock)

    def openLayoutDesigner(self, layout):
        self.layout = layout

    def setActiveLayer(self, layer):
        pass

    def actionSelect(self):
        return QAction(self._main)

    def choose(self, role, layer):
        self.workspace.data.choose(role, QgsProject.instance().addMapLayer(layer))
        return layer

    def choose_dem(self, heights):
        return self.choose("DEM", QgsRasterLayer(write_dem(self._folder / "dem.tif", heights), "dem"))

    def click(self, east, south):
        """Return a click that hits a station within 30 m."""
        here, beside = (transform(UTM, WGS84, WEST + east + step, NORTH - south) for step in (0, 30))
        return Click(*map(float, here), tuple(map(float, beside)))

    def settle(self):
        """Wait until no task and no live thread has work left."""
        workers = self.workspace.runner, self.workspace.live, self.dock.plan.network
        for _ in range(2):  # a decision starts its run in the next turn
            QgsApplication.processEvents()
        self.wait_for(lambda: not any(worker.is_busy for worker in workers), seconds=120)

    def wait_for(self, condition, seconds=20):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "The panel has not come to this state."
            time.sleep(0.002)
            QgsApplication.processEvents()

    def texts(self, model):
        """Return the rows of a table's model as the user reads them."""
        columns = range(model.columnCount())
        return [
            [model.data(model.index(row, column)) for column in columns] for row in range(model.rowCount())
        ]

    @property
    def verdict(self):
        return self.page.verdict_box.verdict.text()

    def heights(self, name="h_adj"):
        table = self.page.result.outputs["OUTPUT"].table.data
        return dict(zip(table["id"], table[name]))

    def said(self):
        return " ".join(item.text() for item in self.bar.items())

    def close(self):
        self.dock.shut_down()
        sip.delete(self._main)
        QgsApplication.processEvents()


@pytest.fixture
def in_locale():
    """Give the function that sets Qt's locale. A test starts in the C locale."""
    before = QLocale()
    QLocale.setDefault(QLocale.c())
    yield lambda name: QLocale.setDefault(QLocale(name))
    QLocale.setDefault(before)


@pytest.fixture
def window(tmp_path, in_locale):
    QgsProject.instance().clear()
    QgsProject.instance().setPresetHomePath(str(tmp_path))
    opened = Window(tmp_path)
    yield opened
    opened.close()
    QgsProject.instance().clear()
