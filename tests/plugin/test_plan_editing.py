"""What the network planner says about a plan, and how it keeps one."""

import re

import numpy as np
import pytest
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QFileDialog
from small_plans import LINE, PLAIN, TRIANGLE, WALLED, dem_of

from plumbline.geodesy.planning.assessment import assess
from plumbline.geodesy.progress import SILENT
from plumbline.plugin import widgets
from plumbline.plugin.planner import texts
from plumbline.plugin.planner.looks import Mark, Stroke, mark_of, strokes_of
from plumbline.plugin.planner.session import NEW_PLAN
from plumbline.plugin.planner.shading import shade_for
from support import rows_of

pytestmark = pytest.mark.usefixtures("in_locale")


def test_errors_are_told_in_millimetres_with_the_worst_station():
    assessment = assess(dem_of(PLAIN), TRIANGLE.with_settings(target=1.0))
    worst = f"{1000 * assessment.sd_height[1]:.1f}\N{NO-BREAK SPACE}mm"
    assert (
        texts.summary(assessment) == f"Stations 3, sights 3, setups 3. Worst error {worst} at P2. Target met."
    )
    assert texts.station_label(assessment, 1) == f"P2: {worst}"
    assert texts.about_station(assessment, 1) == f"Clear sights: 2. Predicted error {worst}."


def test_a_met_target_comes_with_the_sights_that_nothing_checks():
    hanging = TRIANGLE.with_settings(target=1.0).switched(("P2", "P3"), is_on=False)
    assert texts.summary(assess(dem_of(PLAIN), hanging)).endswith("but nothing checks P1 – P2, P1 – P3.")
    tied = hanging.changed(["P2"], fixed=True)
    assert texts.summary(assess(dem_of(PLAIN), tied)).endswith("Target met, but nothing checks P1 – P3.")


def test_the_gain_of_a_step_is_how_far_it_lowers_the_worst_error():
    before, after = (assess(dem_of(PLAIN), TRIANGLE.with_settings(rounds=rounds)) for rounds in (1, 6))
    lowered = 1000 * (before.sd_height[1] - after.sd_height[1])
    assert texts.gain(before, after) == f"{lowered:.1f}\N{NO-BREAK SPACE}mm"
    assert texts.gain(assess(dem_of(WALLED), LINE), assess(dem_of(PLAIN), LINE)) == "connects P2"


def test_a_blocked_sight_names_the_whole_mast_at_each_end_and_the_nearer_end_first():
    """With 1 m of mast at P1, the ray passes the wall 2.25 m up, and sags by 0.013 m."""
    assessment = assess(dem_of(WALLED), LINE.changed(["P1"], mast=1.0))
    text = texts.about_sight(assessment, 0)
    near, far = re.fullmatch(r"It needs a mast of (.*) m at P1, or (.*) m at P2\.", text).groups()
    assert [float(near), float(far)] == pytest.approx([1 + 2.263 / 0.75, 2.263 / 0.25], abs=0.11)
    assert strokes_of(assessment) == [Stroke.BLOCKED] and mark_of(assessment, 1) is Mark.DETACHED


@pytest.mark.parametrize(
    ("times", "mark"), [(0.9, Mark.MEETS), (1.1, Mark.NEAR), (1.9, Mark.NEAR), (2.1, Mark.FAR)]
)
def test_a_station_is_coloured_by_how_many_times_the_target_its_error_is(times, mark):
    error = assess(dem_of(PLAIN), LINE).sd_height[1]
    assessment = assess(dem_of(PLAIN), LINE.with_settings(target=error / times))
    assert [mark_of(assessment, 0), mark_of(assessment, 1)] == [Mark.FIXED, mark]


def test_the_shade_of_a_plain_reaches_the_outer_edges_of_its_cells():
    dem = dem_of(PLAIN)
    (patch,) = shade_for(assess(dem, LINE), ["P1"], SILENT).patches
    corners = [dem.position(*cell) for cell in ((-0.5, -0.5), (-0.5, 49.5), (39.5, 49.5), (39.5, -0.5))]
    assert np.array(patch.corners) == pytest.approx(np.array(corners), abs=1e-7)


def test_undo_redo_and_the_project_hold_the_same_plans(window, tmp_path):
    session, project = window.dock.plan.network.session, QgsProject.instance()
    session.edit(LINE)
    session.edit(TRIANGLE)
    session.undo()
    assert session.plan == LINE
    session.redo()
    assert session.plan == TRIANGLE
    session.undo()
    session.edit(LINE.with_settings(rounds=5))
    assert not session.can_redo
    assert project.write(str(tmp_path / "plan.qgs"))
    project.clear()
    assert session.plan == NEW_PLAN and not session.can_undo
    assert project.read(str(tmp_path / "plan.qgs"))
    assert session.plan == LINE.with_settings(rounds=5)


def test_the_target_is_typed_and_shown_in_millimetres(window):
    planner = window.dock.plan.network
    planner.settings_tab.controls["TARGET_MM"].setValue(7)
    assert planner.session.plan.settings.target == pytest.approx(0.007)
    assert [text for _, text in planner.legend._entries()[:2]] == ["≤ 7 mm", "≤ 14 mm"]


@pytest.mark.parametrize("snap", [True, False])
def test_clicks_place_select_and_move_stations(window, snap):
    window.choose_dem(PLAIN)
    planner = window.dock.plan.network
    planner.gestures.snap = snap
    session, editor = planner.session, planner.selection.stations
    first, second, third = window.click(112.5, 512.5), window.click(1112.5, 512.5), window.click(600, 100)
    for click in (first, second):
        planner.pressed(click)
        planner.released(click, False)
        window.settle()
    planner.pressed(first)
    planner.released(third, True)
    window.settle()
    places = [(station.longitude, station.latitude) for station in session.plan.stations]
    assert places == [(click.longitude, click.latitude) for click in (third, second)]
    session.assess()
    window.settle()
    assert editor.name.text() == "P1" and editor.height_box.value() == 500
    editor.height_box.setValue(501.234)
    editor.mast.setValue(2.5)
    assert [(station.height, station.mast) for station in session.plan.stations] == [
        (501.234, 2.5),
        (None, 0),
    ]
    editor.height_box.clear()
    assert session.plan.station("P1").height is None


@pytest.mark.parametrize(("chosen", "east"), [("auto", 100), ("degrees", 90)])
def test_a_saved_plan_has_the_angle_unit_chosen_under_data(window, tmp_path, monkeypatch, chosen, east):
    path = tmp_path / "plan"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    window.choose_dem(PLAIN)
    widgets.set_value(window.workspace.data.angle_unit, chosen)
    planner = window.dock.plan.network
    planner.session.edit(LINE)
    planner.session.assess()
    window.settle()
    planner.save_button.click()
    window.settle()
    first, *_ = rows_of(QgsVectorLayer(f"{path}.gpkg|layername=sights"))
    assert (first["from_id"], first["plan_az"]) == ("P1", pytest.approx(east, abs=0.2))


def test_accepting_a_suggestion_edits_the_plan(window):
    window.choose_dem(WALLED)
    planner = window.dock.plan.network
    planner.session.edit(LINE)
    planner.advice.suggest_button.click()
    window.settle()
    planner.advice.table.selectRow(1)
    second = planner.advice.suggestions[1]
    planner.advice.accept_button.click()
    window.settle()
    assert planner.session.plan == second.after.plan != LINE
