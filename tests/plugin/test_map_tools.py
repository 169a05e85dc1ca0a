"""The figures of the Profile, Sectors and Single point pages."""

import re

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.gui import QgsMapMouseEvent, QgsRubberBand
from qgis.PyQt.QtCore import QEvent, QPoint, Qt
from qgis.PyQt.QtWidgets import QFileDialog
from small_plans import LINE, WALLED

from builders import NORTH, WEST, column, mountains, read_csv
from plumbline.plugin import widgets
from plumbline.plugin.job_files import package_of
from support import rows_of, run, stations

WEST_END, EAST_END = (112.5, 512.5), (1112.5, 512.5)
# The ray sags against the ground by (1 - k) a b / 2R. Here a is 250 m and b is 750 m.
SAG = 0.87 * 250 * 750 / (2 * 6.39e6)


def figures(page):
    return [float(figure) for figure in re.findall(r"-?\d+\.?\d*", page.status.text())]


def sight_over_a_wall(window, wall, **settings):
    """The marks lie at 500 m, and the wall stands a quarter of the way from A to B."""
    heights = np.full((40, 50), 500.0)
    heights[:, 14] += wall
    window.choose_dem(heights)
    window.choose("STATIONS", stations(WEST_END, EAST_END, height=[500, 500]))
    page = window.dock.profile
    for name, value in settings.items():
        page.controls[name].setValue(value)
    page.pressed(window.click(WEST_END[0] + 20, WEST_END[1]))
    page.pressed(window.click(*EAST_END))
    window.settle()
    return page


def test_a_clear_sight_runs_from_the_instrument_to_the_target(window, tmp_path):
    page = sight_over_a_wall(window, 2.5, INST_H=2, TARGET_H=6)
    assert page.status.text().startswith("A → B, 1000 m\nClear by")
    assert figures(page)[1] == pytest.approx(3 - 2.5 - SAG, abs=0.006)
    page.export(tmp_path / "profile.csv")
    rows = read_csv(tmp_path / "profile.csv")
    assert column(rows, "ray")[[0, -1]] == pytest.approx([502, 506], abs=0.001)
    assert column(rows, "latitude") == pytest.approx(47.22, abs=0.01)
    assert column(rows, "clearance").min() == pytest.approx(0.5 - SAG, abs=0.001)


def test_an_exported_profile_gets_its_formats_suffix_and_replaces_no_file_unasked(
    window, tmp_path, monkeypatch
):
    page = sight_over_a_wall(window, 2.5)
    (tmp_path / "marks.csv").write_text("id,height")
    for name in ("marks", "sight"):
        answer = str(tmp_path / name), "CSV (*.csv)"
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, answer=answer: answer)
        page.export_button.click()
    assert (tmp_path / "marks.csv").read_text() == "id,height" and "marks.csv exists" in window.said()
    assert "clearance" in read_csv(tmp_path / "sight.csv")[0]


def test_a_blocked_sight_marks_its_obstacle_and_names_the_cheaper_remedy(window):
    page = sight_over_a_wall(window, 4.5, K=-2)
    blocked = 3 + SAG * 3 / 0.87
    assert "Blocked by" in page.status.text()
    _, by, away, mast = figures(page)
    assert by == pytest.approx(blocked, abs=0.006) and away == 250
    assert "Raise the instrument" in page.status.text() and 0 <= mast - blocked / 0.75 < 0.1
    *_, obstacle = page.notes.notes
    wall = window.click(362.5, 512.5)
    assert obstacle[:2] == pytest.approx((wall.longitude, wall.latitude), abs=1e-5)
    page.pressed(window.click(1112.5, 100))
    page.pressed(window.click(112.5, 100))
    window.settle()
    assert page.status.text().startswith("Instrument (500 m) → Target (500 m), 1000 m")
    assert "250 m before the target.\nRaise the target by" in page.status.text()
    assert [note.text for note in page.notes.notes[:2]] == ["Instrument", "Target"]


def test_no_mast_is_named_for_a_sight_through_a_mountain(window):
    page = sight_over_a_wall(window, 200)
    assert page.status.text().endswith(
        "250 m from the instrument.\nNo mast up to 50 m opens it. Move an end."
    )


