"""A plan's GeoPackage comes back whole, and saving one never costs a user's data."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from osgeo import ogr

from builders import NORTH, UTM, WEST
from plumbline.computations import InputError
from plumbline.computations.planning.plan_tables import plan_tables, read_plan
from plumbline.computations.registry import CATALOGUE
from plumbline.fieldfiles.text.angles import AngleUnit
from plumbline.geodesy.planning.assessment import assess
from plumbline.geodesy.planning.network_plan import NetworkPlan
from plumbline.geodesy.terrain.dem import Dem
from plumbline.plugin.planner.geopackage import save_plan
from plumbline.plugin.planner.texts import summary
from plumbline.processing_provider.saving.new_geopackage import save_geopackage
from support import failure, run

DEM = Dem.from_array(1000 + 0.3 * np.indices((60, 60)).sum(axis=0), (WEST, 25, 0, NORTH, 0, -25), UTM)


def made_plan():
    plan = NetworkPlan().with_settings(rounds=2, target=0.004)
    for cell in ((5, 5), (10, 50), (50, 40), (40, 8)):
        plan = plan.added(*DEM.position(*cell))
    plan = plan.changed(["P1"], fixed=True, height=1003.456).changed(["P3"], mast=2.5)
    return plan.switched(("P2", "P4"), is_on=False).renamed("P2", "007")


def save(path, plan):
    save_plan(path, plan_tables(assess(DEM, plan), AngleUnit.GON))
    return path


def execute(path, statement):
    file = ogr.Open(str(path), 1)
    file.ExecuteSQL(statement)


def facts(plan):
    return (
        [(each.name, each.height, each.fixed, each.mast) for each in plan.stations],
        plan.off,
        plan.settings,
    )


def test_it_reopens_with_what_was_edited_in_its_station_layer(tmp_path):
    plan = made_plan()
    path = save(save(tmp_path / "plan.gpkg", plan.without(["P3", "P4", "007"])), plan)
    opened = read_plan(path, CATALOGUE)
    assert facts(opened) == facts(plan)
    assert [each.latitude for each in opened.stations] == pytest.approx(
        [each.latitude for each in plan.stations], abs=1e-10
    )
    execute(path, "UPDATE stations SET height = 1027.5 WHERE id = 'P3'")
    execute(path, "DELETE FROM stations WHERE id = 'P4'")
    assert facts(read_plan(path, CATALOGUE)) == facts(plan.without(["P4"]).changed(["P3"], height=1027.5))


def test_heights_stay_metres_beside_a_dem_in_feet(tmp_path):
    dem = Dem.from_array(np.full((60, 60), 1000.0), (WEST, 25, 0, NORTH, 0, -25), "EPSG:32633+6360")
    plan = made_plan().changed(["P1"], height=305.5)
    save_plan(tmp_path / "plan.gpkg", plan_tables(assess(dem, plan), AngleUnit.GON))
    assert facts(read_plan(tmp_path / "plan.gpkg", CATALOGUE)) == facts(plan)


def test_the_dems_height_does_not_pass_for_a_fixed_one(tmp_path):
    plan = made_plan().changed(["P1"], height=None)
    path = save(tmp_path / "plan.gpkg", plan)
    assert facts(read_plan(path, CATALOGUE)) == facts(plan)
    execute(path, "UPDATE sights SET zenith = plan_zen, slope_dist = plan_len")
    layers = {"STATIONS": f"{path}|layername=stations", "SIGHTS": f"{path}|layername=sights"}
    assert "a fixed station needs its height" in failure("heightnetwork", **layers)


def test_a_height_far_from_the_ground_is_pointed_out():
    assert "DEM" not in summary(assess(DEM, made_plan()))
    assert "P1 is 47.1 m above the DEM" in summary(assess(DEM, made_plan().changed(["P1"], height=1050.1)))


@pytest.mark.parametrize("fixed", [True, False])
def test_filled_with_readings_it_goes_into_heightnetwork(tmp_path, fixed):
    plan = made_plan().changed(["P1"], fixed=fixed)
    path = save(tmp_path / "plan.gpkg", plan)
    execute(path, "UPDATE sights SET zenith = plan_zen, slope_dist = plan_len")
    done = run("heightnetwork", STATIONS=f"{path}|layername=stations", SIGHTS=f"{path}|layername=sights")
    assert done.column("h_adj") == pytest.approx([1003.456, 1018, 1027, 1014.4], abs=0.003)
    assert "column" not in done.warnings


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE sights SET zenith = 99.5 WHERE fid = 3",
        "UPDATE sights SET inst_h = 1.634 WHERE fid = 3",
        "UPDATE stations SET height = 1003.5 WHERE id = 'P1'",
        "ALTER TABLE stations ADD COLUMN owner TEXT",
        "ALTER TABLE sights RENAME TO monday",
        "DELLAYER:plumbline_plan",
    ],
)
def test_a_file_with_more_than_a_plan_is_not_replaced(tmp_path, statement):
    path = save(tmp_path / "plan.gpkg", made_plan())
    execute(path, statement)
    before = path.read_bytes()
    with pytest.raises(InputError, match="left as it is"):
        save(path, made_plan())
    assert path.read_bytes() == before


def test_other_files_are_neither_opened_nor_replaced(tmp_path):
    path = tmp_path / "notes.gpkg"
    path.write_text("my notes")
    with pytest.raises(InputError, match="holds no saved plan"):
        read_plan(path, CATALOGUE)
    with pytest.raises(InputError, match="left as it is"):
        save(path, made_plan())
    assert path.read_text() == "my notes"


def test_its_layers_keep_the_released_column_types(tmp_path):
    with closing(sqlite3.connect(save(tmp_path / "plan.gpkg", made_plan()))) as database:
        query = "SELECT group_concat(name || ' ' || type, ', ') FROM pragma_table_info(?)"
        layers = ("stations", "sights", "plumbline_plan")
        declared = [database.execute(query, [layer]).fetchone()[0] for layer in layers]
    assert declared == [
        "fid INTEGER, geom POINT, id TEXT, height REAL, fixed MEDIUMINT, in_datum MEDIUMINT, sd_height REAL, "
        "mast REAL, dem_h REAL, plan_sd REAL",
        "fid INTEGER, geom LINESTRING, from_id TEXT, to_id TEXT, set_id TEXT, zenith REAL, slope_dist REAL, "
        "inst_h REAL, target_h REAL, plan_az REAL, plan_zen REAL, plan_unit TEXT, plan_len REAL, "
        "clearance REAL",
        "fid INTEGER, plan TEXT",
    ]


def test_a_failure_after_the_swap_brings_the_earlier_file_back(tmp_path):
    def fail():
        raise InputError("The last step failed.")

    path = save(tmp_path / "plan.gpkg", made_plan())
    before = path.read_bytes()
    with pytest.raises(InputError, match="last step"):
        save_geopackage(path, plan_tables(assess(DEM, made_plan().without(["P3"])), AngleUnit.GON), fail)
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


def test_a_plan_without_sights_is_saved_too(tmp_path):
    plan = made_plan().without(["P3", "P4", "007"])
    assert facts(read_plan(save(tmp_path / "plan.gpkg", plan), CATALOGUE)) == facts(plan)
