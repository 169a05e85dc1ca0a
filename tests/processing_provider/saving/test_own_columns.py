"""The user's columns arrive in an output as they were typed, and a rerun on it gives the same answer."""

import pytest
from osgeo import gdal
from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtCore import QDateTime

import cases
from builders import faults, read_csv, write_csv
from support import rows_of, run, saved_as, stations, table

LINE = [{"from_id": "A", "to_id": "B", "dh": 1.5}]
STATIONS = [{"id": "A", "height": 100, "fixed": 1}, {"id": "B"}]
FORMATS = ["memory", "csv", "gpkg", "shp", "xlsx", "geojson"]


def destination(folder, suffix, name="out"):
    return "memory:" if suffix == "memory" else folder / f"{name}.{suffix}"


def written(done, name="OUTPUT"):
    return read_csv(done.results[name]) if done.results[name].endswith(".csv") else done.rows(name)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_note_and_a_parcel(tmp_path, suffix):
    faults("saving/own-columns-lost", tmp_path)
    given = {name: tmp_path / f"{name.lower()}.csv" for name in ("STATIONS", "LEVELLING")}
    done = run("levellingnetwork", **given, OUTPUT=destination(tmp_path, suffix))
    rows = written(done)
    assert [row["parcel"] for row in rows] == ["12.10", "12.1", "12.20", "3"]
    assert [row["Note_own"] for row in rows[:2]] == ["bolt loose", "new pin"]
    assert any("'Note_own'" in text for text in done.feedback.infos)


@pytest.mark.parametrize(
    "cells",
    [
        ("12.10", "12.20"),
        ("007", "8"),
        ("01.5", "2.5"),
        ("+43", "44"),
        ("1E5", "2"),
        ("n/a", "3"),
        ("-", "4"),
        ("1 234", "5"),
        ("12345678901234567890", "1"),
        ("3,4", "5"),
    ],
)
def test_what_a_number_would_change_stays_text(tmp_path, cells):
    marks = write_csv(
        tmp_path / "a.csv", [row | {"code": cell, "size": 0.5} for row, cell in zip(STATIONS, cells)]
    )
    rows = run("levellingnetwork", STATIONS=marks, LEVELLING=table(LINE)).rows()
    assert tuple(row["code"] for row in rows) == cells


@pytest.mark.parametrize("cells", [("1.5", "2"), ("1.250", "3.100"), ("-0.5", ""), ("500000.0", "1e-05")])
def test_plain_numbers_stay_numbers(tmp_path, cells):
    marks = write_csv(tmp_path / "a.csv", [row | {"depth": cell} for row, cell in zip(STATIONS, cells)])
    rows = run("levellingnetwork", STATIONS=marks, LEVELLING=table(LINE)).rows()
    assert [row["depth"] for row in rows] == [float(cell) if cell else None for cell in cells]


def test_a_text_file_keeps_even_the_zeros_of_its_measurements(tmp_path):
    (tmp_path / "a.csv").write_text("from_id;to_id;dh\nA;B;1,5000\n")
    given = {"STATIONS": table(STATIONS), "LEVELLING": tmp_path / "a.csv"}
    run("levellingnetwork", **given, OUTPUT_LEVELLING=tmp_path / "out.csv")
    assert read_csv(tmp_path / "out.csv")[0]["dh"] == "1.5000"


@pytest.mark.parametrize(
    ("name", "kept"),
    [("DH [ft]", "DH_own [ft]"), ("dh", "dh_own"), ("sd_dh", "sd_dh_own"), ("note", "note_own")],
)
def test_a_column_with_a_results_name_is_kept_through_reruns(name, kept):
    given = cases.case(
        "trigheights", SIGHTS=table([row | {name: 7} for row in cases.tables("trigheights")["SIGHTS"]])
    )
    first = run("trigheights", **given)
    again = run("trigheights", **given | {"SIGHTS": first.layer()})
    assert again.layer().fields().names() == first.layer().fields().names()
    assert set(again.column(kept)) == {7} and 7 not in again.column("dh")


