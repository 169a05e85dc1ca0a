import sqlite3
from contextlib import ExitStack, closing

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from builders import faults, write_csv
from mishaps import contents, filled, quota, small_disk
from support import Feedback, failure, rows_of, run, saved_as, stations, table

RESULTS = [
    {"id": "B", "h_adj": 1565.123456, "outlier": 1, "note": "Köpfl", "height": 9},
    {"id": "A", "h_adj": None},
    {"id": "Z", "h_adj": 3},
]


@pytest.fixture(params=["memory", "gpkg", "shp", "geojson"])
def target(request, tmp_path):
    layer = stations((0, 0), (1, 1), (2, 2), height=[1, 2, 3], h_adj=[10, 20, 30], sd_h=[1, 1, 1])
    if request.param != "memory":
        layer = QgsVectorLayer(saved_as(layer, tmp_path / f"marks.{request.param}"), "marks")
    yield layer
    layer.rollBack()


def content(layer, names=None):
    return [
        {name: value for name, value in row.items() if name != "geometry" and (not names or name in names)}
        for row in rows_of(layer)
    ]


def saved(layer):
    return layer if layer.providerType() == "memory" else QgsVectorLayer(layer.source())


def test_results_are_added_updated_and_saved(target):
    done = run("writeback", SOURCE=table(RESULTS), TARGET=target)
    found = [list(row.values()) for row in content(saved(target), ("height", "h_adj", "outlier", "note"))]
    assert found == [[1, None, None, None], [2, 1565.123456, 1, "Köpfl"], [3, 30, None, None]]
    assert done.results["MATCHED"] == 2 and "Z" in done.warnings and not target.isEditable()


def test_one_undo_reverts_it_and_unsaved_edits_survive(target):
    target.startEditing()
    target.editBuffer().changeAttributeValue(
        next(target.getFeatures()).id(), target.fields().indexOf("height"), 77.0
    )
    edited = content(target)
    run("writeback", SOURCE=table(RESULTS), TARGET=target)
    assert content(target)[1]["outlier"] == 1 and content(target)[0]["height"] == 77
    assert target.dataProvider().fields().indexOf("outlier") < 0
    target.undoStack().undo()
    assert content(target) == edited


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ([*RESULTS, RESULTS[0]], {}, "duplicate key 'B'"),
        ([{"id": "Q", "h_adj": 1}], {}, "No key"),
        ([{"id": "A", "sd_h": 1, "h_adj": "high"}], {}, "cannot hold 'high'"),
        (RESULTS, {"FIELDS": ["id"]}, "is a key"),
        (RESULTS, {"FIELDS": ["h_adj", "nothing"]}, "no column nothing"),
    ],
)
def test_a_failure_changes_nothing(target, source, options, cause):
    before = content(target)
    assert cause in failure("writeback", SOURCE=table(source), TARGET=target, **options)
    assert content(target) == content(saved(target)) == before and not target.isEditable()


def test_read_only_layers_and_text_files(target, tmp_path):
    target.setReadOnly(True)
    assert "read-only" in failure("writeback", SOURCE=table(RESULTS), TARGET=target)
    assert "text file" in failure(
        "writeback", SOURCE=table(RESULTS), TARGET=write_csv(tmp_path / "a.csv", RESULTS)
    )


@pytest.mark.parametrize("target", ["gpkg"], indirect=True)
def test_a_database_that_refuses_halfway_is_put_back(target):
    database = sqlite3.connect(target.source())
    database.execute(
        "CREATE TRIGGER no BEFORE UPDATE OF h_adj ON marks WHEN NEW.h_adj > 999 BEGIN SELECT RAISE(ABORT, "
        "'no'); END"
    )
    database.close()
    before = content(target)
    assert "could not be saved" in failure("writeback", SOURCE=table(RESULTS), TARGET=target)
    assert content(saved(target)) == before


