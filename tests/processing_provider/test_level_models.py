"""The ready-made models that start from field files, and several files in Processing."""

import pytest
from level_files import gsi
from qgis.core import QgsApplication, QgsProcessingContext, QgsVectorLayer

from builders import faults
from support import Feedback, failure, rows_of, run, table

FORWARD = [("A", 100), ("1", 101), ("B", 102.001), ("2", 101.5), ("C", 103)]
BACK = [("C", 103), ("1", 102.2), ("B", 102.001), ("2", 100.4), ("A", 100.002)]


def model(name, output, **parameters):
    """The rows of one result."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"plumbline:{name}")
    context = QgsProcessingContext()
    sinks = [each.name() for each in algorithm.destinationParameterDefinitions() if each.type() == "sink"]
    found, succeeded = algorithm.run(
        parameters | dict.fromkeys(sinks, "memory:"), context, Feedback(), {}, False
    )
    assert succeeded
    return rows_of(context.getMapLayer(found[output]))


def heights(rows):
    return {row["id"]: row["h_adj"] for row in rows}


@pytest.fixture
def files(tmp_path):
    paths = tmp_path / "forward.gsi", tmp_path / "back.gsi"
    for path, line in zip(paths, (FORWARD, BACK)):
        path.write_text(gsi(line))
    return list(map(str, paths))


def test_several_files_are_read_and_kept_from_harm(files, tmp_path):
    for given in (files, ";".join(files), tmp_path):
        assert run("importobservations", INPUT=given).results["SETUP_COUNT"] == 8
    assert "the input INPUT" in failure("importobservations", INPUT=tmp_path, REPORT=files[1])
    assert "MORE_FILES" in failure(
        "importobservations", INPUT=files[0], MORE_FILES=files[1:], REPORT=files[1]
    )


@pytest.mark.parametrize("start", [None, 50])
def test_level_files_to_adjusted_heights(files, start):
    given = {"STATIONS": table([{"id": "A", "height": start, "fixed": 1}])} if start else {}
    output = "levellingnetwork:Adjusted heights"
    rows = model("Level files to adjusted heights", output, INPUT=files[0], MORE_FILES=files[1:], **given)
    start = start or 100
    assert heights(rows) == pytest.approx({"A": start, "B": start + 2, "C": start + 2.999})


def test_a_model_takes_a_folder(files, tmp_path):
    algorithm = QgsApplication.processingRegistry().algorithmById("plumbline:Level files to adjusted heights")
    assert algorithm.parameterDefinition("INPUT").checkValueIsAcceptable("/surveys/day")
    assert len(model(algorithm.name(), "levellingsections:Sections", INPUT=str(tmp_path))) == 2


def test_a_level_file_is_written_to_the_stations_that_the_layer_has(files):
    marks = table([{"id": "A", "height": 50, "fixed": 1}, {"id": "C"}])
    output = "heightnetwork:Heights"
    rows = model("Instrument file to heights", output, INPUT=files[0], STATIONS=marks)
    assert heights(rows_of(marks)) == pytest.approx({"A": 50, "C": 53})
    assert heights(rows)["B"] == pytest.approx(52.001)


def test_a_total_stations_new_points(tmp_path):
    marks = table([{"id": "100", "height": 50, "fixed": 1}])
    path = faults("field/m5-code-s", tmp_path) / "job.m5"
    rows = model("Instrument file to heights", "heightnetwork:Heights", INPUT=str(path), STATIONS=marks)
    assert heights(rows) == pytest.approx({"100": 50, "1": 53.142, "2": 50.001}, abs=0.001)


@pytest.mark.parametrize(("file", "height"), [("job.gsi", 860.47), ("job.dat", 855)])
def test_a_job_in_feet(tmp_path, file, height):
    output = "heightnetwork:Heights"
    folder = faults("field/feet", tmp_path)
    marks = QgsVectorLayer(str(folder / "stations.gpkg"))
    model(
        "Instrument file to heights", output, INPUT=str(folder / file), STATIONS=marks, LENGTH_UNIT="us_feet"
    )
    assert heights(rows_of(marks))["P1"] == pytest.approx(height, abs=0.005)


@pytest.mark.parametrize(
    ("known", "allow", "is_written"), [(53, False, True), (53.5, False, False), (53.5, True, True)]
)
def test_a_failed_adjustment_is_written_only_if_that_is_allowed(files, known, allow, is_written):
    """The levelled line rises by 3 m from A to C."""
    marks = table(
        [
            {"id": "A", "height": 50, "fixed": 1},
            {"id": "B", "h_adj": 7},
            {"id": "C", "height": known, "fixed": 1},
        ]
    )
    given = {"INPUT": files[0], "STATIONS": marks} | ({"ALLOW_FAILED": True} if allow else {})
    rows = model("Instrument file to heights", "heightnetwork:Heights", **given)
    assert heights(rows_of(marks))["B"] == (heights(rows)["B"] if is_written else 7)
