"""The CRS that a project gets for a result."""

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer

from plumbline.plugin import widgets
from plumbline.plugin.map_crs import local_grid
from support import stations, table

pytestmark = pytest.mark.filterwarnings("error:Qgs.* is deprecated:DeprecationWarning")
DEGREES = "EPSG:4326"


def show_line(window, start, end):
    """Adjust a line between two longitudes and latitudes, and return the project's CRS then."""
    marks = [
        {"id": name, "lon": longitude, "lat": latitude, "height": height}
        for name, (longitude, latitude), height in (("A", start, 100.0), ("B", end, None))
    ]
    window.choose("STATIONS", table(marks))
    window.choose("LEVELLING", table([{"from_id": "A", "to_id": "B", "dh": 1.0, "sd_dh": 0.001}]))
    widgets.set_value(window.page.computation, "levellingnetwork")
    window.page.run()
    window.settle()
    window.page.result.layers.bring_into_view(is_new=True)
    return QgsProject.instance().crs().authid()


@pytest.mark.parametrize(
    ("before", "start", "end", "after"),
    [
        ("", (10.2, 56.16), (10.21, 56.17), "EPSG:32632"),
        (DEGREES, (10.2, 56.16), (10.21, 56.17), "EPSG:32632"),
        (DEGREES, (-70.6, -33.4), (-70.5, -33.5), "EPSG:32719"),
        (DEGREES, (-120.0, 40.0), (-75.0, 41.0), DEGREES),
        ("EPSG:25833", (10.2, 56.16), (10.21, 56.17), "EPSG:25833"),
    ],
)
def test_a_result_in_degrees_gives_an_empty_project_its_utm_zone(window, before, start, end, after):
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem(before))
    assert show_line(window, start, end) == after


def test_a_project_with_a_map_of_its_own_stays_in_degrees(window):
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem(DEGREES))
    QgsProject.instance().addMapLayer(QgsVectorLayer(f"Polygon?crs={DEGREES}", "parishes", "memory"))
    assert show_line(window, (10.2, 56.16), (10.21, 56.17)) == DEGREES


def test_the_local_grid_of_a_reopened_project_ends_with_a_layer_on_the_earth(window, tmp_path):
    project = QgsProject.instance()
    project.setCrs(local_grid())
    assert project.write(str(tmp_path / "job.qgs")) and project.read()
    layer = project.addMapLayer(stations((0, 0)))
    assert project.crs() == layer.crs()


def test_the_users_own_crs_stays_though_it_is_called_a_local_grid(window):
    wkt = QgsCoordinateReferenceSystem.fromProj("+proj=tmerc +lon_0=10.1 +ellps=GRS80").toWkt()
    own = QgsCoordinateReferenceSystem.fromWkt(wkt.replace("unknown", "Local grid of the harbour", 1))
    QgsProject.instance().setCrs(own)
    QgsProject.instance().addMapLayer(stations((0, 0)))
    assert "harbour" in QgsProject.instance().crs().toWkt()
