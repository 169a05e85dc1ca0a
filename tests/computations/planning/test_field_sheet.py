"""The field sheet has a cell for every reading, and everything stays on the paper."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from builders import NORTH, UTM, WEST
from plumbline.computations.planning.plan_sheet import field_sheet, save_field_sheet
from plumbline.fieldfiles.text.angles import AngleUnit
from plumbline.geodesy.planning.assessment import assess
from plumbline.geodesy.planning.network_plan import NetworkPlan
from plumbline.geodesy.terrain.dem import Dem
from plumbline.reports import paper
from plumbline.reports.field_sheet import pages_of

PLAIN = Dem.from_array(np.full((60, 60), 500.0), (WEST, 25, 0, NORTH, 0, -25), UTM)


def assessed(count, **settings):
    plan = NetworkPlan().with_settings(**settings)
    for cell in np.random.default_rng(1).uniform(3, 56, (count, 2)):
        plan = plan.added(*PLAIN.position(*cell))
    return assess(PLAIN, plan)


class Recorder(paper.Paper):
    """Keeps a page's tables instead of drawing them."""

    def __init__(self, tables):
        super().__init__(Figure())
        self.tables = tables

    def table(self, x, y, headings, rows, height):
        assert y + paper.HEAD_HEIGHT + height * len(rows) <= paper.BOTTOM
        assert x + sum(heading.width for heading in headings) == paper.RIGHT
        self.tables.setdefault(headings[0].text, []).extend(rows)


@pytest.mark.parametrize(("count", "rounds"), [(2, 1), (4, 12), (36, 2)])
def test_each_target_has_a_row_in_each_round(count, rounds):
    sheet = field_sheet(assessed(count, rounds=rounds), AngleUnit.GON)
    first, *others = sheet.setups
    for setup in others:
        setup.targets.clear()
    tables = {}
    for page in pages_of(sheet):
        page(Recorder(tables))
    assert [name for name, *_ in tables["Station"]] == [f"P{number + 1}" for number in range(count)]
    names = [name for name, *_ in tables["Target"]]
    assert sorted(names) == sorted(setup.name for setup in others)
    assert tables["Round no."] == [[str(number + 1), name] for number in range(rounds) for name in names]
    assert np.all(np.diff([target.azimuth for target in first.targets]) > 0)


def test_it_saves_as_a_pdf_whatever_the_stations_are_called(tmp_path):
    plan = assessed(2).plan.renamed("P1", r"$\x$ <b> 山 " * 9).changed(["P2"], fixed=True)
    save_field_sheet(tmp_path / "sheet.pdf", assess(PLAIN, plan), AngleUnit.DEGREES)
    assert (tmp_path / "sheet.pdf").read_bytes().count(b"/Type /Page ") == 3
    assert "still to be entered: P2" in field_sheet(assess(PLAIN, plan), AngleUnit.GON).warnings[0]


def test_a_lone_station_gives_only_the_overview(tmp_path):
    save_field_sheet(tmp_path / "sheet.pdf", assessed(1), AngleUnit.GON)
    assert (tmp_path / "sheet.pdf").read_bytes().count(b"/Type /Page ") == 1
