"""`compareepochs` on real levelling, and on simulated tables and field files."""

import level_files
import numpy as np
import pytest
from matplotlib.figure import Figure
from monitoring import Site, only
from station_files import GsiJob, observe

from builders import EXAMPLES, shared
from plumbline.computations import InputError, compareepochs, fieldheights
from plumbline.reports.report import Picture

pytestmark = pytest.mark.filterwarnings("ignore::plumbline.computations.PlumblineWarning")
MM = 0.001
AARHUS = EXAMPLES / "aarhus/levelling.csv"
# The Danish agency's changes against K-63-09141, in millimetres.
AGENCY = {"451": -1.68, "300": 0.50, "191": -0.53, "338": -1.72, "017": -1.99, "933": -2.27, "027": -2.01}


def cells(result, column, epoch=None):
    """A column of one epoch, by default the last, by the marks' ids."""
    table = result.output
    own = table["epoch"] == (epoch or table["epoch"][-1])
    return dict(zip(table["id"][own], table[column][own]))


def movers(result):
    return {name for name, moved in cells(result, "moved").items() if moved == 1}


def warnings(result):
    return {finding.code for finding in result.findings if finding.severity == "warning"}


def told(result, code):
    return " ".join(f"{own.subject}: {own.text}" for own in result.findings if own.code == code)


def heights(**epochs):
    rows = [(label, name, height) for label, marks in epochs.items() for name, height in marks.items()]
    return dict(zip(("epoch", "id", "height"), zip(*rows))) | {"sd_height": [0.0005] * len(rows)}


@pytest.fixture
def site():
    return Site(np.random.default_rng(7))


def test_the_danish_agencys_changes_are_met():
    result = compareepochs(AARHUS, reference="K-63-09141")
    change = cells(result, "change")
    assert {name: change[f"K-63-09{name}"] / MM for name in AGENCY} == pytest.approx(AGENCY, abs=0.03)
    assert np.isnan(change["K-63-19113"]) and "nothing connects" in cells(result, "note")["K-63-19113"]
    assert warnings(result) == {"part_without_reference"}
    assert result.output_epochs["parts"].tolist() == [1, 2]
    assert result.output_epochs["verdict"].tolist() == ["sound", "sound"]


def test_without_references_each_part_stands_by_itself_and_a_warning_says_so():
    result = compareepochs(AARHUS, sd_levelling=0.0006)
    relative = cells(result, "relative")
    assert "no_references" in warnings(result)
    small_part = {"K-63-09145", "K-63-19113", "K-63-05436"}
    assert small_part.issuperset(relative["K-63-05436"].split(", "))
    assert small_part.isdisjoint(relative["K-63-09300"].split(", "))


def test_a_sunk_reference_blames_no_other_mark(site):
    sunk, mark = site.references[0], site.others[4]
    movement = np.zeros((3, 20))
    movement[1:, sunk], movement[:, mark] = -6 * MM, [0, -4 * MM, -12 * MM]
    table = site.levelling(movement, ["2020-01-01", "2021-01-01", "2023-01-01"], noise=0)
    result = compareepochs(only(table, slice(None, None, -1)), reference=site.reference_text, limit=10)
    sd = np.sqrt(2 * site.covariance(site.references[1:])[mark, mark])
    row = {name: cells(result, name)[site.ids[mark]] for name in result.output.names}
    assert len(result.output) == 40 and movers(result) == set(site.ids[[sunk, mark]])
    assert [row[name] for name in ("change", "sd_change", "step", "sd_step")] == pytest.approx(
        [-12 * MM, sd, -8 * MM, sd]
    )
    assert row["rate"] == pytest.approx(-4, abs=0.01) and row["previous"] == "2021-01-01"
    assert (row["action"], result.over_limit, result.moved) == (1, 1, 2)
    assert (
        set(result.stable.split(";"))
        == set(row["relative"].split(", "))
        == set(site.ids[site.references[1:]])
    )
    assert warnings(result) == {"reference_moved", "limit_reached"}


