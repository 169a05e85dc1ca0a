"""The field sheet has a cell for every reading, and everything stays on the paper."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from builders import NORTH, UTM, WEST
from plumbline.computations.planning.plan_sheet import Origin, field_sheet, save_field_sheet
from plumbline.computations.planning.plan_surroundings import RasterFile, Surroundings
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
    readings = [[str(number + 1), name] for number in range(rounds) for name in names]
    assert tables["Round no."][: len(readings)] == readings and not any(tables["Round no."][len(readings) :])
    assert np.all(np.diff([target.azimuth for target in first.targets]) > 0)


def test_it_saves_as_a_pdf_whatever_the_stations_are_called(tmp_path):
    plan = assessed(2).plan.renamed("P1", r"$\x$ <b> 山 " * 9).changed(["P2"], fixed=True)
    save_field_sheet(tmp_path / "sheet.pdf", assess(PLAIN, plan), AngleUnit.DEGREES)
    assert (tmp_path / "sheet.pdf").read_bytes().count(b"/Type /Page ") == 3
    assert "still to be entered: P2" in field_sheet(assess(PLAIN, plan), AngleUnit.GON).warnings[0]


def test_a_lone_station_gives_only_the_overview(tmp_path):
    save_field_sheet(tmp_path / "sheet.pdf", assessed(1), AngleUnit.GON)
    assert (tmp_path / "sheet.pdf").read_bytes().count(b"/Type /Page ") == 1


@pytest.mark.parametrize(("count", "spare"), [(3, 4), (7, 0)])
def test_spare_rows_take_no_further_page(count, spare):
    sheet = field_sheet(assess(PLAIN, assessed(count).plan.changed(["P1"], mast=20)), AngleUnit.GON)
    sheet.setups[0].warnings.clear()
    for setup in sheet.setups[1:]:
        setup.targets.clear()
    _, page = pages_of(sheet)
    tables = {}
    page(Recorder(tables))
    assert len(tables["Round no."]) == 3 * (count - 1) + spare


def test_the_coordinates_are_in_the_crs_that_is_asked_for():
    """This projection is Mercator's, on a sphere with a radius of 6,378,137 m."""
    assessment = assessed(2)
    station = assessment.plan.stations[0]
    sheet = field_sheet(assessment, AngleUnit.GON, Origin(crs="EPSG:3857"))
    east = f"{6_378_137 * np.radians(station.longitude):.0f}"
    north = f"{6_378_137 * np.arcsinh(np.tan(np.radians(station.latitude))):.0f}"
    assert sheet.setups[0].cells[:2] == [east, north] and "EPSG:3857" in sheet.notes[0]
    assert f"Easting {east}, northing {north}" in sheet.setups[0].facts


@pytest.mark.parametrize(
    ("surroundings", "said"),
    [
        (Surroundings(RasterFile("dgm")), "DEM 'dgm'. Trees and buildings were not considered"),
        (Surroundings(canopy_height=25, clearing=40), "trees of 25 m, except within 40 m"),
        (Surroundings(canopy=RasterFile("forest")), "trees and buildings of 'forest'."),
    ],
)
def test_it_says_what_the_sights_clear(surroundings, said):
    notes = " ".join(field_sheet(assessed(2), AngleUnit.GON, Origin(surroundings=surroundings)).notes)
    assert said in notes and ("not considered" in notes) == ("not considered" in said)


def test_weak_sights_are_named_at_both_their_ends():
    """A triangle on masts, and P4 on the ground within reach of P3 alone."""
    plan = NetworkPlan().with_settings(longest=600)
    for cell in ((5, 5), (5, 25), (20, 15), (42, 15)):
        plan = plan.added(*PLAIN.position(*cell))
    sheet = field_sheet(assess(PLAIN, plan.changed(plan.names, mast=20)), AngleUnit.GON)
    unchecked = ["No other way through the network checks these sights: P3–P4."]
    assert sheet.warnings == unchecked
    assert [setup.warnings for setup in sheet.setups] == [[], [], unchecked, unchecked]
    low = field_sheet(assess(PLAIN, plan.changed(["P3", "P4"], mast=20)), AngleUnit.GON).setups[0].warnings
    assert low == ["These sights run low, so their refraction is uncertain: P1–P2."]


def test_a_station_that_may_stand_on_a_lake_is_named():
    shore = np.tile(500.0 + 10 * np.maximum(np.arange(60) - 20, 0), (60, 1))
    dem = Dem.from_array(shore, (WEST, 25, 0, NORTH, 0, -25), UTM)
    plan = NetworkPlan().added(*dem.position(30, 8)).added(*dem.position(30, 40))
    warnings = field_sheet(assess(dem, plan), AngleUnit.GON).warnings
    assert "Perhaps on a lake, since the DEM is level there: P1." in warnings


def test_many_warnings_do_not_run_into_the_lines_to_write_on():
    class Levels(Recorder):
        def paragraph(self, *arguments, **style):
            self.below_text = super().paragraph(*arguments, **style)
            return self.below_text

        def blanks(self, x, y, width, labels):
            assert y > self.below_text + 5
            self.tables.setdefault("blanks", []).extend(labels)

    sheet = field_sheet(assessed(2), AngleUnit.GON)
    sheet.setups[0].warnings.extend(["A warning."] * 8)
    tables = {}
    pages_of(sheet)[1](Levels(tables))
    assert "Date" in tables["blanks"]
