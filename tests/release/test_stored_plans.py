"""The GeoPackage in which release 6d0ffbf saved a plan.

It is the plan of that release's stored project, with an error at P2 and one sight marked as extra long.
"""

import hashlib
import shutil
from pathlib import Path

import pytest

from added_runs import SECOND
from plumbline.computations.planning.plan_tables import plan_tables, read_plan
from plumbline.computations.registry import CATALOGUE
from plumbline.fieldfiles.text.angles import AngleUnit
from plumbline.geodesy.planning.assessment import assess
from plumbline.geodesy.planning.candidates import SightRules
from plumbline.geodesy.planning.network_plan import Settings
from plumbline.geodesy.progress import SILENT
from plumbline.geodesy.terrain.dem import Dem
from plumbline.plugin.planner.geopackage import save_plan
from plumbline.tables.io.geopackage_reader import read_geopackage

SAVED = Path(__file__).parent / "plans/6d0ffbf.gpkg"
DIGEST = "9c23159523ecbb384f09caddb06525bebac5eae74694184e239e3a77e82ea77b"


@pytest.fixture
def saved(tmp_path):
    assert hashlib.sha256(SAVED.read_bytes()).hexdigest() == DIGEST
    return Path(shutil.copy(SAVED, tmp_path))


def test_it_opens_whole(saved):
    plan = read_plan(saved, CATALOGUE)
    assert [(mark.name, mark.height, mark.fixed, mark.mast, mark.sd_height) for mark in plan.stations] == [
        ("P1", None, False, 0, None),
        ("P2", 650.25, True, 10, 0.002),
        ("P3", None, False, 0, None),
        ("P4", None, False, 4, None),
        ("P5", None, False, 0, None),
    ]
    first = plan.stations[0]
    assert (first.longitude, first.latitude) == pytest.approx((-84.2711821481, 36.6170942671), abs=1e-9)
    assert (plan.off, plan.extra) == ({("P2", "P3")}, {("P3", "P5")})
    assert plan.settings == Settings(
        0.015, 1.5, 0.002, 0.001, 3, 10_000, 10, 0.6, SightRules(1.5, 1.5, 0.13, 0)
    )


def test_it_can_be_saved_over_and_keeps_its_columns_and_figures(saved):
    def layers():
        return [read_geopackage(saved, name, SILENT).cells for name in ("stations", "sights")]

    before = layers()
    assessment = assess(Dem.open(SECOND / "project/dem.tif"), read_plan(saved, CATALOGUE))
    save_plan(saved, plan_tables(assessment, AngleUnit.GON))
    for released, now in zip(before, layers()):
        for name, cells in released.items():
            assert list(now[name]) == pytest.approx(list(cells), abs=1e-6, nan_ok=True), name