def test_a_quiet_site_is_sound_in_many_epochs(site):
    result = compareepochs(site.levelling(np.zeros((12, 20))), reference=site.reference_text)
    assert result.verdict == "sound" and not result.output["moved"].any()


@pytest.mark.parametrize("size", [0.008, 1.0, -60.0])
@pytest.mark.parametrize("line", [0, 6])  # the first is at a corner, so another line is its rival
def test_a_blunder_fails_its_epoch_and_is_no_movement(site, line, size):
    movement = np.zeros((2, 20))
    movement[1, site.others[-1]] = -15 * MM
    table = site.levelling(movement)
    table["dh"][len(site.start) + line] += size
    result = compareepochs(table, reference=site.reference_text)
    assert result.verdict == "failed" and result.output_epochs["verdict"].tolist() == ["sound", "failed"]
    assert movers(result) == {site.ids[site.others[-1]]}
    causes = result.output_causes
    assert set(causes["epoch"]) == {"2002"} and site.ids[site.end[line]] in causes["to_id"]
    assert result.output_observations["suspect"][len(site.start) + line] == 1


def test_a_reference_behind_a_blunder_does_not_spoil_the_other_marks(site):
    movement = np.zeros((2, 20))
    movement[1, site.others[-1]] = -5 * MM
    table = site.levelling(movement, noise=0)
    table["dh"][len(site.start)] += 0.5  # one of the two lines to the corner
    result = compareepochs(table, reference=site.ids[[0, *site.references]])
    assert cells(result, "change")[site.ids[site.others[-1]]] == pytest.approx(-5 * MM, abs=1e-4)
    assert movers(result) == {site.ids[site.others[-1]]}


def test_errors_grow_with_the_residuals(site):
    result = compareepochs(site.levelling(np.zeros((2, 20)), noise=4), reference=site.reference_text)
    assert result.output_epochs["sd_factor"] == pytest.approx([4, 4], rel=0.5) and not movers(result)


def test_a_mark_on_a_spur_may_be_a_blunder(site):
    table = site.levelling(np.zeros((2, 20)), noise=0)
    spur = {"epoch": ["2001", "2002"], "from_id": [site.ids[3]] * 2, "to_id": ["S"] * 2}
    spur |= {"dh": [1, 0.98], "length": [20, 20]}
    result = compareepochs(
        {name: np.r_[table[name], spur[name]] for name in table}, reference=site.reference_text
    )
    assert [name for name, checked in cells(result, "checked").items() if not checked] == ["S"]
    assert warnings(result) == {"movement_unchecked"}


def test_marks_come_and_go_and_each_epoch_has_its_own_datum():
    table = heights(
        e10={"A": 0, "B": 1, "M": 4.99, "N": 6.98},
        e1={"A": 10, "B": 11, "M": 15, "L": 16},
        e2={"A": 20, "B": 21, "N": 27},
    )
    result = compareepochs(epoch_heights=table, reference="a;B")
    expected = {"A": 0, "B": 0, "M": -0.01, "L": np.nan, "N": -0.02}
    assert cells(result, "change", "e10") == pytest.approx(expected, nan_ok=True, abs=1e-9)
    assert cells(result, "sd_change")["M"] == pytest.approx(0.0005 * np.sqrt(3))
    assert (cells(result, "since")["N"], cells(result, "previous")["M"]) == ("e2", "e1")
    assert np.isnan(result.output["rate"]).all() and result.verdict == "sound"


def test_two_references_that_disagree_are_a_doubt():
    table = heights(before={"A": 0, "B": 1, "M": 2}, after={"A": 0, "B": 0.98, "M": 2})
    result = compareepochs(epoch_heights=table, reference=["B", "A"])
    assert "stable_set_ambiguous" in warnings(result)
    assert (result.stable, result.output_epochs["rivals"][1]) == ("A", "B")


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("31.12.2019", "1.6.2020"),
        ("11/2019", "3/2020"),
        ("b_20191231", "a_20200601"),
        ("9", "10"),
        ("dam_31.01.2020", "dam_01.06.2020"),
        ("west_2020-01", "east_2020-06"),
        ("May 2020", "dam 3 Aug 2020"),
        ("Q4 2019", "Q1 2020"),
        ("Q1 2020", "Q3 2020"),
        ("Spring 2019", "Autumn 2020"),
    ],
)
def test_epochs_are_put_in_order(earlier, later):
    table = heights(**{later: {"A": 0, "M": 0.9}, earlier: {"A": 0, "M": 1}})
    result = compareepochs(epoch_heights=table, reference="A")
    assert cells(result, "change", later)["M"] == pytest.approx(-0.1) and not warnings(result)


