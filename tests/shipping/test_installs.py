"""The ZIP, the wheel and the git URL, each installed away from the checkout."""

import configparser
import os
import re
import shutil
import subprocess
import sys
import zipfile
from importlib import import_module

import pytest
from qgis.core import QgsVectorLayer

from builders import ROOT, column
from support import qgis_environment, qgis_process, rows_of

MANUAL = (ROOT / "docs/python.md").read_text(encoding="utf-8")
*WITHOUT_QGIS, WITH_QGIS = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
BLOCK_QGIS = "import sys\nsys.modules.update(dict.fromkeys(['qgis', 'PyQt5', 'osgeo', 'pandas']))\n"


def call(*command, **options):
    ended = subprocess.run([str(each) for each in command], capture_output=True, text=True, **options)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


def test_the_zip_meets_the_rules_and_does_the_main_job(tmp_path):
    with zipfile.ZipFile(call(ROOT / "scripts/package", tmp_path).splitlines()[-1]) as archive:
        names, environment = archive.namelist(), qgis_environment(tmp_path, plugin=None)
        archive.extractall(tmp_path / "profiles/default/python/plugins")
    installed = tmp_path / "profiles/default/python/plugins/plumbline"
    assert {name.split("/")[0] for name in names} == {"plumbline"} and "plumbline/LICENSE" in names
    assert not [name for name in names if re.search(r"/\.|__pycache__|/tests/|\.(so|dll|pyd)$", name)]
    assert {"plumbline/py.typed", "plumbline/computations/__init__.pyi"} <= set(names)
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(installed / "metadata.txt", encoding="utf-8")
    general = metadata["general"]
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert "supportsQt6" not in general and (installed / general["icon"]).exists()
    for name in ("pyproject.toml", "README.md"):
        assert general["version"] in (ROOT / name).read_text(encoding="utf-8")

    case, output = installed / "examples/bauernfeind", tmp_path / "heights.gpkg"
    given = {"STATIONS": case / "stations.csv", "SIGHTS": case / "sights.csv", "FORMULA": "helmert"}
    qgis_process(environment, "heightnetwork", **given, OUTPUT=output, REPORT=tmp_path / "report.html")
    heights = column(rows_of(QgsVectorLayer(str(output))), "h_adj")
    assert heights == pytest.approx([484, 753.690, 1565.186], abs=0.002)


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a repository of its own, so that uncommitted work is tested too."""
    folder = tmp_path_factory.mktemp("source") / "a_clone"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "__pycache__", "demo", "dist", "build"))
    call("git", "init", "-q", cwd=folder)
    call("git", "add", "-A", cwd=folder)
    call("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-qm", "Test", cwd=folder)
    return folder


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_gives_the_manuals_examples(source, repository, tmp_path):
    requirement, site = f"git+{repository.as_uri()}", tmp_path / "site"
    if source == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, repository, cwd=tmp_path)
        (requirement,) = tmp_path.glob("qgis_plumbline-*.whl")
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, requirement, cwd=tmp_path)
    for pattern in (
        "[cfgpr]*/**/*.py",
        "tables/**/*.py",
        "py.typed",
        "computations/*.pyi",
        "icons/*",
        "examples/*/*",
        "[gp]*/**/*.model3",
        "plugin/i18n/*.qm",
    ):
        assert all((site / "plumbline" / each.relative_to(ROOT)).exists() for each in ROOT.glob(pattern))
    environment = os.environ | {"PYTHONPATH": str(site)}
    for example in (*(BLOCK_QGIS + each for each in WITHOUT_QGIS), WITH_QGIS):
        printed = call(sys.executable, "-c", example, cwd=tmp_path, env=environment)
        assert printed.splitlines() == re.findall(r"^print\(.*  # (.*)$", example, re.MULTILINE) != []


def test_the_public_names_exist_and_are_described():
    _, _, formulas = MANUAL.partition("## The formulas")
    rows = re.findall(r"^\| `([\w.]+)` \| (.*) \|$", formulas, re.MULTILINE)
    assert len(rows) > 10
    for module, names in rows:
        for name in re.findall(r"\w+", names):
            assert getattr(import_module(f"plumbline.geodesy.{module}"), name).__doc__, name
