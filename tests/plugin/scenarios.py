"""A user's way through the dock. It runs inside QGIS; test_desktop.py starts it."""

import csv
import json
import threading
import time

import qgis.utils
from desktop import (
    FOLDER,
    at_station,
    bands,
    canvas,
    click,
    dock,
    has_no_tasks,
    iface,
    longest_stall,
    messages,
    modal,
    move,
    on_map,
    open_tab,
    photograph,
    pick,
    project,
    screenshot,
    settled,
    until,
    xdotool,
)
from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QApplication,
    QComboBox,
    QDialogButtonBox,
    QDockWidget,
    QProgressDialog,
    QPushButton,
    QScrollArea,
    QToolButton,
)

OK = QDialogButtonBox.StandardButton.Ok
CONTROLS = {"ANGLE_UNIT": "gon", "profile.K": 0.2}
UNDER_WAY = 4  # per cent


def layer_named(name):
    return project.mapLayersByName(name)[0]


def open_the_panel():
    """Start from an empty project, with the panel open at its first tab."""
    project.clear()
    window = iface.mainWindow()
    for panel in window.findChildren(QDockWidget):
        if panel.objectName() not in ("Layers", "plumblineDock"):
            panel.hide()
    action = qgis.utils.plugins["plumbline"].action
    assert any(action in each.menu().actions() for each in iface.pluginMenu().actions() if each.menu())
    yield from settled()
    if dock() is None:
        yield from click(
            next(button for button in window.findChildren(QToolButton) if button.defaultAction() is action)
        )
        window.resizeDocks([dock()], [360], Qt.Orientation.Horizontal)
        yield from screenshot("empty")
    dock().tabs.setCurrentIndex(0)


def load_example():
    yield from open_the_panel()
    yield from click(dock().example_button)
    assert all(dock().workspace.data.layer(role) is not None for role in ("STATIONS", "DEM", "SIGHTS"))
    assert project.crs().authid() == "EPSG:32616" and not dock().example_button.isVisible()


def fits_360_pixels():
    for page in (*dock().pages[1:], dock().profile):
        yield from open_tab(page)
        area = dock().findChild(QScrollArea)
        assert dock().width() <= 360 and area.widget().width() <= area.viewport().width()


def profile_by_two_clicks():
    page = dock().profile
    yield from click(*at_station("S3"))
    yield from move(*at_station("S6"))
    yield from settled()
    assert page.status.text().startswith("S3 → S6")
    yield from click(*at_station("S11"))
    yield from move(page.chart, QPoint(200, 80))
    yield from screenshot("profile")
    sights = processing.run(
        "plumbline:sightlines",
        {
            "STATIONS": dock().workspace.data.layer("STATIONS"),
            "DEM": dock().workspace.data.layer("DEM"),
            "OUTPUT": "memory:",
        },
    )["OUTPUT"]
    expected = next(
        each for each in sights.getFeatures() if (each["from_id"], each["to_id"]) == ("S3", "S11")
    )
    assert f"{abs(expected['clearance']):.2f} m" in page.status.text()
    marks = [each.asGeometry().centroid().asPoint() for each in bands() if each.numberOfVertices() == 1]
    yield from move(page.chart, QPoint(300, 80))
    later = [each.asGeometry().centroid().asPoint() for each in bands() if each.numberOfVertices() == 1]
    assert len(marks) == len(later) == 1 and later[0].y() < marks[0].y() - 1000


def profile_over_a_lake():
    page = dock().profile
    data = dock().workspace.data
    lake = QgsVectorLayer("Polygon?crs=EPSG:4326&field=level:double", "lake", "memory")
    feature = QgsFeature()
    feature.setAttributes([700.0])
    feature.setGeometry(QgsGeometry.fromWkt("Polygon((-85 36, -84 36, -84 37, -85 37, -85 36))"))
    lake.dataProvider().addFeatures([feature])
    project.addMapLayer(lake, False)
    yield from settled()
    data.choose("WATER", lake)
    data.refresh()
    yield from click(*at_station("S3"))
    yield from click(*at_station("S11"))
    yield from settled()
    yield from screenshot("lake")
    assert page.sight.profile.ground.min().round(6) == 700 > page.sight.profile.bed.min()
    data.choose("WATER", None)
    project.removeMapLayer(lake)
    yield from settled()


