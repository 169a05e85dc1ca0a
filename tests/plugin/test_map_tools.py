"""The figures of the Profile, Sectors and Single point pages."""

import re

import numpy as np
import pytest
from qgis.core import QgsProject
from qgis.gui import QgsMapMouseEvent
from qgis.PyQt.QtCore import QEvent, QPoint, Qt

from builders import NORTH, WEST, column, mountains, read_csv
from plumbline.plugin import widgets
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


def test_a_blocked_sight_says_by_how_much_and_how_far_to_raise_the_target(window):
    page = sight_over_a_wall(window, 4.5, K=-2)
    blocked = 3 + SAG * 3 / 0.87
    assert "Blocked by" in page.status.text()
    _, by, mast = figures(page)
    assert by == pytest.approx(blocked, abs=0.006) and mast == pytest.approx(4 * blocked, abs=0.11)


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
