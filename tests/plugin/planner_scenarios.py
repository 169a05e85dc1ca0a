"""A new user plans a network, with only a DEM loaded. It runs inside QGIS; test_planner.py starts it."""

import json
import time

import numpy as np
import qgis.utils
from desktop import (
    FOLDER,
    KEEPS_PICTURES,
    canvas,
    click,
    dock,
    iface,
    longest_stall,
    messages,
    modal,
    move,
    on_map,
    open_tab,
    photograph,
    pick,
    press,
    project,
    settled,
    type_text,
    until,
    xdotool,
)
from qgis import processing
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsHillshadeRenderer,
    QgsLayoutExporter,
    QgsPointXY,
    QgsRasterLayer,
    QgsRectangle,
    QgsSingleBandGrayRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QLineEdit, QScrollArea

CENTRE = 356_000, 5_212_000
# Kilometres east and north of the centre. A station goes near the highest ground around each.
PLACES = (0, 0), (-5, 4), (1, 4), (6, 3), (5, -2), (-6, -2), (-2, -6)
VALLEY = (-5, 4), (-4, 1), (-5, -2), (-2, -5), (1, 4), (2, 1), (3, -2), (5, -5)


def planner():
    return dock().plan.network


def plan():
    return planner().session.plan


def found():
    return planner().session.current


def done():
    yield from settled()
    while planner().is_busy:
        yield from until(lambda: not planner().is_busy)
        yield from settled()


def screenshot(name):
    yield from done()
    photograph(name, iface.mainWindow())


def at(east, north):
    pixel = canvas.getCoordinateTransform().transform(CENTRE[0] + 1000 * east, CENTRE[1] + 1000 * north)
    return canvas.viewport(), QPoint(round(pixel.x()), round(pixel.y()))


def near_summit(east, north):
    dem = project.mapLayersByName("DEM")[0].dataProvider()
    around = np.array([east, north]) + np.mgrid[-1.5:1.5:0.1, -1.5:1.5:0.1].reshape(2, -1).T
    summit = max(around, key=lambda each: dem.sample(QgsPointXY(*(CENTRE + 1000 * each)), 1)[0])
    return at(*(summit + 0.1))


def at_station(name):
    return on_map(plan().station(name).longitude, plan().station(name).latitude)


def shift_click(widget, point):
    yield from move(widget, point)
    yield from xdotool("keydown", "shift", "mousedown", 1, "mouseup", 1, "keyup", "shift")
    yield from done()


def key(name):
    yield from xdotool("key", name)
    yield from done()


