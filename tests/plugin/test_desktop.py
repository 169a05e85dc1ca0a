"""The panel in the real QGIS desktop under Xvfb. PLUMBLINE_SCREENSHOTS names a folder for its screenshots.

Each session starts QGIS once, and plays only the selected scenarios and those that they need.
With `-rP`, pytest shows how long each took.
"""

import json
import os
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from added_runs import SECOND
from builders import ROOT, mountains, write_dem
from released_runs import PINNED, jacksboro_dem
from support import qgis_environment, working_tree_as_repository

MODULES = ("dialogs", "jobs", "scenarios", "stored_project", "upgrades")
HUNG_AFTER = 1500  # seconds


@dataclass(frozen=True)
class Session:
    """Scenarios that share one start of QGIS.

    A story is a text of scenarios' names, each of which goes on from those before it. The `opening`
    is played before every story, so no story needs another. `prepare` puts files into the session's folder.
    """

    opening: str
    stories: tuple[str, ...]
    modules: tuple[str, ...] = MODULES
    language: str = "en"
    screen: str = "1400x900"
    prepare: Callable[[Path], None] = lambda folder: None

    @property
    def scenarios(self):
        return [self.opening, *" ".join(self.stories).split()]

    def steps_to(self, wanted):
        """Return the scenarios to play, in order, so that all the `wanted` ones are reached."""
        steps = []
        for story in map(str.split, self.stories):
            while story and story[-1] not in wanted:
                story.pop()
            if story:
                steps += [self.opening, *story]
        return steps or [self.opening]


def prepare_upgrade(folder):
    """Provide each release's project and ZIP, and today's code both packaged and as a plain archive."""
    shutil.copytree(PINNED / "project", folder / "project", dirs_exist_ok=True)
    shutil.copytree(SECOND / "project", folder / "second_project", dirs_exist_ok=True)
    jacksboro_dem(folder / "project" / "dem.tif")
    for commit in (PINNED.name, SECOND.name):
        release = ["git", "archive", "--prefix=plumbline/", "-o", folder / f"{commit}.zip", commit]
        subprocess.run(release, cwd=ROOT, capture_output=True)  # a copy of the source may lack the history
    with TemporaryDirectory() as scratch:
        archive = ["git", "archive", "--prefix=plumbline-main/", "-o", folder / "archive.zip", "HEAD"]
        subprocess.run(archive, cwd=working_tree_as_repository(Path(scratch) / "clone"), check=True)
    built = subprocess.run([ROOT / "scripts/package", folder], capture_output=True, text=True, check=True)
    Path(built.stdout.splitlines()[-1]).replace(folder / "new.zip")


def prepare_stored_project(folder):
    shutil.copytree(SECOND / "project", folder / "project", dirs_exist_ok=True)


def prepare_mountains(folder):
    """Provide a DEM of many tiles: the Tauern where they are at hand, else made-up mountains."""
    dem, tauern = folder / "dem.tif", ROOT.parent / "shared/terrain/tauern_25m.tif"
    dem.unlink(missing_ok=True)
    if tauern.exists():
        dem.symlink_to(tauern.resolve())
    else:
        write_dem(dem, mountains(1280, relief=500), transform=(340_000, 25, 0, 5_228_000, 0, -25))


