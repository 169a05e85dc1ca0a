"""The panel saves its report as a PDF."""

import html
import re
import shlex
import shutil
import subprocess

import pytest
from qgis.PyQt.QtWidgets import QFileDialog

from builders import EXAMPLES
from plumbline.computations import fieldheights, levellingnetwork
from plumbline.plugin.report_pdf import save_pdf
from plumbline.reports.report import Picture

pytestmark = pytest.mark.filterwarnings("ignore::plumbline.computations.PlumblineWarning")


def pages_of(path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext, of Poppler, is absent")
    text = subprocess.run(
        ["pdftotext", "-layout", path, "-"], capture_output=True, check=True
    ).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def test_the_menu_saves_a_job_whose_first_page_has_what_an_auditor_needs(window, tmp_path, monkeypatch):
    field_file = shutil.copy(EXAMPLES / "field/day1.gsi", tmp_path)
    window.dock.open_files([field_file])
    window.settle()
    window.page.verdict_box.mend_button.click()
    window.settle()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(field_file), ""))
    window.page.buttons.pdf_action.trigger()
    window.settle()
    saved = tmp_path / "day1.gsi.pdf"
    assert saved.read_bytes().startswith(b"%PDF") and str(saved) in window.said()
    assert (tmp_path / "day1.gsi").read_bytes() == (EXAMPLES / "field/day1.gsi").read_bytes()
    assert re.search("1 left out.*the user the sight P2 → P4.*Control.*Heights", pages_of(saved)[0])


def test_nothing_is_lost_between_the_pages(tmp_path):
    ids = [f"Репер{number}" for number in range(150)]
    marks = {"id": ids, "height": [100, *[None] * 149]}
    report = levellingnetwork(marks, {"from_id": ids, "to_id": [*ids[1:], ids[0]], "dh": 0.0001}).report
    save_pdf(report, tmp_path / "report.pdf")
    pages = pages_of(tmp_path / "report.pdf")
    assert [page.rpartition(report.facts["Date"])[2].replace(" ", "") for page in pages] == [
        f"{number}/{len(pages)}" for number in range(1, len(pages) + 1)
    ]
    assert pages[1].startswith("Station Role Given [m] Adjusted [m]")
    whole = " ".join(pages)
    assert all(f"{name} new" in whole for name in ids[1:])
    headings = map(html.unescape, re.findall("<h[23]>(.*?)</h", report.html()))
    assert not [heading for heading in headings if heading not in whole]
    assert (tmp_path / "report.pdf").read_bytes().count(b"/Subtype /Image") >= 3


@pytest.mark.parametrize("entries", [1, 14, 28, 42])
def test_the_command_and_the_script_can_be_copied_out_of_the_pdf(tmp_path, monkeypatch, entries):
    """The longer the list of known heights, the further down its page the command starts."""
    monkeypatch.setattr(Picture, "html", lambda picture: "")
    known = ";".join(["P1=250", *(f"O'Neil's {number}=1{number}" for number in range(entries))])
    path = tmp_path / "report.pdf"
    save_pdf(fieldheights(EXAMPLES / "field/day1.gsi", known=known).report, path)
    assert "Heights from field files" in pages_of(path)[0]
    text = subprocess.run(["pdftotext", "-raw", path, "-"], capture_output=True, check=True).stdout.decode()
    (command,) = re.findall(r"qgis_process.*?REPORT=repeated.html", text, re.S)
    words = shlex.split(command.replace("\\\n", ""))
    assert f"KNOWN={known}" in words and all("=" in word for word in words[4:])
    assert len(words) == len(set(words))
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"from plumbline.*?repeated.html..", text, re.S)[0], names)
    assert names["result"].output["h_adj"][0] == 250 and known in html.unescape(names["result"].report.html())


def test_a_name_without_its_suffix_replaces_no_file_unasked(window, tmp_path, monkeypatch):
    window.dock.open_files([EXAMPLES / "field/day1.gsi"])
    window.settle()
    (tmp_path / "contract.pdf").write_text("signed")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "contract"), ""))
    window.page.buttons.pdf_action.trigger()
    window.settle()
    assert (tmp_path / "contract.pdf").read_bytes() == b"signed" and "contract.pdf exists" in window.said()