def test_keys_of_sights_of_other_names_and_own_notes():
    target = table([{"Standpunkt": 1, "Zielpunkt": 2, "note": "mine"}, {"Standpunkt": 2, "Zielpunkt": 1}])
    done = run(
        "writeback",
        SOURCE=table([{"from_id": "1", "to_id": "2", "k_adj": 0.2, "note": "theirs"}]),
        TARGET=target,
    )
    assert [(row["k_adj"], row["note"]) for row in content(target)] == [
        (0.2, "mine"),
        (None, None),
    ] and "notes were kept" in done.warnings
    run(
        "writeback",
        SOURCE=table([{"a": "2", "k_adj": 0.5}]),
        TARGET=target,
        SOURCE_KEY="a",
        TARGET_KEY="Standpunkt",
    )
    assert content(target)[1]["k_adj"] == 0.5


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_workbook_is_refused(tmp_path, suffix):
    folder = faults("saving/writeback-destroys-workbook", tmp_path)
    if suffix == "ods":
        saved_as(table([{"id": "A", "height": 1}]), folder / "book.ods", "Points")
    before = contents(folder)
    message = failure(
        "writeback", SOURCE=folder / "res.csv", TARGET=f"{folder}/book.{suffix}|layername=Points"
    )
    assert "sheet of its own" in message and contents(folder) == before


@pytest.fixture
def folder(tmp_path):
    return faults("saving/writeback-overwrites-observations", tmp_path)


def saved_column(source, name):
    return [row[name] for row in rows_of(QgsVectorLayer(str(source)))]


def test_levelled_differences_are_kept_however_often_results_are_written(folder):
    sights = folder / "sights.gpkg"
    for k in (0.13, 1.13):
        found = run("trigheights", STATIONS=folder / "stations.csv", SIGHTS=sights, K=k)
        done = run("writeback", SOURCE=found.layer(), TARGET=sights)
        assert saved_column(sights, "dh") == [110.515, -110.515] and "'dh' was kept" in done.warnings
        assert saved_column(sights, "dh_calc")[0] == found.column("dh")[0]
    names = QgsVectorLayer(str(sights)).fields().names()
    assert "sd_dh" not in names and "sd_dh_calc" in names and "dh_own" not in names


def test_a_column_that_is_named_is_overwritten_and_every_value_reported(folder):
    found = run("trigheights", STATIONS=folder / "stations.csv", SIGHTS=folder / "sights.gpkg")
    done = run(
        "writeback",
        SOURCE=found.layer(),
        TARGET=folder / "sights.gpkg",
        FIELDS=["dh"],
        REPORT=folder / "r.html",
    )
    assert saved_column(folder / "sights.gpkg", "dh") == [pytest.approx(110.509, abs=0.001), None]
    assert "A → B: 110.515 to 110.50" in done.warnings and "B → A: -110.515 to NULL" in done.warnings
    assert done.results["OVERWRITTEN"] == 2 and "-110.515" in done.report


def test_earlier_results_are_updated_without_a_warning(folder):
    sights = saved_as(
        table([{"from_id": "A", "to_id": "B", "zenith [gon]": 94.38679, "slope_dist": 1255.4}]),
        folder / "a.gpkg",
    )
    for k in (0.13, 1.13):
        found = run("trigheights", STATIONS=folder / "stations.csv", SIGHTS=sights, K=k)
        done = run("writeback", SOURCE=found.layer(), TARGET=sights)
        assert saved_column(sights, "dh") == list(found.column("dh")) and not done.warnings
    assert any("column 'dh': 1 overwritten" in text for text in done.feedback.infos)


def test_a_column_that_passed_through_is_not_written(folder):
    lines = QgsVectorLayer(str(folder / "levelling.gpkg"))
    found = run("levellingnetwork", STATIONS=folder / "stations.csv", LEVELLING=lines)
    lines.dataProvider().changeAttributeValues({1: {lines.fields().indexOf("dh"): 110.519}})
    lines.dataProvider().deleteAttributes([lines.fields().indexOf("length")])
    lines.updateFields()
    run("writeback", SOURCE=found.layer("OUTPUT_LEVELLING"), TARGET=lines)
    assert saved_column(lines.source(), "dh")[0] == 110.519
    assert "residual" in lines.fields().names() and not {"length", "dh_calc"} & set(lines.fields().names())


def test_a_result_that_the_run_left_empty_clears_nothing(folder):
    found = run("levellingnetwork", STATIONS=folder / "stations.csv", LEVELLING=folder / "levelling.gpkg")
    marks = table([{"id": "B", "g_mean": 980_000, "h_ortho": 548.2}])
    run("writeback", SOURCE=found.layer(), TARGET=marks)
    assert [(row["g_mean"], row["h_ortho"]) for row in content(marks)] == [(980_000, 548.2)]