@pytest.mark.parametrize(
    "labels", [("05.10.23", "02.04.24"), ("Spring 2020", "Autumn 2020"), ("baseline", "2024-03")]
)
def test_names_that_do_not_prove_an_order_stay_as_given_with_a_warning(labels):
    result = compareepochs(epoch_heights=heights(**{label: {"A": 0} for label in labels}), reference="A")
    assert tuple(result.output_epochs["epoch"]) == labels and warnings(result) == {"epoch_order"}


@pytest.mark.parametrize("labels", [("Q4 2019", "Q1 2020", "Q4 2020"), ("2019-1", "2019-2", "2020-1")])
def test_a_year_with_a_count_gives_no_rate(labels):
    table = heights(**{label: {"A": 0, "M": number} for number, label in enumerate(labels)})
    assert np.isnan(compareepochs(epoch_heights=table, reference="A").output["rate"]).all()


def test_a_job_in_feet_has_its_limit_in_millimetres():
    table = heights(a={"A": 0, "M": 1, "N": 2}, b={"A": 0, "M": 0.97, "N": 1.96})
    result = compareepochs(epoch_heights=table, reference="A", limit=10, length_unit="feet")
    assert cells(result, "change")["M"] == pytest.approx(-0.03)
    assert cells(result, "action") == {"A": 0, "M": 0, "N": 1}


PLACES = {
    "R1": (0, 0, 100),
    "R2": (120, 10, 104),
    "R3": (60, 110, 97),
    "M1": (40, 40, 102),
    "M2": (90, 60, 99),
}


def places_with(sinking, setup):
    return PLACES | {"M1": (40, 40, 102 - sinking), "S": (70, 20, setup), "T": (20, 70, setup + 1)}


def test_sights_levelling_and_bare_heights_mix():
    sights = []
    for epoch, places in (("2011", places_with(0.010, 101)), ("2012", places_with(0.025, 101.3))):
        for setup in "ST":
            for target in ("R1", "R2", "R3", "M1"):
                _, zenith, slope = observe(places[setup], places[target], 0, 0)
                sights.append((epoch, setup, target, np.degrees(zenith), slope))
    result = compareepochs(
        {
            "epoch": ["2012"] * 2,
            "from_id": ["M1", "M2"],
            "to_id": ["M2", "R3"],
            "dh": [-2.975, -2],
            "length": 60,
        },
        dict(zip(("epoch", "from_id", "to_id", "zenith", "slope_dist"), zip(*sights))),
        heights(**{"2010": {name: place[2] - 50 for name, place in PLACES.items()}}),
        reference="R1;R2;R3",
        angle_unit="degrees",
    )
    assert cells(result, "change") == pytest.approx(dict.fromkeys(PLACES, 0) | {"M1": -0.025}, abs=1e-4)
    assert cells(result, "step")["M1"] == pytest.approx(-0.015, abs=1e-4)
    assert movers(result) == {"M1"} and result.verdict == "sound"


def level_file(path, sinking=0.0, turning=100.5, blunder=0.0):
    forward = [("R1", 100), ("1", turning), ("M1", 101 - sinking), ("2", turning + 0.3), ("R2", 100.4)]
    back = [("R2", 100.4), ("3", turning - 0.2), ("M1", 101 - sinking + blunder), ("R1", 100 + blunder)]
    path.write_text(level_files.gsi(forward, back))
    return path


