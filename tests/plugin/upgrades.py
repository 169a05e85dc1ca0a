"""Installing, reloading and upgrading the plugin in a running QGIS, with projects that the releases saved."""

import json
import sys

import qgis.utils
from desktop import FOLDER, click, dock, iface, messages, open_tab, project, screenshot, settled, workspace
from jobs import ROOT, TRUE_HEIGHTS, drop, give_height, heights, verdict
from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtWidgets import QAction, QDockWidget

ARCHIVE = "plumbline-main"  # the top folder of a plain archive of the repository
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


def forget_the_modules():
    for name in loaded_modules():
        del sys.modules[name]
    sys.meta_path[:] = [finder for finder in sys.meta_path if "plumbline" not in type(finder).__module__]


def go_back_to(commit):
    """Load a release afresh, as after a start of QGIS. Return whether the checkout's history has it."""
    released = FOLDER / f"{commit}.zip"
    if not (released.exists() and released.stat().st_size):
        return False
    assert qgis.utils.unloadPlugin("plumbline")
    forget_the_modules()
    yield from install(released.name)
    if "plumbline" not in qgis.utils.plugins:
        assert qgis.utils.startPlugin("plumbline")
    return True


def an_upgrade_runs_the_new_code():
    if (yield from go_back_to("f4dbd10")):
        yield from settings_are_those_of_the_release()
        assert "OVERWRITTEN" not in write_back_outputs()
    old = loaded_modules()
    yield from install("new.zip")
    yield from settings_are_those_of_the_release()
    yield from screenshot("upgraded")
    assert "OVERWRITTEN" in write_back_outputs()
    assert not [name for name, module in loaded_modules().items() if module is old.get(name)]


def buttons_and_panels():
    window = iface.mainWindow()
    return len(window.findChildren(QAction, "plumblinePanel")), len(
        window.findChildren(QDockWidget, "plumblineDock")
    )


def a_field_file_gives_heights():
    """The panel runs `fieldheights`, and so does Processing with a report."""
    import processing

    project.clear()
    field_file = ROOT / "examples/field/day1.gsi"
    yield from drop(field_file)
    yield from give_height("P1", "250")
    assert heights().keys() == TRUE_HEIGHTS.keys() and verdict().startswith("Not to be trusted")
    given = {"INPUT": str(field_file), "KNOWN": "P1=250", "LEAVE_OUT": "P2>P4"}
    outputs = {"OUTPUT": "memory:", "REPORT": str(FOLDER / "job.html")}
    results = processing.run("plumbline:fieldheights", given | outputs)
    adjusted = {point["id"]: point["h_adj"] for point in results["OUTPUT"].getFeatures()}
    assert all(abs(adjusted[name] - height) < 0.002 for name, height in TRUE_HEIGHTS.items())
    assert results["VERDICT"] == "sound" and not messages()


def run_the_stored_job():
    yield from open_panel()
    yield from open_tab(dock().compute)
    yield from click(dock().compute.run_button)
    assert abs(heights()["P4"] - TRUE_HEIGHTS["P4"]) < 0.002


def an_upgrade_with_a_job_on_show():
    """Release 6d0ffbf has its panel open and shows a job's result while the new ZIP is installed."""
    project.clear()
    if (yield from go_back_to("6d0ffbf")):
        assert QgsApplication.processingRegistry().algorithmById("plumbline:fieldheights") is None
    assert project.read(str(FOLDER / "second_project" / "project.qgs"))
    yield from run_the_stored_job()
    yield from screenshot("job_before_the_upgrade")
    old = loaded_modules()
    yield from install("new.zip")
    yield from run_the_stored_job()
    yield from screenshot("job_after_the_upgrade")
    assert buttons_and_panels() == (1, 1) and not messages()
    yield from a_field_file_gives_heights()
    assert not [name for name, module in loaded_modules().items() if module is old.get(name)]


def a_second_copy_stays_off():
    yield from install("archive.zip")
    yield from screenshot("installed_twice")
    (said,) = messages()
    assert "installed twice" in said and ARCHIVE in said and buttons_and_panels() == (1, 1)
    assert qgis.utils.unloadPlugin(ARCHIVE)
    QgsSettings().remove(f"PythonPlugins/{ARCHIVE}")  # QGIS takes it for a new plugin again
    yield from settings_are_those_of_the_release()


def a_plain_archive_works_alone():
    """Its folder is not called plumbline, and so neither is its package."""
    import processing

    assert qgis.utils.unloadPlugin("plumbline")
    forget_the_modules()
    yield from install("archive.zip")
    qgis.utils.plugins[ARCHIVE].action.trigger()
    yield from settled()
    yield from a_field_file_gives_heights()
    yield from screenshot("plain_archive")
    dialog = processing.createAlgorithmDialog("plumbline:heightnetwork")  # it imports widgets by their names
    assert type(dialog.mainWidget().wrappers["REFRACTION"]).__module__.startswith(ARCHIVE)
    dialog.close()
    assert buttons_and_panels() == (1, 1) and not loaded_modules()
