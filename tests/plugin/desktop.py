"""Drives the real QGIS desktop from inside, with the X server's own mouse and keyboard events.

A scenario is a generator that yields whenever it waits, so that QGIS's event loop keeps running.
It waits for states, never for a time: `settled` waits until QGIS has nothing left to do, and `until` for
any other condition. Mouse and keyboard steps return once QGIS has handled their events.
"""

import json
import os
import subprocess
import sys
import time
import traceback
from functools import cache
from pathlib import Path

import qgis.utils
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProject,
)
from qgis.gui import QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QAbstractEventDispatcher, QPoint, Qt, QTimer
from qgis.PyQt.QtGui import QWindow
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QProgressDialog, QScrollArea

FOLDER = Path(os.environ["PLUMBLINE_TEST_FOLDER"])
KEEPS_PICTURES = "PLUMBLINE_SCREENSHOTS" in os.environ
iface, project = qgis.utils.iface, QgsProject.instance()
canvas = iface.mapCanvas()
outcomes, tracebacks = {}, []
PATIENCE = 60  # seconds without background work, after which an awaited state is taken never to come
LONGEST_DEFERRAL = 100  # ms; a longer timer hides a message or blinks a cursor, and is not waited for


def dock():
    """Return the panel, or None if it has not been opened or the plugin is unloaded."""
    copies = [plugin for folder, plugin in qgis.utils.plugins.items() if folder.startswith("plumbline")]
    return next((plugin.dock for plugin in copies if plugin.dock is not None), None)


def workspace():
    """In the first release, which an upgrade starts from, the dock itself held these parts."""
    return getattr(dock(), "workspace", dock())


def _is_panel_busy():
    if dock() is None:
        return False
    is_writing = isinstance(QApplication.activeModalWidget(), QProgressDialog)
    return is_writing or workspace().live.is_busy or workspace().runner.is_busy


def has_no_tasks():
    return not QgsApplication.taskManager().countActiveTasks()


@cache
def _timers_of(widget):
    """Return a widget's timers. The search takes milliseconds, so it is made only once in each scenario."""
    return widget.findChildren(QTimer) if widget else []


def _has_deferred_work():
    """Tell whether a short single-shot timer of the panel, of the map, or of nobody has yet to fire."""
    dispatcher = QAbstractEventDispatcher.instance()
    unowned = [timer for owner in dispatcher.children() for timer in dispatcher.registeredTimers(owner)]
    owned = [timer for timer in (*_timers_of(canvas), *_timers_of(dock())) if not sip.isdeleted(timer)]
    intervals = [timer.interval for timer in unowned]
    intervals += [timer.interval() for timer in owned if timer.isSingleShot() and timer.isActive()]
    return any(interval <= LONGEST_DEFERRAL for interval in intervals)


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if _is_panel_busy() or not has_no_tasks():
            deadline = time.monotonic() + PATIENCE
        assert time.monotonic() < deadline, f"timed out; the message bar says {messages()}"
        yield


def _for_three_turns(condition):
    """Wait until `condition` has held in three turns of the event loop: one event may post the next."""
    turns = 0

    def has_held():
        nonlocal turns
        turns = turns + 1 if condition() else 0
        return turns >= 3

    yield from until(has_held)


def settled():
    """Wait until there is nothing to compute, to draw or to catch up on."""
    yield from _for_three_turns(lambda: not (_is_panel_busy() or canvas.isDrawing() or _has_deferred_work()))


def longest_stall(is_over):
    """Return the longest time for which the window did not answer, in seconds, until `is_over()`.

    Only the time that QGIS had a processor counts, so other programs cannot lengthen it.
    """
    longest = 0
    while not is_over():
        processor, clock = time.process_time(), time.monotonic()
        yield
        longest = max(longest, min(time.process_time() - processor, time.monotonic() - clock))
    return longest


@cache
def _marker():
    """Return a hidden window whose changes of size mark a place in the X server's queue of events."""
    window = QWindow()
    window.resize(1, 1)
    window.create()
    return window