def test_field_files_are_epochs_and_their_turning_points_are_not_compared(tmp_path):
    later = level_file(tmp_path / "dam_2024-03-01.gsi", 0.007, turning=100.9)
    result = compareepochs(
        field_files=[later, level_file(tmp_path / "dam_2023-03-01.gsi")], reference="R1;R2"
    )
    assert cells(result, "change") == pytest.approx({"R1": 0, "M1": -0.007, "R2": 0}, abs=1e-6)
    assert movers(result) == {"M1"} and result.verdict == "sound"


@pytest.mark.parametrize(
    ("names", "order", "warned"),
    [
        (("dam_03.04.2025", "dam_03.04.2023"), -1, set()),
        (("dam_2025", "dam_2023"), -1, set()),
        (("E2", "E10"), 1, set()),
        (("E10", "E2"), 1, {"epoch_order"}),
    ],
)
def test_listed_files_keep_their_order_unless_they_are_dated(tmp_path, names, order, warned):
    files = [level_file(tmp_path / f"{name}.gsi") for name in names]
    result = compareepochs(field_files=files, reference="R1;R2")
    assert tuple(result.output_epochs["epoch"]) == names[::order] and warnings(result) == warned


def test_a_blunder_in_a_field_file_is_named_by_its_line(tmp_path):
    files = [level_file(tmp_path / "a.gsi"), level_file(tmp_path / "b.gsi", blunder=0.05)]
    result = compareepochs(field_files=files, reference="R1;R2")
    assert result.verdict == "failed" and not movers(result)
    assert "b.gsi" in result.output_causes["place"][0]


@pytest.mark.parametrize(
    ("blunder", "order", "verdict"),
    [(0.0, {}, "sound"), (0.05, {}, "failed"), (0.0012, {"tolerance": 1}, "failed")],
)
def test_an_epoch_has_the_verdict_of_its_job(tmp_path, blunder, order, verdict):
    job = {"input": level_file(tmp_path / "b.gsi", blunder=blunder), **order}
    result = compareepochs(field_files=[level_file(tmp_path / "a.gsi")], field_jobs=[job], reference="R1;R2")
    assert result.output_epochs["verdict"][1] == result.verdict == fieldheights(**job).verdict == verdict


def test_an_open_line_asks_for_a_look_as_it_does_in_its_job(tmp_path):
    loop = [("R1", 100), ("M1", 101), ("R2", 100.4), ("R1", 100)]
    path = tmp_path / "a.gsi"
    path.write_text(level_files.gsi(loop, [("R2", 100.4), ("M2", 100.9), ("M3", 101.3)]))
    result = compareepochs(field_jobs=[{"epoch": label, "input": path} for label in "ab"], reference="R1;R2")
    assert set(result.output_epochs["verdict"]) == {fieldheights(path).verdict} == {"review"}
    assert "'M2', 'M3'" in told(result, "unchecked")


def test_a_fault_within_the_tolerance_asks_for_a_look_and_is_no_movement(tmp_path):
    files = [level_file(tmp_path / "a.gsi"), level_file(tmp_path / "b.gsi", blunder=0.003)]
    result = compareepochs(field_files=files, reference="R1;R2")
    assert result.verdict == "review" and not movers(result) and len(result.output_causes)
    assert "does not fail" in told(result, "faults_as_errors")


def test_a_side_shot_that_disagrees_fails_neither_the_job_nor_the_epoch():
    path = shared("jobs/level/E01.GSI")
    result = compareepochs(field_jobs=[{"epoch": label, "input": path} for label in "ab"])
    assert set(result.output_epochs["verdict"]) == {fieldheights(path).verdict} == {"review"}


def test_levelling_has_the_same_errors_from_a_file_as_from_a_table(tmp_path):
    """One loop of four setups of 50 m misses by 0.8 mm, and M1 lies opposite the reference."""
    for name in "ab":
        loop = [("R1", 100), ("1", 100.5), ("M1", 101), ("2", 100.6), ("R1", 100.0008)]
        (tmp_path / f"{name}.gsi").write_text(level_files.gsi(loop))
    result = compareepochs(field_files=[tmp_path / "a.gsi", tmp_path / "b.gsi"], reference="R1")
    factor = 0.8 / np.sqrt(0.2)
    assert result.output_epochs["sd_factor"] == pytest.approx([factor, factor])
    assert cells(result, "sd_change")["M1"] == pytest.approx(factor * MM * np.sqrt(2 * 0.1 / 2))


