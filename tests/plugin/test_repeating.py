"""The command and the script in a report repeat a job with its decisions, from any folder."""

import html
import re
import shutil
import subprocess

import pytest
from level_files import dini
from level_ring import line
from qgis.core import QgsVectorLayer

from builders import EXAMPLES, write_csv
from plumbline import computations
from plumbline.geodesy.errors import InputError
from plumbline.plugin import widgets
from plumbline.plugin.deciding.of_layers import LayerDecisions
from plumbline.reports.report import Picture
from support import qgis_environment, rows_of, saved_as, table

AWKWARD = "Brücke 'Süd'; \"東\" $HOME"
NAMES = ["A 1", "B;'2'", 'C "3"', "Д=4"]
pytestmark = pytest.mark.filterwarnings("ignore::plumbline.computations.PlumblineWarning")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(Picture, "html", lambda picture: "")
    (tmp_path / AWKWARD).mkdir()
    return tmp_path / AWKWARD


@pytest.fixture
def repeats(tmp_path, monkeypatch):
    """Check that the command and the script of a result give its ids, its column `name` and its verdict."""

    def check(result, name):
        page = result.report.html()
        command, script = map(html.unescape, re.findall("<pre>(.*?)</pre>", page, re.S))
        assert "First save" not in page
        elsewhere = tmp_path / "elsewhere"
        environment = qgis_environment(elsewhere) | {"LC_ALL": "C.UTF-8"}
        ended = subprocess.run(["sh", "-c", command], cwd=elsewhere, env=environment, capture_output=True)
        assert ended.returncode == 0, ended.stdout + ended.stderr
        rows = rows_of(QgsVectorLayer(str(elsewhere / "repeated_output.gpkg")))
        assert [row["id"] for row in rows] == list(result.output["id"])
        assert [row[name] for row in rows] == pytest.approx(result.output[name], abs=1e-9)
        verdict = html.escape(result.report.verdict.line())
        assert verdict in (elsewhere / "repeated.html").read_text(encoding="utf-8")

        monkeypatch.chdir(elsewhere)
        names = {}
        exec(script, names)
        assert names["result"].output[name] == pytest.approx(result.output[name], abs=1e-9)
        assert names["result"].report.verdict.line() == result.report.verdict.line()
        return page

    return check


def test_a_field_job_of_the_panel(window, folder, repeats):
    ring = folder / "ring; 2.dat"
    ring.write_text(dini(line("BM1", "BM2"), line("BM2", "BM3", peg=0.7)))
    window.dock.open_files([shutil.copy(EXAMPLES / "field/day1.gsi", folder), ring])
    window.settle()
    window.page.verdict_box.mend_button.click()
    window.settle()
    window.workspace.state.job.known.update(P1=300.123, BM1=7.5)
    window.page.run()
    window.settle()
    heights = window.heights()
    assert (heights["P4"], heights["BM1"]) == pytest.approx((301.923, 7.5), abs=0.002)
    assert "LEAVE_OUT=" in repeats(window.page.result._task.result, "h_adj")


@pytest.mark.parametrize("name", ["levellingnetwork", "heightnetwork"])
def test_a_network_with_the_panels_ticks_and_known_heights(window, folder, repeats, name):
    a, b, c, d = NAMES
    marks = [{"id": mark, "H": 50.0 + number, "fixed": int(mark == a)} for number, mark in enumerate(NAMES)]
    lines = [(a, b, 1), (b, c, 1), (c, d, 1.012), (a, c, 2), (a, d, 3), (b, d, 2)]
    lines = [{"from_id": start, "to_id": end, "dh": dh, "sd_dh": 0.001} for start, end, dh in lines]
    window.choose("STATIONS", QgsVectorLayer(saved_as(table(marks), folder / "job.gpkg", "my marks")))
    window.choose("LEVELLING", QgsVectorLayer(str(write_csv(folder / "lines.csv", lines)), "lines"))
    sight = {"from_id": a, "to_id": b, "zenith [gon]": 100, "slope_dist": 10, "inst_h": 1.5, "target_h": 0.5}
    window.choose("SIGHTS", QgsVectorLayer(str(write_csv(folder / "sights.csv", [sight])), "sights"))
    widgets.set_value(window.page.computation, name)
    decisions = LayerDecisions(window.workspace, None)
    decisions.set_known(b, 101.0)
    decisions._release(a)
    window.page.run()
    window.settle()
    window.page.verdict_box.mend_button.click()
    window.settle()
    assert list(window.heights().values()) == pytest.approx([100, 101, 102, 103])
    page = html.unescape(repeats(window.page.result._task.result, "h_adj"))
    assert "height from 'H' and your decisions" in page and "use from your decisions" in page
    assert not re.search("'use'|'held'|height as given|Columns not used", page)


def test_a_comparison_of_jobs_that_were_given_by_relative_paths(folder, repeats, monkeypatch):
    monkeypatch.chdir(folder)
    (folder / "may").mkdir()
    (folder / "may/notes.pdf").write_text("No field file.")
    for path in ("may/day1.gsi", "june 1.gsi"):
        shutil.copy(EXAMPLES / "field/day1.gsi", path)
    jobs = [{"EPOCH": AWKWARD, "INPUT": "june 1.gsi", "LEAVE_OUT": "P2>P4"}]
    repeats(computations.compareepochs(field_files="may", field_jobs=jobs, reference="P1;P2"), "change")


@pytest.mark.parametrize(
    "decisions",
    [
        "A=1",
        {"known": {"A": "high"}},
        {"use": {"LEVELLING": [["A", "B"]]}},
        {"use": {"SIGHTS": []}},
        {"released": "BM1"},
    ],
)
def test_decisions_that_cannot_be_applied_are_refused(decisions):
    marks, lines = {"id": ["A", "B"], "height": [0, None]}, {"from_id": "A", "to_id": "B", "dh": [1]}
    with pytest.raises(InputError, match="DECISIONS"):
        computations.levellingnetwork(marks, lines, decisions=decisions)
