"""A saved plan brings its trees along, and the field sheet follows the project."""

import json

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRasterLayer
from qgis.PyQt.QtWidgets import QFileDialog
from small_plans import LINE, PLAIN, TRIANGLE, WALLED

from builders import write_dem
from plumbline.computations import InputError
from plumbline.computations.planning.plan_text import plan_as_text, surroundings_from_text
from plumbline.plugin import widgets
from plumbline.plugin.planner import files


@pytest.fixture
def press(window, monkeypatch):
    """Give a function that presses a button of the planner, and answers its dialog with a path."""

    def with_file(button, path):
        for dialog in ("getSaveFileName", "getOpenFileName"):
            monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(path), ""))
        getattr(window.dock.plan.network, button).click()
        window.settle()

    return with_file


def assessed(window, plan=None):
    session = window.dock.plan.network.session
    session.edit(plan or session.plan)
    session.assess()
    window.settle()
    return session.current


@pytest.fixture
def saved(window, press, tmp_path):
    """Save a plan whose sight P1–P2 a hedge blocks, move its folder, and start a new project."""
    office = tmp_path / "office"
    office.mkdir()
    window.choose("DEM", QgsRasterLayer(write_dem(office / "ground.tif", PLAIN), "ground"))
    window.choose("CANOPY", QgsRasterLayer(write_dem(office / "hedge.tif", WALLED - PLAIN), "hedge"))
    window.workspace.data.canopy.controls["CANOPY_H"].setValue(0.5)
    window.workspace.data.canopy.controls["CLEARING"].setValue(40)
    assert len(assessed(window, TRIANGLE).used) == 1
    press("save_button", office / "plan.gpkg")
    QgsProject.instance().clear()
    window.settle()
    window.bar.clearWidgets()
    assert window.workspace.data.shared_values()["CANOPY_H"] == 0
    return office.rename(tmp_path / "field") / "plan.gpkg"


def test_a_plan_opens_on_its_dem_and_among_its_trees(window, press, saved):
    press("open_button", saved)
    data = window.workspace.data
    assert [data.layer(role).name() for role in ("DEM", "CANOPY")] == ["ground", "hedge"]
    assert [data.shared_values()[name] for name in ("CANOPY_H", "CLEARING")] == [0.5, 40]
    assert len(assessed(window).used) == 1 and "now set under Data" in window.said()
    assert not QgsProject.instance().layerTreeRoot().findLayer(data.layer("CANOPY")).isVisible()
    count = QgsProject.instance().count()
    window.bar.clearWidgets()
    press("open_button", saved)
    assert QgsProject.instance().count() == count and not window.said()


def test_a_lost_raster_of_trees_is_named_and_the_chosen_dem_stays(window, press, saved):
    saved.with_name("hedge.tif").unlink()
    dem = window.choose_dem(PLAIN)
    press("open_button", saved)
    assert "had to clear 'hedge'" in window.said() and window.workspace.data.layer("DEM") is dem
    assert len(assessed(window).used) == 3


def test_a_plan_without_trees_leaves_the_present_ones_and_asks_for_its_water(window, press, tmp_path):
    data = window.workspace.data
    window.choose_dem(PLAIN)
    widgets.set_value(data.sea, "below_zero")
    assessed(window, LINE)
    press("save_button", tmp_path / "plan.gpkg")
    widgets.set_value(data.sea, "none")
    data.canopy.controls["CANOPY_H"].setValue(12)
    press("open_button", tmp_path / "plan.gpkg")
    assert data.shared_values()["CANOPY_H"] == 12 and "made with water" in window.said()


@pytest.mark.parametrize("damage", [{"canopy_height": -1}, {"canopy_kind": "oak"}, {"dem": "x"}, []])
def test_damaged_surroundings_are_refused(damage):
    stored = json.loads(plan_as_text(LINE))
    assert not surroundings_from_text(json.dumps(stored)).has_canopy
    with pytest.raises(InputError, match="damaged"):
        surroundings_from_text(json.dumps(stored | {"surroundings": damage}))


@pytest.mark.parametrize(("crs", "printed"), [("EPSG:31258", "EPSG:31258"), ("EPSG:4326", "EPSG:32633")])
def test_the_sheet_and_the_printed_map_have_one_crs(window, press, monkeypatch, tmp_path, crs, printed):
    origins = []
    monkeypatch.setattr(files, "save_field_sheet", lambda *arguments: origins.append(arguments[-1]))
    window.choose_dem(PLAIN)
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem(crs))
    assessed(window, LINE)
    press("sheet_button", tmp_path / "sheet.pdf")
    window.dock.plan.network.layout_button.click()
    assert origins[0].crs == window.layout.itemById("Map").crs().authid() == printed
    assert origins[0].surroundings.dem.name == "dem"