def xdotool(*arguments):
    """Send mouse or keyboard events, and wait until QGIS has handled them.

    The X server keeps events in order, so they have arrived once a later change of the marker has.
    """
    marker, arrived = _marker(), []
    connection = marker.widthChanged.connect(arrived.append)
    subprocess.run(["xdotool", *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
    subprocess.run(
        ["xdotool", "windowsize", str(int(marker.winId())), str(marker.width() % 2 + 1), "1"], check=True
    )
    yield from until(lambda: arrived)
    marker.widthChanged.disconnect(connection)


def on_screen(widget):
    yield from until(lambda: widget.isVisible() and widget.window().windowHandle().isExposed())


def move(widget, point=None):
    yield from on_screen(widget)
    place = widget.mapToGlobal(widget.rect().center() if point is None else point)
    yield from xdotool("mousemove", place.x(), place.y())


def press(widget, point=None):
    """Click, without waiting for the work that this starts."""
    yield from _for_three_turns(lambda: not _has_deferred_work())  # else the widget may yet move
    assert widget.isVisible() and widget.isEnabled()
    if dock() and dock().isAncestorOf(widget):
        dock().findChild(QScrollArea).ensureWidgetVisible(widget, 0, 0)
    if point is None and isinstance(widget, QAbstractButton):
        point = QPoint(12, widget.height() // 2)
    yield from move(widget, point)
    yield from xdotool("mousedown", 1, "mouseup", 1)


def click(widget, point=None):
    yield from press(widget, point)
    yield from settled()


def type_text(text):
    yield from xdotool("type", "--delay", 0, text)


def resize_window(width, height):
    iface.mainWindow().setGeometry(0, 0, width, height)
    yield from xdotool("getmouselocation")  # the X server's answer to the new size comes before the marker
    yield from settled()


def open_tab(page):
    bar = dock().tabs.tabBar()
    yield from click(bar, bar.tabRect(dock().tabs.indexOf(page)).center())


def pick(combo, data):
    yield from click(combo)
    view = combo.view()
    index = combo.model().index(combo.findData(data), 0)
    view.scrollTo(index)
    yield from click(view.viewport(), view.visualRect(index).center())
    assert combo.currentData() == data


def on_map(longitude, latitude):
    to_map = QgsCoordinateTransform(
        QgsCoordinateReferenceSystem("EPSG:4326"), canvas.mapSettings().destinationCrs(), project
    )
    pixel = canvas.getCoordinateTransform().transform(to_map.transform(QgsPointXY(longitude, latitude)))
    return canvas.viewport(), QPoint(round(pixel.x()), round(pixel.y()))


def at_station(name):
    point = (
        next(each for each in dock().workspace.data.layer("STATIONS").getFeatures() if each["id"] == name)
        .geometry()
        .asPoint()
    )
    return on_map(point.x(), point.y())


def bands():
    return [
        each for each in canvas.scene().items() if isinstance(each, QgsRubberBand) and each.numberOfVertices()
    ]


def messages():
    """Return the message bar's texts, without the notices that QGIS gives of any task that took long."""
    items = iface.messageBar().items()
    return [item.text() for item in items if item.title() == "Plumbline" or item.level() != Qgis.Info]


def modal():
    """Wait for a dialog that asks something, and return it."""
    yield from until(lambda: QApplication.activeModalWidget() and not _is_panel_busy())
    dialog = QApplication.activeModalWidget()
    yield from on_screen(dialog)
    yield from settled()
    return dialog


def photograph(name, widget):
    """Have a widget paint itself, and keep the picture if screenshots are wanted."""
    picture = widget.grab()
    if KEEPS_PICTURES:
        picture.save(str(FOLDER / f"{name}.png"))


def screenshot(name, widget=None):
    yield from settled()
    if KEEPS_PICTURES:  # QGIS is in no hurry to redraw a map that changed its size
        canvas.refresh()
        yield from settled()
    photograph(name, widget or iface.mainWindow())


def play(*scenarios):
    """Run the scenarios in turn, write their outcomes, and end QGIS."""

    def everything():
        QApplication.setDoubleClickInterval(0)  # quick clicks stay single, and a list takes them at once
        QApplication.setEffectEnabled(Qt.UIEffect.UI_General, False)
        canvas.setPreviewJobsEnabled(False)  # they draw the map's surroundings, which nobody sees
        for countdown in iface.messageBar().findChildren(QTimer):
            countdown.blockSignals(True)  # a message stays, however long the next step takes
        yield from on_screen(iface.mainWindow())
        screen = QApplication.primaryScreen().size()
        yield from resize_window(screen.width(), screen.height())
        for scenario in scenarios:
            start = time.monotonic()
            _timers_of.cache_clear()
            try:
                yield from scenario()
                assert not tracebacks, "QGIS reported the errors above"
                outcomes.setdefault(scenario.__name__, "passed")  # an opening is played many times
            except Exception:
                outcomes[scenario.__name__] = "\n".join([*tracebacks, traceback.format_exc()])
                iface.mainWindow().grab().save(str(FOLDER / f"failed_{scenario.__name__}.png"))
                if QApplication.activeModalWidget():
                    QApplication.activeModalWidget().reject()
            print(f"{time.monotonic() - start:6.1f} s  {scenario.__name__}", file=sys.__stdout__, flush=True)
            tracebacks.clear()
            iface.messageBar().clearWidgets()
            (FOLDER / "outcomes.json").write_text(json.dumps(outcomes))
        QgsApplication.taskManager().cancelAll()
        os._exit(0)

    steps = everything()

    def advance():
        next(steps)
        QTimer.singleShot(5, advance)

    sys.excepthook = lambda *error: tracebacks.append("".join(traceback.format_exception(*error)))
    QgsApplication.messageLog().messageReceived.connect(
        lambda text, *_: tracebacks.extend([text] * ("Traceback" in text))
    )
    QTimer.singleShot(0, advance)
