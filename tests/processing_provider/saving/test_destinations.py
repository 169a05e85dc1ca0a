"""An output takes the place of its own table, and of nothing else."""

import sqlite3
import zipfile
from contextlib import closing

import openpyxl
import pytest
from osgeo import ogr
from qgis.core import (
    QgsFeature,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsProperty,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
)

import cases
from builders import column, faults, read_csv
from mishaps import contents
from support import failure, rows_of, run, saved_as, stations, table

# The five levelled differences adjusted by least squares, with weights of 1 / length.
HEIGHTS = pytest.approx([437.596, 548.1049, 653.4658, 1444.9428], abs=1e-4)


@pytest.fixture
def folder(tmp_path):
    yield faults("saving/output-over-input", tmp_path)
    QgsProject.instance().removeAllMapLayers()


def from_package(folder):
    return {name: f"{folder}/project.gpkg|layername={name.lower()}" for name in ("STATIONS", "LEVELLING")}


def from_text(folder):
    return {name: folder / f"{name.lower()}.csv" for name in ("STATIONS", "LEVELLING")}


def tables(path):
    file = ogr.Open(str(path))
    return {layer.GetName(): [each.ExportToJson() for each in layer] for layer in file}


def named(path, layer_name):
    definition = QgsProcessingOutputLayerDefinition(str(path))
    definition.createOptions = {"layerName": layer_name}
    return definition


SPELLINGS = {
    "uri": lambda path, name: f"{path}|layername={name}",
    "ogr": lambda path, name: f"ogr:dbname='{path}' table=\"{name}\" (geom)",
    "option": named,
}


def test_a_geopackage_gains_a_layer(folder):
    before = tables(folder / "project.gpkg")
    done = run("levellingnetwork", **from_package(folder), OUTPUT=folder / "project.gpkg")
    after = tables(folder / "project.gpkg")
    assert len(after.pop("project")) == 4 and after == before
    assert (
        done.results["OUTPUT"].endswith("project.gpkg|layername=project") and done.column("h_adj") == HEIGHTS
    )


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("file", ["project.gpkg", "new.gpkg", "new.sqlite"])
def test_several_outputs_share_a_file_and_a_rerun_replaces_them(folder, spelling, file):
    outputs = {"OUTPUT": "res", "OUTPUT_LEVELLING": "Res Lines"}
    outputs = {name: SPELLINGS[spelling](folder / file, layer) for name, layer in outputs.items()}
    run("levellingnetwork", **from_package(folder), WEIGHTS="equal", **outputs)
    done = run("levellingnetwork", **from_package(folder), **outputs)
    own = {"stations", "levelling"} if file == "project.gpkg" else set()
    assert set(tables(folder / file)) == {"res", "Res Lines", *own}
    assert done.column("h_adj") == HEIGHTS and len(done.rows("OUTPUT_LEVELLING")) == 5
    assert len(done.layer().getFeatures(done.layer().extent()).__next__().attributes()) > 8
    assert {each.name for each in folder.iterdir() if "|" in each.name or each.name.startswith(".")} == set()


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_table_survives_the_failure_of_another_output(folder, spelling):
    before = contents(folder)
    output = SPELLINGS[spelling](folder / "project.gpkg", "stations")
    failure("levellingnetwork", **from_package(folder), OUTPUT=output, OUTPUT_LEVELLING=folder / "lev.dxf")
    assert contents(folder) == before


@pytest.mark.parametrize("failing", ["lev.txt", "lev.dxf"])
def test_a_text_file_survives_the_failure_of_another_output(folder, failing):
    before = contents(folder)
    outputs = {"OUTPUT": folder / "stations.csv", "OUTPUT_LEVELLING": folder / failing}
    assert "OUTPUT_LEVELLING cannot be written" in failure("levellingnetwork", **from_text(folder), **outputs)
    assert contents(folder) == before


@pytest.mark.parametrize("output", ["LOOPS", "REPORT", "OUTPUT"])
@pytest.mark.parametrize("spelling", ["levelling.csv", "sub/../levelling.csv", "link.csv"])
def test_no_output_replaces_another_input(folder, output, spelling):
    (folder / "sub").mkdir()
    (folder / "link.csv").symlink_to("levelling.csv")
    before = contents(folder)
    message = failure("levellingnetwork", **from_text(folder), **{output: folder / spelling})
    assert "is the input LEVELLING" in message and contents(folder) == before