def test_a_profile_and_sectors_take_the_planned_stations_with_their_masts(window):
    """With a mast of 6 m at P1, the ray passes the wall of 4.5 m at a height of 6 m."""
    window.choose_dem(WALLED)
    planner = window.dock.plan.network
    planner.session.edit(LINE.changed(["P1"], mast=6.0))
    planner.session.assess()
    window.settle()
    page = window.dock.profile

    def click_both_ends():
        page.pressed(window.click(WEST_END[0] + 20, WEST_END[1]))
        page.pressed(window.click(*EAST_END))
        window.settle()

    click_both_ends()
    assert page.status.text().startswith("P1 (mast 6.0 m) → P2, 1000 m\nClear by 1.49 m")
    page.keep_button.click()
    window.settle()
    (kept,) = QgsProject.instance().mapLayersByName("Sight lines: P1 → P2")
    assert column(rows_of(kept), "clearance") == pytest.approx([1.5 - SAG], abs=0.002)
    window.dock.sectors.pressed(window.click(*EAST_END))
    window.settle()
    assert window.dock.sectors.status.text().startswith("P2:")
    QgsProject.instance().layerTreeRoot().findLayer(planner.layers.layers[0]).setItemVisibilityChecked(False)
    click_both_ends()
    assert page.status.text().startswith("Instrument (500 m) → Target (500 m)")


def test_a_profile_clears_the_trees_under_data_and_is_kept_as_layers(window):
    window.workspace.data.canopy.controls["CANOPY_H"].setValue(8)
    page = sight_over_a_wall(window, 2.5, INST_H=20, TARGET_H=20)
    assert figures(page)[1] == pytest.approx(20 - 10.5 - SAG, abs=0.006)
    page.keep_button.click()
    window.settle()
    (sight,) = QgsProject.instance().mapLayersByName("Sight lines: A → B")
    (points,) = QgsProject.instance().mapLayersByName("Profile points: A → B")
    for layer in (sight, points):
        assert layer.providerType() == "ogr"
        assert column(rows_of(layer), "clearance").min() == pytest.approx(9.5 - SAG, abs=0.002)


def test_kept_layers_go_beside_the_project_when_that_is_first_saved(window, tmp_path):
    project = QgsProject.instance()
    project.setPresetHomePath("")
    sight_over_a_wall(window, 2.5).keep_button.click()
    window.settle()
    assert project.write(str(tmp_path / "later.qgs"))
    kept = [layer for layer in project.mapLayers().values() if "A → B" in layer.name()]
    assert len(kept) == 2 and all(layer.featureCount() for layer in kept)
    assert {package_of(layer).parent for layer in kept} == {tmp_path}


def test_kept_sectors_lie_between_the_stations_and_the_dem(window):
    dem = window.choose_dem(mountains(60, relief=100))
    point = QgsProject.instance().addMapLayer(stations((762.5, 737.5)), False)
    root = QgsProject.instance().layerTreeRoot()
    root.insertLayer(0, point)
    window.workspace.data.choose("STATIONS", point)
    window.dock.sectors.pressed(window.click(762.5, 737.5))
    window.settle()
    window.dock.sectors.keep_button.click()
    window.settle()
    top, sectors, bottom = (node.layer() for node in root.findLayers())
    assert (top, bottom) == (point, dem) and sectors.name().startswith("Sectors")
    symbols = [rule.symbol() for rule in sectors.renderer().rootRule().children()]
    assert max(symbol.opacity() * symbol.color().alphaF() for symbol in symbols) < 0.5  # the relief shows


def test_the_sectors_outlast_a_change_of_the_crs_and_are_kept_as_a_layer(window):
    window.choose_dem(mountains(60, relief=100))
    page = window.dock.sectors
    window.dock.tabs.setCurrentWidget(page)
    window.mainWindow().show()
    widgets.set_value(page.controls["ZONES"], "hammer")
    page.pressed(window.click(762.5, 737.5))
    window.settle()

    def drawn():
        return [
            item.asGeometry() for item in window.canvas.scene().items() if isinstance(item, QgsRubberBand)
        ]

    count = len(drawn())
    window.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    window.settle()
    assert len(drawn()) == count > 50 and all(46 < shape.boundingBox().yMinimum() < 48 for shape in drawn())
    page.keep_button.click()
    window.settle()
    (kept,) = [layer for layer in QgsProject.instance().mapLayers().values() if "Point at" in layer.name()]
    assert column(rows_of(kept), "tc").sum() == pytest.approx(figures(page)[1], abs=0.006)


