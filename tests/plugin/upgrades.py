"""Reloading and upgrading the plugin in a running QGIS, with a project that release f4dbd10 saved."""

import json
import sys

import qgis.utils
from desktop import FOLDER, click, dock, open_tab, project, screenshot, settled, workspace
from qgis.core import QgsApplication

RELEASED_CONTROLS = {
    "ANGLE_UNIT": "gon",
    "profile.K": 0.2,
    "profile.INST_H": 2.0,
    "profile.TARGET_H": 3.5,
    "sectors.ZONES": "hammer",
    "sectors.DENSITY": 2450.0,
    "compute.ALGORITHM": "heightnetwork",
    "compute.METHOD": "common",
    "plan.MODE": "combined",
    "plan.GOAL": "circle",
    "plan.EFFORT": 12.0,
    "plan.SD_DIRECTION": 0.7,
    "plan.INST_H": 4.0,
    "plan.TARGET_H": 4.5,
    "plan.MIN_CLEARANCE": 2.0,
}


def open_panel():
    if dock() is None:
        qgis.utils.plugins["plumbline"].toggle_dock()
    yield from settled()


def settings_are_those_of_the_release():
    """As the panel shows them, as it runs with them, and as it saves them again."""
    yield from open_panel()
    page, data = dock().compute, workspace().data
    assert [data.layer(role).name() for role in ("STATIONS", "DEM", "SIGHTS")] == [
        "Stations",
        "DEM",
        "Sights",
    ]
    assert data.layer("LEVELLING") is None and data.fields == {"STATIONS": {"height": "h_true"}}
    assert page.method.currentData() == "common" and page.method.isEnabled()
    yield from open_tab(page)
    yield from click(page.run_button)
    assert len({each["k_adj"] for each in page.task.layers["OUTPUT_SIGHTS"].getFeatures()}) == 1
    assert page.task.parameters["HEIGHT_FIELD"] == "h_true"
    dock().profile.controls["K"].setValue(0.3)
    dock().profile.controls["K"].setValue(0.2)
    assert (
        json.loads(project.readEntry("plumbline", "dock")[0])["controls"].items() >= RELEASED_CONTROLS.items()
    )


def the_released_project_opens():
    assert project.read(str(FOLDER / "project" / "survey.qgs"))
    assert all(layer.isValid() for layer in project.mapLayers().values())
    yield from settings_are_those_of_the_release()


def loaded_modules():
    return {name: module for name, module in sys.modules.items() if name.split(".")[0] == "plumbline"}


def a_reload_keeps_the_settings():
    old = loaded_modules()
    assert qgis.utils.reloadPlugin("plumbline")
    yield from settled()
    yield from settings_are_those_of_the_release()
    assert not [name for name, module in loaded_modules().items() if module is old.get(name)]


def install(name):
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(str(FOLDER / name))
    yield from settled()


def write_back_outputs():
    algorithm = QgsApplication.processingRegistry().algorithmById("plumbline:writeback")
    return [each.name() for each in algorithm.outputDefinitions()]


def an_upgrade_runs_the_new_code():
    """The release is loaded afresh, as after a start of QGIS, if the checkout's history has it."""
    released = FOLDER / "released.zip"
    if released.exists() and released.stat().st_size:
        assert qgis.utils.unloadPlugin("plumbline")
        for name in loaded_modules():
            del sys.modules[name]
        sys.meta_path[:] = [finder for finder in sys.meta_path if "plumbline" not in type(finder).__module__]
        yield from install("released.zip")
        if "plumbline" not in qgis.utils.plugins:
            assert qgis.utils.startPlugin("plumbline")
        yield from settings_are_those_of_the_release()
        assert "OVERWRITTEN" not in write_back_outputs()
    old = loaded_modules()
    yield from install("new.zip")
    yield from settings_are_those_of_the_release()
    yield from screenshot("upgraded")
    assert "OVERWRITTEN" in write_back_outputs()
    assert not [name for name, module in loaded_modules().items() if module is old.get(name)]