def profile_by_dragging_and_export():
    page = dock().profile
    yield from move(*on_map(-84.31, 36.61))
    yield from xdotool("mousedown", 1)
    yield from move(*on_map(-84.22, 36.60))
    yield from xdotool("mouseup", 1)
    yield from screenshot("blocked")
    assert "Blocked" in page.status.text()
    before = page.sight.clearances.clearance[0]
    box = page.controls["INST_H"]
    yield from click(box, QPoint(box.width() - 7, 5))
    assert box.value() == 2 and 0 < page.sight.clearances.clearance[0] - before < 0.5
    for suffix in ("png", "svg", "csv"):
        page.export(FOLDER / f"export.{suffix}")
    assert (FOLDER / "export.png").read_bytes().startswith(b"\x89PNG") and "<svg" in (
        FOLDER / "export.svg"
    ).read_text()
    rows = list(csv.DictReader((FOLDER / "export.csv").read_text().splitlines()))
    assert abs(min(float(row["clearance"]) for row in rows) - page.sight.clearances.clearance[0]) < 0.002


def sectors():
    yield from open_tab(dock().sectors)
    assert not bands()
    yield from click(*at_station("S6"))
    iface.messageBar().clearWidgets()
    yield from screenshot("sectors")
    assert (
        len(bands()) == 192
        and dock().sectors.table.rowCount() == 12
        and "rigorously" in dock().sectors.status.text()
    )


def compute_and_write():
    page, stations = dock().compute, dock().workspace.data.layer("STATIONS")
    yield from open_tab(page)
    yield from click(page.run_button)
    assert page.method.currentData() == "mixed"
    yield from pick(page.result.output, "OUTPUT")
    assert page.result.table.rowCount() == 14
    for row in page.task.layers["OUTPUT"].getFeatures():
        assert abs(row["h_adj"] - row["h_true"]) <= 4 * row["sd_h"] + 1e-9
    yield from click(
        page.result.view.viewport(), page.result.view.visualRect(page.result.table.index(2, 0)).center()
    )
    assert [each["id"] for each in stations.selectedFeatures()] == ["S3"]
    stations.selectByExpression("id = 'S2'")
    assert [each.row() for each in page.result.view.selectionModel().selectedRows()] == [1]
    yield from screenshot("compute")

    stations.startEditing()
    stations.editBuffer().changeAttributeValue(1, stations.fields().indexOf("gravity"), 979_700.0)
    assert page.is_stale
    yield from click(page.run_button)
    yield from click(page.buttons.write_button)
    dialog = yield from modal()
    yield from click(dialog.buttons.button(OK))
    assert abs(stations.getFeature(3)["h_adj"] - 957.17) < 0.05
    yield from pick(page.method, "constant")
    yield from click(page.run_button)
    yield from pick(page.result.output, "OUTPUT")
    yield from click(page.buttons.write_button)
    dialog = yield from modal()
    yield from screenshot("write", dialog)
    assert "13 values overwritten" in dialog.tree.topLevelItem(0).text(1)
    yield from click(dialog.buttons.button(QDialogButtonBox.StandardButton.Cancel))
    stations.undoStack().undo()
    assert stations.fields().indexOf("h_adj") < 0 and stations.getFeature(1)["gravity"] == 979_700
    stations.undoStack().redo()
    assert stations.commitChanges()
    assert abs(QgsVectorLayer(stations.source()).getFeature(3)["h_adj"] - 957.17) < 0.05