@pytest.mark.parametrize("name", cases.ALGORITHMS)
def test_no_algorithm_drops_a_column_of_the_users(name):
    """Every result's name is tried as a column, in capitals and with a value that no result has."""
    plain = run(name, **cases.case(name))
    tables = cases.tables(name)
    for output, parameter in (("OUTPUT", "STATIONS"), ("OUTPUT", "SIGHTS"), ("OUTPUT_SIGHTS", "SIGHTS")):
        given = list(tables.get(parameter, [{}])[0])
        names = plain.layer(output).fields().names() if output in plain.results else []
        if not given or not {"gravity", "direction"} & set(given) & set(names):
            continue
        own = [
            f"{each.upper()} [mine]" for each in names if each not in given and each not in cases.READ_BACK
        ]
        rows = [row | dict.fromkeys(own, "mine") for row in tables[parameter]]
        first_row = run(name, **cases.case(name, **{parameter: table(rows)})).rows(output)[0]
        assert list(first_row.values()).count("mine") == len(own) > 0


def test_the_results_of_another_algorithm_are_replaced_without_copies():
    terrain = run("terraincorrection", **cases.case("terraincorrection"))
    done = run("orthometric", STATIONS=terrain.layer(), METHOD="niethammer")
    assert [name for name in done.layer().fields().names() if name.startswith("note")] == ["note"]


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("refraction", ["column", "per_station"])
def test_a_given_error_of_k_serves_a_rerun_too(tmp_path, suffix, refraction):
    sights = [
        row | {"k": 0.13, "sd_k": 0.25 * (number % 5)}
        for number, row in enumerate(cases.tables("heightnetwork")["SIGHTS"])
    ]
    given = cases.case("heightnetwork", SIGHTS=table(sights))
    expected = run("heightnetwork", **given, REFRACTION="column").column("h_adj")
    first = run("heightnetwork", **given, REFRACTION=refraction, OUTPUT_SIGHTS=destination(tmp_path, suffix))
    again = run("heightnetwork", **given | {"SIGHTS": first.layer("OUTPUT_SIGHTS")}, REFRACTION="column")
    assert again.column("h_adj") == pytest.approx(expected, abs=1e-7)
    unweighted = given | {"SIGHTS": table([row | {"sd_k": 0} for row in sights])}
    assert run("heightnetwork", **unweighted, REFRACTION="column").column("h_adj") != pytest.approx(
        expected, abs=1e-4
    )


def test_a_chosen_column_with_a_results_name_serves_a_rerun_too():
    rows = [
        {"id": "A", "h_ortho": 1000, "gravity": 980_400},
        {"id": "B", "h_ortho": 2000, "gravity": 980_200},
    ]
    first = run("orthometric", STATIONS=table(rows), HEIGHT_FIELD="h_ortho")
    again = run("orthometric", STATIONS=first.layer(), HEIGHT_FIELD="h_ortho")
    assert first.column("h_ortho")[1] > 2000.05 and list(again.column("h_ortho")) == list(
        first.column("h_ortho")
    )


def test_a_shapefile_gets_names_by_which_columns_and_units_are_still_found(tmp_path):
    marks = table([row | {"easting": 900 * number, "northing": 0} for number, row in enumerate(STATIONS)])
    lines = [
        LINE[0] | {"length [km]": 4, "redundancy_old": 9},
        {"from_id": "B", "to_id": "A", "dh": -1.51, "length [km]": 1},
    ]
    first = run(
        "levellingnetwork", STATIONS=marks, LEVELLING=table(lines), OUTPUT_LEVELLING=tmp_path / "out.shp"
    )
    assert "'length [km]' is 'length[km]'" in first.warnings
    assert first.column("redundancy", "OUTPUT_LEVELLING") == pytest.approx([0.8, 0.2])
    again = run("levellingnetwork", STATIONS=marks, LEVELLING=tmp_path / "out.shp")
    assert again.column("sd_obs", "OUTPUT_LEVELLING") == pytest.approx([0.002, 0.001])


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite", "csv", "memory"])
@pytest.mark.parametrize("fids", [(10, 20), (20, 10), ("P1", "P2")])
def test_fid_as_the_station_id(tmp_path, suffix, fids):
    marks = write_csv(tmp_path / "marks.csv", [{"fid": fids[0], "height": 100, "fixed": 1}, {"fid": fids[1]}])
    source = marks
    if fids == (10, 20):
        source = str(tmp_path / "marks.gpkg")
        typed = gdal.OpenEx(str(marks), gdal.OF_VECTOR, open_options=["AUTODETECT_TYPE=YES"])
        gdal.VectorTranslate(source, typed)
    lines = table([{"from_id": fids[0], "to_id": fids[1], "dh": 1.5}])
    for name in ("first", "second"):
        done = run(
            "levellingnetwork",
            STATIONS=source,
            LEVELLING=lines,
            ID_FIELD="fid",
            OUTPUT=destination(tmp_path, suffix, name),
        )
        assert [(str(row["fid"]), float(row["h_adj"])) for row in written(done)] == [
            (str(fids[0]), 100),
            (str(fids[1]), 101.5),
        ]
        source = done.layer().clone()