def test_nor_a_layer_a_dem_or_a_field_file(folder):
    layer = f"{folder}/project.gpkg|layername=LEVELLING"
    assert "the input LEVELLING" in failure("levellingnetwork", **from_package(folder), OUTPUT=layer)
    assert "the input" in failure("levellingnetwork", **from_package(folder), REPORT=folder / "project.gpkg")
    assert "all its layers" in failure(
        "levellingnetwork", **from_text(folder), REPORT=folder / "project.gpkg"
    )
    assert "the input DEM" in failure("sightlines", **cases.case("sightlines"), REPORT=cases.dem())
    field_file = folder / "job.dat"
    field_file.write_text(
        "110001+00000001 21.322+03496940 22.322+09364360 31..00+00030485 81..00+00515836 82..00+00525871"
    )
    before = contents(folder)
    assert "the input INPUT" in failure("importobservations", INPUT=field_file, REPORT=field_file)
    assert "job.dat, which is an input" in failure(
        "importobservations", INPUT=field_file, OUTPUT=folder / "job.tab"
    )
    assert contents(folder) == before


def test_two_outputs_may_not_be_one(folder):
    outputs = {"OUTPUT": folder / "a.gpkg", "LOOPS": f"{folder}/a.gpkg|layername=A"}
    assert "overwrite each other" in failure("levellingnetwork", **from_text(folder), **outputs)


@pytest.mark.parametrize("inputs", [from_text, from_package])
def test_an_output_may_replace_the_table_that_it_extends(folder, inputs):
    given = inputs(folder)
    shown = QgsProject.instance().addMapLayer(QgsVectorLayer(str(given["STATIONS"]), "stations"))
    for _ in range(2):
        run("levellingnetwork", **given, OUTPUT=given["STATIONS"], OUTPUT_LEVELLING=given["LEVELLING"])
    rows = rows_of(shown)
    assert column(rows, "h_adj") == HEIGHTS and rows[1]["name"] == "Old mill"
    assert not [name for name in shown.fields().names() if "_own" in name]


def test_but_not_with_fewer_rows_or_over_unsaved_edits(folder):
    given = from_package(folder)
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(given["STATIONS"], "marks"))
    layer.selectByExpression("id <> 'D'")
    selected = given | {"STATIONS": QgsProcessingFeatureSourceDefinition(layer.id(), True)}
    assert "selected or filtered rows" in failure("levellingnetwork", **selected, OUTPUT=given["STATIONS"])
    layer.startEditing()
    layer.addFeature(QgsFeature(layer.fields()))
    assert "unsaved edits" in failure("levellingnetwork", **given, OUTPUT=given["STATIONS"])
    layer.rollBack()
    faces = folder / "faces.csv"
    faces.write_text("from_id,to_id,zenith [gon],slope_dist\nA,B,94.3868,1255.43\nA,B,305.6130,1255.43\n")
    assert "fewer rows" in failure(
        "reduceobservations", STATIONS=given["STATIONS"], SIGHTS=faces, OUTPUT=faces
    )


def test_a_replaced_table_keeps_the_routes_that_were_drawn(folder):
    route = "LineString (0 0, 1 5, 2 0)"
    lines = table([row | {"wkt": route} for row in read_csv(folder / "levelling.csv")], "LineString")
    source = saved_as(lines, folder / "routes.gpkg")
    done = run(
        "levellingnetwork", STATIONS=folder / "stations.csv", LEVELLING=source, OUTPUT_LEVELLING=source
    )
    assert {row["geometry"].asWkt() for row in done.rows("OUTPUT_LEVELLING")} == {route}


def test_a_replaced_file_leaves_no_old_companions_and_keeps_its_mode(folder):
    (folder / "out.prj").write_text("an old CRS")
    (folder / "out.qix").write_text("an old index")
    (folder / "out.shp").touch(0o640)
    run("levellingnetwork", **from_text(folder), OUTPUT=folder / "out.shp")
    assert {each.suffix for each in folder.glob("out.*")} == {".shp", ".shx", ".dbf", ".cpg"}
    assert (folder / "out.shp").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    ("name", "reason"), [("out.dbf", "adds another ending"), ("out.fgb", "rows that have no geometry")]
)
def test_a_format_that_cannot_be_written_says_why(folder, name, reason):
    before = contents(folder)
    marks = table([{"id": "A", "height": 9, "fixed": 1}, {"id": "B"}])
    levelling = table([{"from": "A", "to": "B", "dh": 1}])
    assert reason in failure("levellingnetwork", STATIONS=marks, LEVELLING=levelling, OUTPUT=folder / name)
    assert contents(folder) == before