def test_the_rings_add_up_to_the_toolboxs_terrain_corrections(window):
    dem = window.choose_dem(mountains(60, relief=100))
    point = window.choose("STATIONS", stations((762.5, 737.5)))
    page = window.dock.sectors
    page.controls["DENSITY"].setValue(2000)
    widgets.set_value(page.controls["ZONES"], "hammer")
    page.pressed(window.click(762.5, 737.5))
    window.settle()
    given = {"STATIONS": point, "DEM": dem, "DENSITY": 2000}
    sectors = run("terrainsectors", **given, ZONES="hammer", SECTORS="memory:").rows("SECTORS")
    (rigorous,) = run("terraincorrection", **given, RADIUS=21_944).column("tc")
    assert figures(page) == pytest.approx([column(sectors, "tc").sum(), rigorous], abs=0.006)
    rings = window.texts(page.table.model())
    total = 0
    for name, radii, share, running_sum in rings:
        ring = [sector for sector in sectors if sector["ring"] == name]
        total += column(ring, "tc").sum()
        assert radii == f"{ring[0]['r_inner']:.0f} – {ring[0]['r_outer']:.0f}"
        assert [float(share), float(running_sum)] == pytest.approx(
            [column(ring, "tc").sum(), total], abs=6e-4
        )
    assert len(rings) > 3 and total > 1


def test_a_cancelled_run_leaves_no_figures_of_the_density_before(window):
    window.choose_dem(mountains(60, relief=100))
    page = window.dock.sectors
    page.pressed(window.click(762.5, 737.5))
    window.settle()
    assert "mGal" in page.status.text()
    page.controls["DENSITY"].setValue(2000)
    window.dock.cancel_button.click()
    window.settle()
    assert "mGal" not in page.status.text() and not page.table.rowCount() and not page.keep_button.isEnabled()


def test_a_new_point_between_two_known_ones_at_right_angles(window):
    """Its variance is σ² (a²/p + b²/q), which is least with weights in the ratio of the distances."""
    window.choose("STATIONS", stations((0, 1000), (3000, 0), (50, 50), fixed=[1, 1, 0]))
    page = window.dock.plan.point
    page.controls["SD_DIRECTION"].setValue(2)
    page.moved(window.click(0, 0))
    window.settle()
    sd = np.radians(2 / 3600)
    best, equal = sd * 4000 / 24**0.5, sd * np.hypot(1000, 3000) / 12**0.5
    assert figures(page)[:4] == pytest.approx([2, 2, 1000 * best, 1000 * equal], abs=0.06)
    assert window.texts(page.table.model()) == [["A", "outer", "6.00", "6"], ["B", "outer", "18.00", "18"]]
    page.pressed(window.click(0, 0))
    window.settle()
    (kept,) = QgsProject.instance().mapLayersByName("Planned points")
    (row,) = rows_of(kept)
    assert row["id"] == "N1" and row["point_err"] == pytest.approx(best, rel=1e-3)


def test_the_map_tool_reports_a_pixel_as_longitude_and_latitude(window):
    clicks, pixel = [], QPoint(40, 10)
    window.workspace.tool.pressed.connect(clicks.append)
    press = QgsMapMouseEvent(window.canvas, QEvent.Type.MouseButtonPress, pixel, Qt.MouseButton.LeftButton)
    window.workspace.tool.canvasPressEvent(press)
    on_map = window.canvas.getCoordinateTransform().toMapCoordinates(pixel)
    expected = window.click(on_map.x() - WEST, NORTH - on_map.y())
    (click,) = clicks
    assert (click.longitude, click.latitude) == pytest.approx(
        (expected.longitude, expected.latitude), abs=1e-7
    )
    assert click.beside[0] > click.longitude