def test_the_factor_on_the_errors_of_sights_is_stated(tmp_path):
    files = []
    for number in range(2):
        job = GsiJob(places_with(0, 101), noise=20, seed=number)
        for setup in "ST":
            job.setup(setup, instrument=0)
            job.rounds(list(PLACES), 1, prism=0)
        files.append(job.write(tmp_path / f"{number}.gsi"))
    result = compareepochs(field_files=files, reference="R1;R2;R3", sd_zenith=2, refraction="constant")
    assert result.output_epochs["sd_factor"] == pytest.approx([7, 7], rel=0.7)


def test_the_results_of_fieldheights_serve_as_heights(tmp_path):
    files = level_file(tmp_path / "a.gsi"), level_file(tmp_path / "b.gsi", 0.007, turning=100.9)
    tables = [fieldheights(file, known="R1=50").output for file in files]
    merged = {name: np.concatenate([table[name] for table in tables]) for name in tables[0].names}
    merged["layer"] = np.repeat(["may", "june"], len(tables[0]))
    result = compareepochs(epoch_heights=merged, reference="R1;R2")
    assert cells(result, "change") == pytest.approx({"R1": 0, "M1": -0.007, "R2": 0}, abs=1e-6)


def test_a_job_keeps_its_decisions_but_not_its_known_heights(tmp_path):
    jobs = []
    for number, (sinking, called) in enumerate(((0, "M1"), (0.02, "X"))):
        places = places_with(sinking, 101 + number) | {"R3": (60, 110, 97 - 2 * sinking)}
        job = GsiJob(places | {called: places["M1"]}, noise=1, seed=number)
        for setup, name in (("S", "M1"), ("T", called)):
            job.setup(setup, instrument=0)
            job.rounds(["R1", "R2", "R3", name, "M2"], 2, prism=0)
        jobs.append({"input": job.write(tmp_path / f"{number}.gsi"), "known": "R1=100;R3=97"})
    jobs[1] |= {"same": "X=M1", "epoch": "autumn"}
    result = compareepochs(field_jobs=jobs, reference="R1;R2;R3")
    expected = dict.fromkeys(PLACES, 0) | {"M1": -0.02, "R3": -0.04}
    assert cells(result, "change", "autumn") == pytest.approx(expected, abs=0.001)
    assert warnings(result) == {"reference_moved"} and result.output.shapes is not None


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "no epoch"),
        ({"epoch_heights": heights(a={"A": 0})}, "only the epoch 'a'"),
        ({"epoch_heights": heights(a={"A": 0}, b={"B": 0})}, "same mark"),
        ({"levelling": AARHUS, "reference": "X"}, "REFERENCE has 'X'"),
        ({"levelling": AARHUS, "epoch_heights": heights(**{"2015": {"A": 0}})}, "'2015' is given twice"),
        ({"levelling": {"from_id": ["A"], "to_id": ["B"], "dh": [1]}}, "column 'epoch'"),
        ({"epoch_heights": {"id": ["A", "A"], "epoch": [1, 2], "height": [1, 1]}}, "sd_height"),
        ({"epoch_heights": heights(a={"A": 0, "B": 1}) | {"id": ["A", "A"]}}, "rows 1, 2.*several heights"),
        ({"epoch_heights": heights(**{"1/2/2020": {"A": 0}, "3/1/2020": {"A": 0}})}, "day or the month"),
        ({"levelling": AARHUS, "limit": 0.005}, "LIMIT"),
        ({"field_jobs": "may.gsi"}, "no list of jobs"),
        ({"field_jobs": [{"imput": "may.gsi"}]}, "IMPUT"),
    ],
)
def test_bad_input_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        compareepochs(**given)