def test_flatgeobuf_keeps_the_order_of_the_rows(tmp_path):
    ids = list("ABCDEF")
    marks = stations(
        (0, 0), (900, 900), (0, 900), (500, 400), (900, 0), (100, 100), fixed=[1] + [0] * 5, height=[9] * 6
    )
    levelling = table([{"from": start, "to": end, "dh": 1} for start, end in zip(ids, ids[1:])])
    done = run("levellingnetwork", STATIONS=marks, LEVELLING=levelling, OUTPUT=str(tmp_path / "out.fgb"))
    assert [row["id"] for row in done.rows()] == ids


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_workbook_keeps_its_formulas_and_charts(folder):
    book = faults("saving/writeback-destroys-workbook", folder) / "book.xlsx"
    before = parts(book)
    run("levellingnetwork", **from_text(folder), WEIGHTS="equal", OUTPUT=book)
    done = run("levellingnetwork", **from_text(folder), OUTPUT=book, LOOPS=f"{book}|layername=Loops & <more>")
    assert done.column("h_adj") == HEIGHTS
    changed = {name for name, data in before.items() if parts(book)[name] != data}
    assert changed == {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"}
    opened = openpyxl.load_workbook(book)
    assert opened.sheetnames == ["Points", "Field book", "book", "Loops & <more>"]
    assert opened["Points"]["C2"].value.startswith("=") and opened["book"]["B3"].value == "Old mill"


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_one_sheet_is_replaced_and_the_others_stay(folder, suffix):
    book = folder / f"book.{suffix}"
    given = {
        name: saved_as(table(read_csv(path)), book, name.title()) for name, path in from_text(folder).items()
    }
    before = tables(book)
    done = run("levellingnetwork", **given, OUTPUT=given["STATIONS"], LOOPS=book)
    assert (
        list(tables(book)) == ["Stations", "Levelling", "book"]
        and tables(book)["Levelling"] == before["Levelling"]
    )
    assert done.column("h_adj") == HEIGHTS


def test_a_file_that_can_only_be_written_whole_keeps_its_layers(folder):
    places = "".join(f"<Folder><name>{name}</name><Placemark/></Folder>" for name in ("marks", "roads"))
    (folder / "map.kml").write_text(
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{places}</Document></kml>'
    )
    assert "marks, roads" in failure("levellingnetwork", **from_text(folder), OUTPUT=folder / "map.kml")


def test_a_view_of_a_replaced_table_goes_on_working(folder):
    output = f"{folder}/project.gpkg|layername=res"
    run("levellingnetwork", **from_text(folder), WEIGHTS="equal", OUTPUT=output)
    with closing(sqlite3.connect(folder / "project.gpkg")) as database:
        database.execute("CREATE VIEW heights AS SELECT h_adj FROM res")
        run("levellingnetwork", **from_text(folder), OUTPUT=output)
        assert [height for (height,) in database.execute("SELECT * FROM heights")] == HEIGHTS


def test_rows_are_appended_or_not_at_all(folder):
    archive = saved_as(table([{"id": "Z", "h": 1}]), folder / "archive.gpkg", "archive")
    remapping = QgsRemappingSinkDefinition()
    remapping.addMappedField("id", QgsProperty.fromField("id"))
    remapping.addMappedField("h", QgsProperty.fromField("h_adj"))
    output = QgsProcessingOutputLayerDefinition(f"ogr:dbname='{folder}/archive.gpkg' table=\"archive\"")
    output.setRemappingDefinition(remapping)
    failure("levellingnetwork", **from_text(folder), OUTPUT=output, LOOPS=folder / "loops.dxf")
    run("levellingnetwork", **from_text(folder), OUTPUT=output)
    assert column(rows_of(QgsVectorLayer(archive)), "h")[1:] == HEIGHTS


def test_a_file_is_loaded_and_styled_when_the_dialog_asks(folder):
    output = QgsProcessingOutputLayerDefinition(str(folder / "project.gpkg"), QgsProject.instance())
    done = run("levellingnetwork", **from_text(folder), OUTPUT=output)
    details = done.context.layerToLoadOnCompletionDetails(done.results["OUTPUT"])
    assert details.name == "Adjusted heights" and details.postProcessor() is not None