def many(count, **columns):
    return [
        {"id": f"P{row}", **{name: row + value for name, value in columns.items()}} for row in range(count)
    ]


def many_marks(path):
    return saved_as(table([row | {"wkt": "Point (1 2)"} for row in many(600, height=0.5)], "Point"), path)


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_a_full_disk_leaves_the_layer_intact(tmp_path, suffix):
    source, outcomes = table(many(600, h_adj=0.25, sd_h=0.125)), set()
    with small_disk(tmp_path / "disk") as disk:
        target = many_marks(disk / f"marks.{suffix}")
        before = contents(disk)
        for pages in (0, 2, 5, 10, 20, 40, 60, 80, 100, 150, 250, 380):
            try:
                with filled(disk, room=4096 * pages):
                    run("writeback", SOURCE=source, TARGET=target)
            except QgsProcessingException as error:
                assert "is as it was" in str(error) and contents(disk) == before, pages
                outcomes.add("error")
            else:
                assert saved_column(target, "sd_h") == [row + 0.125 for row in range(600)], pages
                assert saved_column(target, "height") == [row + 0.5 for row in range(600)], pages
                outcomes.add("whole")
                break
    assert outcomes == {"error", "whole"}


def test_a_shapefile_is_put_back_if_the_disk_fills_at_the_last_moment(tmp_path):
    target = QgsVectorLayer(many_marks(tmp_path / "marks.shp"))
    before = contents(tmp_path)
    with ExitStack() as limits:
        target.beforeCommitChanges.connect(
            lambda _: limits.enter_context(quota(len(before["marks.dbf"]) + 3000))
        )
        assert "is as it was" in failure("writeback", SOURCE=table(many(600, h_adj=0.25)), TARGET=target)
    assert contents(tmp_path) == before and target.fields().names() == ["id", "height"]


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
@pytest.mark.parametrize("is_edited", [False, True])
def test_cancel_changes_nothing(tmp_path, suffix, is_edited):
    rows = [row | {"wkt": "Point (1 2)"} for row in many(12_000, height=0.5)]
    target = QgsVectorLayer(saved_as(table(rows, "Point"), tmp_path / f"marks.{suffix}"))
    if is_edited:
        target.startEditing()
    feedback = Feedback()
    feedback.progressChanged.connect(lambda percent: percent > 55 and feedback.cancel())
    assert "Cancelled" in failure(
        "writeback", feedback=feedback, SOURCE=table(many(12_000, h_adj=0.25)), TARGET=target
    )
    assert "h_adj" not in [*target.fields().names(), *saved(target).fields().names()]
    assert target.isEditable() == is_edited and not target.isModified()
    target.rollBack()


def test_the_report_replaces_no_input_and_stays_if_the_layer_cannot_be_saved(folder):
    sights = folder / "sights.gpkg"
    source = table([{"from_id": "A", "to_id": "B", "k_used": 0.1}])
    assert "the input TARGET" in failure("writeback", SOURCE=source, TARGET=sights, REPORT=sights)
    (folder / "r.html").write_text("earlier")
    with closing(sqlite3.connect(sights)) as database:
        database.execute("CREATE TRIGGER no BEFORE UPDATE ON sights BEGIN SELECT RAISE(ABORT, 'no'); END")
    before = contents(folder)
    assert "could not be saved" in failure(
        "writeback", SOURCE=source, TARGET=sights, REPORT=folder / "r.html"
    )
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("verdict", "allow", "height"),
    [("failed", False, 20), ("failed", True, 1565.123456), ("review", False, 1565.123456)],
)
def test_a_failed_adjustment_is_not_written_unasked(verdict, allow, height):
    marks = stations((0, 0), (1, 1), h_adj=[10, 20])
    done = run("writeback", SOURCE=table(RESULTS), TARGET=marks, VERDICT=verdict, ALLOW_FAILED=allow)
    assert rows_of(marks)[1]["h_adj"] == height
    assert ("nothing was written" in done.warnings) == (height == 20)
