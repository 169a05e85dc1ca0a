"""The project that release 6d0ffbf saved. It runs inside QGIS; test_desktop.py starts it.

The expected figures are those that the release showed. The folder was moved after saving, so the layers name
their field file by a path that no longer exists.
"""

import numpy as np
from desktop import FOLDER, canvas, click, dock, messages, open_tab, pick, project, screenshot, until
from jobs import heights
from upgrades import open_panel

HEIGHTS = {"P1": 250.0, "P2": 253.0996, "P3": 247.4002, "P4": 251.7995, "P5": 258.2999}
OPTIONS = {"REFRACTION": "mixed", "SIGNIFICANCE": 0.005, "PROJECT": "Stored 1.1.0"}


def open_project(name):
    if dock():
        dock().tabs.setCurrentIndex(0)
    assert project.read(str(FOLDER / "project" / name))
    assert all(layer.isValid() for layer in project.mapLayers().values())
    yield from open_panel()
    assert not messages(), messages()


def the_stored_project_opens():
    yield from open_project("project.qgs")


def the_stored_job_runs():
    page = dock().compute
    yield from open_tab(page)
    yield from click(page.run_button)
    yield from screenshot("stored_job")
    assert {name: round(height, 4) for name, height in heights().items()} == HEIGHTS
    assert page.task.parameters.items() >= OPTIONS.items()
    yield from pick(page.result.output, "OUTPUT_SIGHTS")
    unticked = page.result.shown.table.data.take(np.flatnonzero(~page.result.table.used))
    assert [list(unticked[name]) for name in ("from_id", "to_id", "set_id")] == [["P2"], ["P4"], ["2"]]


def the_stored_plan_is_assessed():
    planner = dock().plan.network
    yield from open_tab(dock().plan)
    yield from until(lambda: planner.session.current)
    yield from screenshot("stored_plan")
    dem = dock().workspace.data.layer("DEM")
    assert canvas.extent().intersects(canvas.mapSettings().layerExtentToOutputExtent(dem, dem.extent()))
    plan, assessment = planner.session.plan, planner.session.current
    assert {station.name: station.mast for station in plan.stations} == {
        "P1": 0,
        "P2": 10,
        "P3": 0,
        "P4": 4,
        "P5": 0,
    }
    assert [(station.name, station.height) for station in plan.stations if station.fixed] == [("P2", 650.25)]
    assert [sorted(pair) for pair in plan.off] == [["P2", "P3"]] and plan.settings.target == 0.015
    assert len(assessment.used) == 4
    assert round(assessment.standing.worst, 4) == 0.0595 and "at P4" in planner.status.text()


def the_stored_project_is_saved_again_whole():
    assert project.write(str(FOLDER / "project" / "again.qgs"))
    project.clear()
    yield from open_project("again.qgs")
    yield from the_stored_job_runs()
    yield from the_stored_plan_is_assessed()
