"""The ZIP, the wheel and the git URL, each installed away from the checkout."""

import configparser
import os
import re
import subprocess
import sys
import zipfile
from importlib import import_module

import pytest
from qgis.core import QgsVectorLayer

from builders import ROOT, column
from support import qgis_environment, qgis_process, rows_of, working_tree_as_repository

MANUAL = (ROOT / "docs/python.md").read_text(encoding="utf-8")
*WITHOUT_QGIS, WITH_QGIS = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
BLOCK_QGIS = "import sys\nsys.modules.update(dict.fromkeys(['qgis', 'PyQt5', 'osgeo', 'pandas']))\n"
# The simulation put P4 at 251.8 m, and docs/monitoring.md says how far the mark in Aarhus sank.
TWO_JOBS = """
from plumbline.computations import EXAMPLES, compareepochs, fieldheights

job = fieldheights(input=EXAMPLES / "field/day1.gsi", known="P1=250", leave_out="P2>P4")
job.report.save("day1.html")
heights = dict(zip(job.output["id"], job.output["h_adj"]))
moved = compareepochs(levelling=EXAMPLES / "aarhus/levelling.csv", reference="K-63-09141", sd_levelling=6e-4)
moved.report.save("moved.html")
changes = dict(zip(moved.output["id"], moved.output["change"]))
print(EXAMPLES, f"{heights['P4']:.2f}", f"{1000 * changes['K-63-09338']:.1f}")
"""


def call(*command, **options):
    ended = subprocess.run([str(each) for each in command], capture_output=True, text=True, **options)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


def shipped_files(repository):
    """Return every file of the repository but those that only developers need."""
    names = call("git", "ls-files", cwd=repository).splitlines()
    assert "metadata.txt" in names
    return [name for name in names if not re.match(r"(tests|scripts|benchmarks)/|.*\.(ts|toml)$", name)]


def test_the_zip_meets_the_rules_and_does_the_main_job(repository, tmp_path):
    with zipfile.ZipFile(call(ROOT / "scripts/package", tmp_path).splitlines()[-1]) as archive:
        names, environment = archive.namelist(), qgis_environment(tmp_path, plugin=None)
        archive.extractall(tmp_path / "profiles/default/python/plugins")
    installed = tmp_path / "profiles/default/python/plugins/plumbline"
    assert {name.split("/")[0] for name in names} == {"plumbline"} and "plumbline/LICENSE" in names
    assert not [name for name in names if re.search(r"/\.|__pycache__|/tests/|\.(so|dll|pyd)$", name)]
    assert {f"plumbline/{name}" for name in shipped_files(repository)} <= set(names)
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(installed / "metadata.txt", encoding="utf-8")
    general = metadata["general"]
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert "supportsQt6" not in general and (installed / general["icon"]).exists()
    assert f'version = "{general["version"]}"' in (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    named = re.findall(r"plumbline-([\d.]+)\.zip", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert set(named) <= {general["version"]}

    case, output = installed / "examples/bauernfeind", tmp_path / "heights.gpkg"
    given = {"STATIONS": case / "stations.csv", "SIGHTS": case / "sights.csv", "FORMULA": "helmert"}
    qgis_process(environment, "heightnetwork", **given, OUTPUT=output, REPORT=tmp_path / "report.html")
    heights = column(rows_of(QgsVectorLayer(str(output))), "h_adj")
    assert heights == pytest.approx([484, 753.690, 1565.186], abs=0.002)


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    return working_tree_as_repository(tmp_path_factory.mktemp("source") / "a_clone")


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_gives_the_manuals_examples(source, repository, tmp_path):
    requirement, site = f"git+{repository.as_uri()}", tmp_path / "site"
    if source == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, repository, cwd=tmp_path)
        (requirement,) = tmp_path.glob("qgis_plumbline-*.whl")
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, requirement, cwd=tmp_path)
    assert not [name for name in shipped_files(repository) if not (site / "plumbline" / name).is_file()]
    environment = os.environ | {"PYTHONPATH": str(site)}
    for example in (*(BLOCK_QGIS + each for each in WITHOUT_QGIS), WITH_QGIS):
        printed = call(sys.executable, "-c", example, cwd=tmp_path, env=environment)
        assert printed.splitlines() == re.findall(r"^print\(.*  # (.*)$", example, re.MULTILINE) != []
    if source == "wheel":  # pip makes the same wheel of the git URL
        printed = call(sys.executable, "-c", BLOCK_QGIS + TWO_JOBS, cwd=tmp_path, env=environment)
        assert printed.split() == [str(site / "plumbline" / "examples"), "251.80", "-1.7"]
        for report in ("day1.html", "moved.html"):
            assert "<img" in (tmp_path / report).read_text(encoding="utf-8")


def test_the_public_names_exist_and_are_described():
    _, _, formulas = MANUAL.partition("## The formulas")
    rows = re.findall(r"^\| `([\w.]+)` \| (.*) \|$", formulas, re.MULTILINE)
    assert len(rows) > 10
    for module, names in rows:
        for name in re.findall(r"\w+", names):
            assert getattr(import_module(f"plumbline.geodesy.{module}"), name).__doc__, name