SESSIONS = {
    "en": Session(
        "load_example",
        (
            "fits_360_pixels profile_over_a_lake profile_by_two_clicks",
            "profile_by_dragging_and_export sectors",
            "compute_and_write",
            "every_computation",
            "plan",
            "choices_are_saved_with_the_project stored_settings_open",
            "problems_are_listed",
            "every_dialog_runs",
            "the_toolbox_loads_marks_above_their_lines",
            "the_batch_dialog_and_the_designer_show_choices_in_words",
            "models_validate_and_run_in_the_designer",
            "write_and_cancel_on_a_large_layer",
            "cancel_and_stay_responsive",
            "remove_a_layer_during_a_run",
            "change_the_crs_during_a_run",
            "open_another_project_during_a_run",
            "unload_during_a_run",
        ),
    ),
    "jobs": Session(
        "open_on_a_small_screen",
        (
            "the_example_fits_a_small_screen",
            """from_a_field_file_to_written_heights_in_six_clicks
            table_chart_and_map_select_together
            the_job_is_kept_with_the_project""",
            "real_jobs_come_to_a_sound_result_or_a_next_step",
            "levels_and_sights_fit_with_a_diagnosis_and_decisions",
            "tauern_benchmarks_into_a_geopackage",
            "the_hohe_wand_quadrangle",
            "a_job_is_compared_and_a_click_shows_a_marks_chart",
        ),
        screen="1366x768",
    ),
    "planner": Session(
        "only_a_dem",
        (
            """place_and_edit
            a_lake_without_its_level
            drag
            profile_and_switch_off
            shading
            settings_and_suggestions
            files_and_project""",
            "eight_across_a_valley_are_printed",
            "fifty_from_a_layer_without_ids leave_and_unload",
        ),
        modules=("planner_scenarios",),
        screen="1366x768",
        prepare=prepare_mountains,
    ),
    "tutorial": Session(
        "start_a_new_project",
        (
            "a_blunder_is_named_and_left_out the_report_and_the_project_are_saved",
            "a_blocked_sight_is_opened_among_the_sectors",
            "a_plan_reaches_its_target the_plan_is_printed the_examples_readings_are_adjusted",
            "a_mark_has_sunk",
            "orthometric_heights_are_computed",
        ),
        modules=("tutorial",),
    ),
    "de": Session(
        "load_example",
        (
            """fits_360_pixels german dark_theme a_job_in_german
            levels_and_sights_fit_with_a_diagnosis_and_decisions""",
        ),
        language="de",
        screen="1366x768",
    ),
    "upgrade": Session(
        "the_released_project_opens",
        (
            "a_reload_keeps_the_settings an_upgrade_runs_the_new_code",
            "an_upgrade_with_a_job_on_show",
            "a_second_copy_stays_off a_plain_archive_works_alone",
        ),
        prepare=prepare_upgrade,
    ),
    "stored": Session(
        "the_stored_project_opens",
        ("the_stored_job_runs the_stored_project_is_saved_again_whole", "the_stored_plan_is_assessed"),
        prepare=prepare_stored_project,
    ),
}


def selected_scenarios(request):
    """Return the names of this session's scenarios that pytest is going to ask for."""
    tests = [test.callspec.params for test in request.session.items if test.function is test_scenario]
    return {test["scenario"] for test in tests if test["played"] == request.param}


@pytest.fixture(scope="module")
def played(request, tmp_path_factory):
    """Play a session, and return its outcomes by scenario with the end of what QGIS wrote to stderr."""
    session, scratch = SESSIONS[request.param], tmp_path_factory.mktemp("desktop")
    folder = Path(os.environ.get("PLUMBLINE_SCREENSHOTS", scratch)).resolve() / request.param
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "outcomes.json").write_text("{}")
    session.prepare(folder)

    folders = [str(ROOT / "tests" / "plugin"), str(ROOT / "tests")]
    lines = ["import sys", f"sys.path[:0] = {folders!r}", "import desktop"]
    lines += [f"from {module} import *" for module in session.modules]
    lines += [f"desktop.play({', '.join(session.steps_to(selected_scenarios(request)))})"]
    script = scratch / "start.py"
    script.write_text("\n".join(lines))

    environment = qgis_environment(scratch) | {"PLUMBLINE_TEST_FOLDER": str(folder)}
    del environment["QT_QPA_PLATFORM"]
    desktop = ["qgis", "--nologo", "--noversioncheck", "--lang", session.language, "--code", script]
    command = ["xvfb-run", "-a", "-s", f"-screen 0 {session.screen}x24", "timeout", str(HUNG_AFTER), *desktop]
    ended = subprocess.run(command, env=environment, stderr=subprocess.PIPE, text=True)
    return json.loads((folder / "outcomes.json").read_text()), ended.stderr[-3000:]


@pytest.mark.parametrize(
    ("played", "scenario"),
    [(name, scenario) for name, session in SESSIONS.items() for scenario in session.scenarios],
    indirect=["played"],
    scope="module",
)
def test_scenario(played, scenario):
    outcomes, errors = played
    assert outcomes.get(scenario) == "passed", outcomes.get(scenario, f"QGIS ended early: {errors}")