def every_computation():
    page, data = dock().compute, dock().workspace.data
    # The others need other data than the example's, and must say so.
    suited = (
        "network",
        "heights",
        "refraction",
        "quadrangle",
        "terrain",
        "orthometric",
        "reduce",
        "sightlines",
    )
    yield from open_tab(page)
    for index in range(page.computation.count()):
        page.computation.setCurrentIndex(index)
        iface.messageBar().clearWidgets()
        name = page.computation.currentData()
        if name in ("stationsites", "quadranglesites", "fieldheights"):  # they search for long, or need files
            continue
        yield from click(page.run_button)
        if name == "verticaltriangle":  # the example's distances join four stations
            assert page.result.table is None
            assert "“Options… > The three stations”" in page.verdict_box.details.text()
            data.layer("STATIONS").selectByExpression("id IN ('S8', 'S11', 'V1')")
            data.selected_only.setChecked(True)
            yield from click(page.run_button)
            assert page.result.table.rowCount() == 3
            data.selected_only.setChecked(False)
            assert page.is_stale
        elif any(each in name for each in suited) and name != "convertheights":
            page.result.tabs.setCurrentIndex(0)  # a chart is drawn only while it is in view
            yield from settled()
            assert not page.is_stale and page.result.chart.image is not None, (
                name,
                page.result.findings.serious,
            )
        else:
            assert page.result.findings.findings or "Under Data" in messages()[0], name
        yield from screenshot(f"compute_{name}", dock())
    page.computation.setCurrentIndex(page.computation.findData("refractioncoefficients"))
    yield from click(page.run_button)
    page.buttons.copy_action.trigger()
    copies = [*map(layer_named, ("Refraction coefficients", "Refraction coefficients (copy)"))]
    assert [each.renderer().type() for each in copies] == ["RuleRenderer"] * 2
    project.removeMapLayers([each.id() for each in copies])
    page.computation.setCurrentIndex(page.computation.findData("heightnetwork"))


def plan():
    page = dock().plan.point
    dock().workspace.data.layer("STATIONS").removeSelection()
    yield from open_tab(dock().plan)
    yield from pick(dock().plan.mode, "point")
    yield from move(*on_map(-84.235, 36.60))
    yield from settled()
    first = page.status.text()
    yield from move(*on_map(-84.215, 36.585))
    yield from screenshot("plan")
    assert "Point error" in page.status.text() and page.status.text() != first and len(bands()) == 15
    yield from click(*on_map(-84.215, 36.585))
    (point,) = layer_named("Planned points").getFeatures()
    assert f"Point error {1000 * point['point_err']:.1f} mm" in page.status.text()
    yield from click(*on_map(-84.21, 36.61))
    assert [each["id"] for each in layer_named("Planned points").getFeatures()] == ["N1", "N2"]
    yield from open_tab(dock().compute)
    yield from screenshot("kept")
    project.removeMapLayers(
        [each.id() for each in project.mapLayers().values() if each.providerType() == "memory"]
    )


def choices_are_saved_with_the_project():
    dock().workspace.data.setCollapsed(False)
    yield from click(dock().workspace.data.columns_button)
    dialog = yield from modal()
    yield from pick(dialog.findChild(QComboBox, "STATIONS.height"), "h_true")
    yield from screenshot("columns", dialog)
    yield from click(dialog.findChild(QDialogButtonBox).button(OK))
    dock().workspace.data.choose("LEVELLING", None)
    dock().profile.controls["K"].setValue(-0.5)
    assert project.write(str(FOLDER / "saved.qgs"))
    project.clear()
    yield from settled()
    assert dock().workspace.data.layer("STATIONS") is None and dock().example_button.isVisible()
    dock().profile.controls["K"].setValue(0.13)
    assert project.read(str(FOLDER / "saved.qgs"))
    yield from settled()
    assert (
        dock().workspace.data.fields == {"STATIONS": {"height": "h_true"}}
        and dock().workspace.data.layer("LEVELLING") is None
    )
    assert (
        dock().workspace.data.layer("SIGHTS").name() == "Sights"
        and dock().profile.controls["K"].value() == -0.5
    )