def test_the_report_has_the_answer_the_map_and_the_charts():
    page = compareepochs(AARHUS, reference="K-63-09141", sd_levelling=0.0006).report.html()
    assert "K-63-09338 sank by 1.7 ± 0.4 mm." in page and "relative to K-63-09141" in page
    assert (
        page.count('alt="The last change of each mark') == page.count('alt="Change of height over time') == 1
    )


def test_the_answer_names_the_epochs_the_parts_and_the_marks_that_were_lost():
    marks = {"A": 0, "B": 1, "C": 2, "D": 3, "M": 4}
    table = heights(e1=marks | {"L": 5}, e2=marks | {"L": 4.98}, e3=marks)
    table["part"] = [2 if name in "CD" else 1 for name in table["id"]]
    result = compareepochs(epoch_heights=table, reference="A;B;C;D", limit=12.5)
    assert told(result, "marks_moved") == "From 'e1' to 'e3': 1 of 6 marks moved: 'L' -20.0 mm"
    assert "'L'" in told(result, "change_is_outdated") and "12.5 mm" in told(result, "limit_reached")
    page = result.report.html()
    assert "own part: the mean of A, B; the mean of C, D." in page and "no change for L" in page


def test_an_epoch_from_another_site_draws_a_warning():
    table = heights(e1={"A": 0, "M": 1}, e2={"A": 0, "M": 1}, e3={"X": 0, "Y": 1})
    result = compareepochs(epoch_heights=table, reference="A")
    assert warnings(result) == {"epoch_not_compared"} and "'e3'" in told(result, "epoch_not_compared")


def test_a_quiet_result_says_what_it_could_have_seen():
    """Errors in millimetres that were read as metres make it blind. The test allows 2.5 + 0.84 errors."""
    table = heights(a={"A": 0, "M": 1}, b={"A": 0, "M": 0.99}) | {"sd_height": [0.5] * 4}
    assert "movement of 3.3" in told(compareepochs(epoch_heights=table, reference="A"), "no_mark_moved")


def test_a_height_that_its_job_did_not_check_may_be_a_blunder():
    table = heights(a={"A": 0, "M": 1, "N": 2}, b={"A": 0, "M": 0.99, "N": 1.99})
    result = compareepochs(epoch_heights=table | {"checked": [1, 1, 1, 1, 0, 1]}, reference="A")
    assert cells(result, "checked") == {"A": 1, "M": 0, "N": 1}
    assert warnings(result) == {"movement_unchecked"}


def test_two_marks_of_one_name_that_change_places_draw_a_warning(tmp_path):
    loop = [("R1", 100), ("7003", 100.5), ("R2", 100.4), ("7003", 100.8), ("R1", 100)]
    for name, route in (("a", loop), ("b", loop[::-1])):
        (tmp_path / f"{name}.gsi").write_text(level_files.gsi(route))
    jobs = [{"input": tmp_path / f"{name}.gsi", "apart": "7003"} for name in "ab"]
    assert "movement_of_namesake" in warnings(compareepochs(field_jobs=jobs, reference="R1;R2"))


def test_a_crowded_map_names_the_marks_that_moved_and_a_chart_its_last_epoch(monkeypatch):
    site = Site(np.random.default_rng(7), across=10, along=9)
    movement = np.zeros((4, 90))
    movement[1:, site.others[40]] = -0.02
    table = site.levelling(movement, ["2001", "2006", "2009", "2010"], noise=0)
    result = compareepochs(table, stations=site.stations(), reference=site.reference_text)
    pictures = []
    monkeypatch.setattr(Picture, "html", lambda picture: pictures.append(picture) or "")
    result.report.html()
    of_map, of_charts = Figure(), Figure()
    for picture, figure in zip(pictures, (of_map, of_charts)):
        picture.draw(figure)
    assert f"{site.ids[site.others[40]]} -20.0 mm" in [text.get_text() for text in of_map.axes[0].texts]
    assert of_charts.axes[0].get_xticklabels()[-1].get_text() == "2010"
