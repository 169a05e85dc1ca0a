"""A library that is too old is advised on like a missing one, and the least versions are stated alike."""

import io
import re
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

from builders import ROOT
from notebook import run
from plumbline.reports import charts, libraries


def test_the_least_versions_are_declared_alike_and_tried():
    tried = (ROOT / "scripts/requirements-oldest.txt").read_text()
    for name, version in libraries.LEAST_VERSIONS.items():
        assert f'"{name}>={version}"' in (ROOT / "pyproject.toml").read_text()
        assert f"{name} {version}" in (ROOT / "README.md").read_text(encoding="utf-8")
        assert re.search(rf"^{name}=={re.escape(version)}\.\d+$", tried, re.MULTILINE)
    assert not libraries.missing()


@pytest.mark.parametrize(
    ("versions", "is_old"),
    [(["1.6.4"], True), (["1.10.0rc1"], False), (["1.6.4", "2.0.1"], False), ([], False)],
)
def test_a_version_is_found_without_importing(tmp_path, monkeypatch, versions, is_old):
    (tmp_path / "shapely").mkdir()
    (tmp_path / "shapely/__init__.py").write_text("raise RuntimeError")
    for version in versions:
        (tmp_path / f"Shapely-{version}.dist-info").mkdir()
        (tmp_path / f"Shapely-{version}.dist-info/METADATA").write_text(
            f"Name: Shapely\nVersion: {version}\n"
        )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "shapely", raising=False)
    assert libraries.missing() == (["shapely"] if is_old else [])


@pytest.mark.parametrize("platform", ["win32", "darwin", "linux"])
def test_the_advice_upgrades(monkeypatch, platform):
    monkeypatch.setattr(matplotlib, "__version__", "3.1.2")
    monkeypatch.setattr(sys, "platform", platform)
    advice = libraries.install_advice(["matplotlib"])
    assert "matplotlib 3.3 or later (in place of 3.1.2)" in advice and "--upgrade" in advice


def test_a_report_does_without_a_matplotlib_that_is_too_old(monkeypatch):
    marks = {"id": ["A", "B"], "height": [100, None], "fixed": [1, 0]}
    done = run("levellingnetwork", STATIONS=marks, LEVELLING={"from": "A", "to": "B", "dh": [1.0, 1.001]})
    monkeypatch.setattr(matplotlib, "__version__", "3.1.2")
    page = done.result.report.html()
    assert "matplotlib 3.3 or later" in page and "<img" not in page


def test_dollar_signs_start_no_formula_in_any_matplotlib():
    name = "$a_$"
    for chart in (charts.by_name([name], np.ones(1), name), charts.scatter(np.ones(1), np.ones(1), name, "")):
        figure, image = Figure(), io.StringIO()
        with charts.chart_style():
            charts.draw_on(figure, chart)
            figure.savefig(image, format="svg")
        assert f">{name}</text>" in image.getvalue()