def stored_settings_open():
    """Format version 1 as it was released, then one from the future, then a damaged one."""
    ids = {"STATIONS": layer_named("Stations").id(), "SIGHTS": layer_named("Distances").id()}
    released = {"version": 1, "layers": ids, "fields": {"STATIONS": {"id": "h_true"}}, "controls": CONTROLS}
    for text in (json.dumps(released), json.dumps(released | {"version": 9, "more": 1}), "{damaged"):
        project.writeEntry("plumbline", "dock", text)
        assert project.write(str(FOLDER / "stored.qgs")) and project.read(str(FOLDER / "stored.qgs"))
        yield from settled()
        if text != "{damaged":
            assert (
                dock().workspace.data.layer("SIGHTS").name() == "Distances"
                and dock().workspace.data.fields == released["fields"]
            )
            assert (
                dock().profile.controls["K"].value() == 0.2
                and dock().workspace.data.angle_unit.currentData() == "gon"
            )
    assert dock().workspace.data.layer("SIGHTS").name() == "Sights" and "could not be read" in messages()[0]


def problems_are_listed():
    page, stations = dock().compute, dock().workspace.data.layer("STATIONS")
    yield from open_tab(page)
    stations.startEditing()
    stations.changeAttributeValue(1, stations.fields().indexOf("id"), "<b>S2</b>")
    page.computation.setCurrentIndex(page.computation.findData("heightnetwork"))
    yield from click(page.run_button)
    yield from screenshot("problem")
    assert "unknown station 'S1'" in page.result.findings.item(0).text() and not messages()
    stations.rollBack()
    stations.setReadOnly(True)
    yield from click(page.run_button)
    yield from pick(page.result.output, "OUTPUT")
    yield from click(page.buttons.write_button)
    assert "read-only" in " ".join(messages())
    stations.setReadOnly(False)


def dark_theme():
    QgsApplication.setUITheme("Night Mapping")
    yield from settled()
    yield from open_tab(dock().profile)
    yield from click(*at_station("S3"))
    yield from click(*at_station("S11"))
    yield from screenshot("dark")
    whole = (
        iface.mainWindow()
        .grab()
        .toImage()
        .pixelColor(dock().profile.chart.mapTo(iface.mainWindow(), QPoint(1, 1)))
    )
    assert whole.lightness() < 110 and dock().profile.chart.ink().lightness() > 140
    for page in (dock().sectors, dock().compute):
        yield from open_tab(page)
        yield from click(page.run_button) if page is dock().compute else click(*at_station("S6"))
        yield from screenshot(f"dark_{type(page).__name__}")


def hold(task, go_on):
    """Make a run wait part of the way through, until it is cancelled or the event `go_on` is set."""

    def wait(percent):
        while percent >= UNDER_WAY and not (task.feedback.isCanceled() or go_on.is_set()):
            go_on.wait(0.01)

    task.feedback.progressChanged.connect(wait, Qt.ConnectionType.DirectConnection)