def type_into(box, text):
    yield from click(box, QPoint(20, box.height() // 2))
    yield from xdotool("key", "ctrl+a")
    yield from type_text(text)
    yield from key("Return")


def open_inner_tab(page):
    bar = planner().tabs.tabBar()
    yield from click(bar, bar.tabRect(planner().tabs.indexOf(page)).center())


def choose_file(button, path):
    yield from click(button)
    dialog = yield from modal()
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    QTimer.singleShot(0, dialog.accept)
    yield from settled()
    if QApplication.activeModalWidget():
        question = yield from modal()
        yield from click(question.button(question.StandardButton.Yes))
    yield from done()


def assert_nothing_scrolls():
    area = dock().findChild(QScrollArea)
    assert dock().width() <= 360 and iface.mainWindow().height() <= 768
    assert area.widget().height() <= area.viewport().height(), dock().plan.minimumSizeHint()
    assert area.widget().width() <= area.viewport().width(), dock().plan.minimumSizeHint()


def only_a_dem():
    iface.mainWindow().activateWindow()
    iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    if dock():
        dock().tabs.setCurrentIndex(0)
    project.clear()
    dem = QgsRasterLayer(str(FOLDER / "dem.tif"), "DEM")
    dem.setRenderer(QgsHillshadeRenderer(dem.dataProvider(), 1, 315, 45))
    project.addMapLayer(dem)
    if dock() is None:
        qgis.utils.plugins["plumbline"].toggle_dock()
    yield from settled()
    iface.mainWindow().resizeDocks([dock()], [360], Qt.Orientation.Horizontal)
    yield from settled()
    east, north = CENTRE
    canvas.setExtent(QgsRectangle(east - 10_000, north - 9_000, east + 10_000, north + 9_000))
    canvas.refresh()
    yield from open_tab(dock().plan)
    yield from screenshot("0_empty")
    assert planner().isVisible() and dock().plan.pick_button.isChecked()
    assert_nothing_scrolls()


def place_and_edit():
    for place in PLACES:
        yield from shift_click(*near_summit(*place))
    yield from screenshot("1_placed")
    assert plan().names == [f"P{number + 1}" for number in range(len(PLACES))]
    snapped = found().ground[-1]
    yield from key("ctrl+z")
    yield from click(planner().snap_button)
    yield from shift_click(*near_summit(*PLACES[-1]))
    assert len(plan().stations) == len(PLACES) and found().ground[-1] < snapped
    yield from key("ctrl+z")
    yield from click(planner().snap_button)
    yield from shift_click(*near_summit(*PLACES[-1]))

    editor = planner().selection.stations
    yield from click(*at_station("P1"))
    yield from click(editor.fixed)
    height = round(found().ground[0] + 1.234, 3)
    yield from type_into(editor.height_box, editor.height_box.textFromValue(height))
    yield from type_into(editor.mast, "2,5")
    assert plan().station("P1").mast == 2.5
    yield from type_into(editor.mast, "4")
    yield from screenshot("1_edited")
    first = plan().station("P1")
    assert (first.fixed, first.height, first.mast) == (True, height, 4) and found().sd_height[0] == 0
    yield from type_into(editor.name, "P2")
    assert "name of its own" in " ".join(messages()) and editor.name.text() == "P1"
    iface.messageBar().clearWidgets()
    yield from done()

    before = plan()
    yield from click(*at_station("P4"))
    yield from key("Delete")
    assert "P4" not in plan().names
    yield from click(planner().undo_button)
    assert plan() == before
    yield from click(planner().redo_button)
    assert "P4" not in plan().names
    yield from click(planner().undo_button)
    yield from done()
    yield from click(*at_station("P4"))
    yield from click(editor.delete_button)
    assert "P4" not in plan().names
    yield from key("ctrl+z")
    assert plan() == before


def a_lake_without_its_level():
    lakes = QgsVectorLayer(f"Polygon?crs={canvas.mapSettings().destinationCrs().authid()}", "Lakes", "memory")
    lake = QgsFeature()
    lake.setGeometry(QgsGeometry.fromRect(canvas.extent()))
    lakes.dataProvider().addFeatures([lake])
    project.addMapLayer(lakes, False)
    dock().workspace.data.choose("WATER", lakes)
    yield from until(lambda: "level" in planner().status.text())
    yield from open_inner_tab(planner().advice)
    yield from click(planner().advice.suggest_button)
    yield from screenshot("lake_without_level")
    assert "Searching" not in planner().advice.status.text()
    dock().workspace.data.choose("WATER", None)
    project.removeMapLayer(lakes)
    yield from until(lambda: "Worst error" in planner().status.text())
    iface.messageBar().clearWidgets()
    yield from done()


def drag():
    before = plan()
    yield from move(*at_station("P5"))
    yield from xdotool("mousedown", 1)
    seen = set()
    for place in ((5, -5), (8, 0), (3, -1), (2, -5)):
        yield from move(*near_summit(*place))
        yield from done()
        seen.add(planner().status.text())
    yield from screenshot("2_dragging")
    assert len(seen) > 1 and plan() is before
    assert not set(planner().layers.layers) & set(canvas.layers())
    shown = planner().session.shown.plan
    yield from xdotool("mouseup", 1)
    yield from done()
    assert plan() == shown != before and canvas.layers()[:2] == planner().layers.layers
    yield from key("ctrl+z")
    assert plan() == before
    yield from key("ctrl+shift+z")

    yield from move(*at_station("P5"))
    yield from xdotool("mousedown", 1)
    yield from move(*at(-3, 0))
    yield from key("Escape")
    yield from xdotool("mouseup", 1)
    yield from done()
    assert found().plan == shown


def on_sight(line):
    (viewport, start), (_, end) = map(at_station, found().pair(line))
    return viewport, start + (end - start) * 0.3


def profile_and_switch_off():
    view = planner().selection.sight
    yield from key("Escape")
    line = int(found().is_used.argmax())
    sights = len(found().used)
    yield from click(*on_sight(line))
    yield from screenshot("3_profile")
    assert planner().session.sight == found().pair(line) and view.chart.image is not None
    assert_nothing_scrolls()
    yield from click(view.observe)
    yield from screenshot("3_off")
    assert len(found().used) == sights - 1
    blocked = int(np.nanargmin(np.fmin(found().lines.start_mast, found().lines.end_mast)))
    yield from click(*at_station(found().pair(blocked)[0]))
    yield from click(*on_sight(blocked))
    yield from screenshot("3_blocked")
    assert planner().session.sight == found().pair(blocked)
    assert_nothing_scrolls()


def shading():
    yield from click(*at_station("P1"))
    yield from shift_click(*at_station("P3"))
    yield from shift_click(*at_station("P6"))
    yield from screenshot("4_shading")
    assert planner().session.stations == ["P1", "P3", "P6"] and planner().drawing.shade.most > 1
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    canvas.setRotation(20)
    yield from screenshot("4_other_crs")
    assert planner().drawing.shade is not None and planner().drawing.scene() is not None
    canvas.setRotation(0)
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
    east, north = CENTRE
    canvas.setExtent(QgsRectangle(east - 10_000, north - 9_000, east + 10_000, north + 9_000))
    canvas.refresh()
    yield from done()
    yield from key("Escape")
    assert planner().drawing.shade is None


def settings_and_suggestions():
    advice = planner().advice
    controls = planner().settings_tab.controls
    yield from open_inner_tab(planner().settings_tab)
    worst = found().standing.worst
    yield from type_into(controls["ROUNDS"], "6")
    yield from screenshot("6_settings")
    assert found().standing.worst < worst
    assert_nothing_scrolls()

    yield from open_inner_tab(advice)
    yield from press(advice.suggest_button)
    longest_wait = yield from longest_stall(lambda: not planner().is_busy)
    yield from screenshot("5_suggestions")
    assert longest_wait < 0.5 and len(advice.suggestions) > 1
    promised = advice.chosen.after.standing
    yield from click(advice.accept_button)
    yield from screenshot("5_accepted")
    assert found().standing == promised
    while found().standing.detached and advice.suggestions:
        yield from click(advice.accept_button)
        yield from done()

    yield from open_inner_tab(planner().settings_tab)
    yield from type_into(controls["TARGET_MM"], "2")
    yield from open_inner_tab(advice)
    yield from click(advice.suggest_button)
    yield from screenshot("5_limit")
    assert "Refraction limits it" in advice.status.text()
    assert_nothing_scrolls()
    yield from click(planner().undo_button)


def files_and_project():
    kept, errors = plan(), found().sd_height
    path = FOLDER / "plan.gpkg"
    path.unlink(missing_ok=True)
    (FOLDER / "sheet.pdf").unlink(missing_ok=True)
    yield from choose_file(planner().save_button, path)
    yield from choose_file(planner().sheet_button, FOLDER / "sheet")
    assert (FOLDER / "sheet.pdf").read_bytes().count(b"/Type /Page ") > found().setups
    yield from click(planner().new_button)
    assert not plan().stations
    yield from choose_file(planner().open_button, path)
    assert plan().names == kept.names and (plan().off, plan().settings) == (kept.off, kept.settings)
    assert [each.height for each in plan().stations] == [each.height for each in kept.stations]
    assert np.allclose(found().sd_height, errors, equal_nan=True)

    layers = {name.upper(): f"{path}|layername={name}" for name in ("stations", "sights")}
    parameters = {**layers, "REFRACTION": "mixed", "OUTPUT": "memory:"}
    predicted = processing.run("plumbline:preanalysis", parameters)["OUTPUT"]
    assert np.allclose([each["sd_h"] for each in predicted.getFeatures()], errors)

    kept = plan()
    assert json.loads(project.readEntry("plumbline", "plan")[0])["version"] == 1
    assert project.write(str(FOLDER / "planned.qgs"))
    project.clear()
    yield from done()
    assert not plan().stations and planner().session.shown is None
    assert project.read(str(FOLDER / "planned.qgs"))
    yield from screenshot("7_reopened")
    assert plan() == kept and found() is not None

    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    project.clear()
    yield from done()
    yield from choose_file(planner().open_button, path)
    yield from screenshot("7_opened_in_an_empty_project")
    assert np.allclose(found().sd_height, errors, equal_nan=True)
    assert canvas.extent().contains(QgsPointXY(*CENTRE)) and canvas.extent().width() < 40_000


def eight_across_a_valley_are_printed():
    """With the DEM as QGIS first shows it."""
    dem = project.mapLayersByName("DEM")[0]
    dem.setRenderer(QgsSingleBandGrayRenderer(dem.dataProvider(), 1))
    dem.setDefaultContrastEnhancement()
    dem.triggerRepaint()
    for place in VALLEY:
        yield from shift_click(*near_summit(*place))
    yield from click(*at_station("P1"))
    yield from click(planner().selection.stations.fixed)
    yield from open_inner_tab(planner().settings_tab)
    yield from type_into(planner().settings_tab.controls["TARGET_MM"], "30")
    yield from screenshot("8_placed")
    advice = planner().advice
    yield from click(*at_station("P1"))
    yield from key("Escape")
    yield from open_inner_tab(advice)
    yield from click(advice.reach_button)
    yield from screenshot("8_way")
    assert_nothing_scrolls()
    proposed = planner().drawing.proposal
    assert proposed is advice.suggestions[-1].after and len(plan().stations) == len(VALLEY)
    yield from click(advice.accept_button)
    yield from screenshot("8_accepted")
    assert plan() == proposed.plan and planner().layers.layers[0].featureCount() == len(plan().stations)
    if KEEPS_PICTURES:
        (FOLDER / "valley_sheet.pdf").unlink(missing_ok=True)
        yield from choose_file(planner().sheet_button, FOLDER / "valley_sheet")
    yield from click(planner().layout_button)
    (designer,) = iface.openLayoutDesigners()
    yield from screenshot("8_layout")
    photograph("8_designer", designer.window())
    exporter, settings = QgsLayoutExporter(designer.layout()), QgsLayoutExporter.PdfExportSettings()
    settings.dpi = 150
    assert exporter.exportToPdf(str(FOLDER / "valley_map.pdf"), settings) == QgsLayoutExporter.Success
    designer.close()
    yield from done()


def fifty_from_a_layer_without_ids():
    layer = QgsVectorLayer("Point?crs=EPSG:32633", "Points", "memory")
    dem = project.mapLayersByName("DEM")[0].dataProvider()
    points = [QgsPointXY(*each) for each in CENTRE + np.random.default_rng(1).uniform(-8500, 8500, (400, 2))]
    for point in sorted(points, key=lambda each: -np.nan_to_num(dem.sample(each, 1)[0]))[:50]:
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromPointXY(point))
        layer.dataProvider().addFeatures([feature])
    project.addMapLayer(layer)
    yield from done()
    yield from open_tab(dock().plan)
    yield from click(planner().layer_button)
    yield from done()
    assert plan().names == [str(number + 1) for number in range(50)]
    yield from move(*at_station("1"))
    yield from xdotool("mousedown", 1)
    yield from move(*at(0, 0))
    yield from screenshot("2_fifty")
    assert planner().session.shown.plan != plan()
    start = time.thread_time()
    canvas.viewport().repaint()
    (FOLDER / "repaint_seconds.txt").write_text(f"{time.thread_time() - start:.3f}")
    yield from xdotool("mouseup", 1)
    yield from done()


def leave_and_unload():
    drawing = planner().drawing
    yield from pick(dock().plan.mode, "point")
    yield from screenshot("single_point")
    assert drawing.scene() is None
    yield from pick(dock().plan.mode, "network")
    assert drawing.scene() is not None
    yield from open_tab(dock().profile)
    assert drawing.scene() is None
    yield from open_tab(dock().plan)
    yield from open_inner_tab(planner().advice)
    yield from press(planner().advice.suggest_button)
    assert qgis.utils.unloadPlugin("plumbline")
    yield from settled()
    assert drawing.scene() is None