@pytest.mark.parametrize("suffix", FORMATS)
def test_unsaved_features_are_written(tmp_path, suffix):
    layer = QgsVectorLayer(
        saved_as(table([STATIONS[0] | {"wkt": "Point (5e5 5e6)"}], "Point"), tmp_path / "marks.gpkg")
    )
    layer.startEditing()
    for name in "BC":
        feature = QgsFeature(layer.fields())
        feature.setAttributes(["Autogenerate", name, None, None])
        feature.setGeometry(QgsGeometry.fromWkt(f"Point (5e5 {5e6 + 100 * ord(name)})"))
        layer.addFeature(feature)
    lines = table([*LINE, {"from_id": "B", "to_id": "C", "dh": 1}])
    done = run("levellingnetwork", STATIONS=layer, LEVELLING=lines, OUTPUT=destination(tmp_path, suffix))
    assert [(row["id"], float(row["h_adj"])) for row in written(done)] == [
        ("A", 100),
        ("B", 101.5),
        ("C", 102.5),
    ]
    layer.rollBack()


def test_a_header_is_no_formula_and_comes_back_as_it_was(tmp_path):
    marks = table([row | {"=cmd()": "@x"} for row in STATIONS])
    run("levellingnetwork", STATIONS=marks, LEVELLING=table(LINE), OUTPUT=tmp_path / "out.csv")
    assert read_csv(tmp_path / "out.csv")[0]["'=cmd()"] == "'@x"
    assert (
        run("levellingnetwork", STATIONS=tmp_path / "out.csv", LEVELLING=table(LINE)).rows()[0]["=cmd()"]
        == "@x"
    )


@pytest.mark.parametrize("suffix", ["memory", "gpkg"])
def test_dates_flags_and_long_numbers_pass_untouched(tmp_path, suffix):
    fields = "field=id:string&field=height:double&field=seen:datetime&field=ok:boolean&field=big:long"
    layer = QgsVectorLayer(f"None?{fields}", "marks", "memory")
    features = [QgsFeature(), QgsFeature()]
    features[0].setAttributes(["A", 100.0, QDateTime(2025, 6, 21, 6, 0, 1), True, 2**62 + 1])
    features[1].setAttributes(["B", None, None, False, None])
    layer.dataProvider().addFeatures(features)
    done = run(
        "levellingnetwork", STATIONS=layer, LEVELLING=table(LINE), OUTPUT=destination(tmp_path, suffix)
    )
    for name in ("seen", "ok", "big"):
        assert [row[name] for row in done.rows()] == [row[name] for row in rows_of(layer)]
        assert done.layer().fields().field(name).type() == layer.fields().field(name).type()


READINGS = [
    {"from_id": "A", "to_id": "B", "zenith": 99.0, "slope_dist": 100, "target_h": 1.3, "remark": "haze"},
    {"from_id": "A", "to_id": "B", "zenith": 301.0, "slope_dist": 100, "target_h": 1.3, "remark": "wind"},
]


def reduced(sights):
    return run("reduceobservations", STATIONS=stations((0, 0), (100, 0)), SIGHTS=sights, ANGLE_UNIT="gon")


def test_merged_readings_keep_all_their_remarks():
    (row,) = reduced(table(READINGS)).rows()
    assert "haze" in row["remark"] and "wind" in row["remark"]


def test_an_edit_that_a_rerun_would_drop_is_pointed_out():
    (row,) = reduced(table(READINGS)).rows()
    del row["geometry"]
    assert not reduced(table([row])).warnings
    assert "raw_targ_h" in reduced(table([row | {"target_h": 2.0}])).warnings
