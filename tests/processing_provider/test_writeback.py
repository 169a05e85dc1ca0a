import sqlite3

import pytest
from qgis.core import QgsProject, QgsVectorFileWriter, QgsVectorLayer

from support import failure, rows_of, run, stations, table, write_csv

RESULTS = [
    {"id": "B", "h_adj": 1565.123456, "outlier": 1, "note": "Köpfl", "height": 9},
    {"id": "A", "h_adj": None},
    {"id": "Z", "h_adj": 3},
]


@pytest.fixture(params=["memory", "gpkg", "shp"])
def target(request, tmp_path):
    layer = stations((0, 0), (1, 1), (2, 2), height=[1, 2, 3], h_adj=[10, 20, 30])
    if request.param != "memory":
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = QgsVectorFileWriter.driverForExtension(request.param)
        QgsVectorFileWriter.writeAsVectorFormatV3(
            layer, str(tmp_path / f"marks.{request.param}"), QgsProject.instance().transformContext(), options
        )
        layer = QgsVectorLayer(str(tmp_path / f"marks.{request.param}"), "marks")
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
