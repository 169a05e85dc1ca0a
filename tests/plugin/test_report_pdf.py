"""The panel saves its report as a PDF."""

import html
import re
import shutil
import subprocess

import pytest
from qgis.PyQt.QtWidgets import QFileDialog

from builders import EXAMPLES
from plumbline.computations import levellingnetwork
from plumbline.plugin.report_pdf import save_pdf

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