def start_long_run(go_on, count=3000):
    """Show a profile, then start the terrain correction of many stations and hold it. Return their layer."""
    many = QgsVectorLayer("Point?crs=EPSG:4326&field=id:string", "many", "memory")
    features = [QgsFeature() for _ in range(count)]
    for number, feature in enumerate(features):
        feature.setAttributes([str(number)])
        feature.setGeometry(
            QgsGeometry.fromPointXY(QgsPointXY(-84.3 + number % 300 / 3000, 36.55 + number // 300 / 3000))
        )
    many.dataProvider().addFeatures(features)
    project.addMapLayer(many, False)
    dock().workspace.data.choose("STATIONS", many)
    yield from open_tab(dock().profile)
    yield from click(*on_map(-84.31, 36.61))
    yield from click(*on_map(-84.22, 36.60))
    assert bands()
    dock().compute.computation.setCurrentIndex(dock().compute.computation.findData("terraincorrection"))
    tasks = QgsApplication.taskManager()
    connection = tasks.taskAdded.connect(lambda number: hold(tasks.task(number), go_on))
    dock().compute.run_button.click()
    tasks.taskAdded.disconnect(connection)
    yield from until(lambda: dock().progress_bar.value() >= UNDER_WAY)
    return many


def cancel_and_stay_responsive():
    go_on = threading.Event()
    yield from start_long_run(go_on, 30_000)
    go_on.set()
    watched = dock().progress_bar.value() + 10
    longest = yield from longest_stall(lambda: dock().progress_bar.value() >= watched or has_no_tasks())
    go_on.clear()
    photograph("busy", dock())
    yield from click(dock().cancel_button)
    cancelled = time.process_time()
    yield from until(has_no_tasks)
    assert time.process_time() - cancelled < 5
    assert (
        longest < 0.9
        and dock().compute.result.table is None
        and not dock().busy_row.isVisible()
        and not messages()
    )


def remove_a_layer_during_a_run():
    go_on = threading.Event()
    project.removeMapLayer((yield from start_long_run(go_on)))
    project.removeMapLayer(dock().workspace.data.layer("DEM"))
    go_on.set()
    yield from until(has_no_tasks)
    yield from settled()
    assert not bands() and dock().workspace.data.layer("STATIONS") is None


def change_the_crs_during_a_run():
    go_on = threading.Event()
    yield from start_long_run(go_on)
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    go_on.set()
    yield from settled()
    assert dock().compute.result.table.rowCount() == 3000
    eastings = [band.asGeometry().centroid().asPoint().x() for band in bands()]  # the profile's, drawn anew
    assert eastings and all(-9_386_000 < easting < -9_375_000 for easting in eastings)


def open_another_project_during_a_run():
    assert project.write(str(FOLDER / "other.qgs"))
    go_on = threading.Event()
    yield from start_long_run(go_on)
    assert project.read(str(FOLDER / "other.qgs"))
    go_on.set()
    yield from until(has_no_tasks)
    yield from settled()
    assert not bands() and dock().compute.result.table is None


def unload_during_a_run():
    yield from start_long_run(threading.Event())
    tool = dock().workspace.tool
    assert canvas.mapTool() is tool and qgis.utils.unloadPlugin("plumbline")
    yield from until(has_no_tasks)
    yield from settled()
    project.clear()
    yield from settled()
    assert (
        not bands()
        and canvas.mapTool() is not tool
        and iface.mainWindow().findChild(QDockWidget, "plumblineDock") is None
    )
    assert iface.mainWindow().findChild(QDockWidget, "plumblineResults") is None
    assert QgsApplication.processingRegistry().providerById("plumbline") is None


def write_and_cancel_on_a_large_layer():
    project.clear()
    count, page = 60_000, dock().compute
    marks = QgsVectorLayer("None?field=id:string&field=height:double&field=gravity:double", "marks", "memory")
    features = [QgsFeature() for _ in range(count)]
    for number, feature in enumerate(features):
        feature.setAttributes([f"P{number}", 500 + number % 97, 980_500.0 + number % 13])
    marks.dataProvider().addFeatures(features)
    project.addMapLayer(marks)
    yield from open_tab(page)
    page.computation.setCurrentIndex(page.computation.findData("orthometric"))
    yield from click(page.run_button)
    for cancels in (True, False):
        QTimer.singleShot(0, page.buttons.write_button.click)
        yield from until(lambda: type(QApplication.activeModalWidget()).__name__ == "WriteDialog")
        QApplication.activeModalWidget().accept()
        yield from until(lambda: isinstance(QApplication.activeModalWidget(), QProgressDialog))
        progress = QApplication.activeModalWidget()
        photograph("writing", progress)
        if cancels:
            progress.findChild(QPushButton).click()
        yield from until(lambda: not QApplication.activeModalWidget())
        yield from settled()
        assert marks.isEditable() == ("h_ortho" in marks.fields().names()) == (not cancels)
    marks.undoStack().undo()
    assert marks.fields().count() == 3 and marks.rollBack()


def german():
    assert [dock().tabs.tabText(each) for each in range(4)] == ["Profil", "Sektoren", "Berechnen", "Planen"]
    yield from click(*at_station("S3"))
    yield from click(*at_station("S11"))
    yield from screenshot("german")
    assert "Bodenabstand" in dock().profile.status.text() or "Verdeckt" in dock().profile.status.text()
    yield from open_tab(dock().plan)
    yield from move(*on_map(-84.215, 36.585))
    yield from screenshot("german_plan")
