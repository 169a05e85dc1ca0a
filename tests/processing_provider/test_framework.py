import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsRenderContext,
)

import cases
from builders import read_csv
from plumbline.processing_provider.styles import apply_style
from support import Feedback, failure, run, table


def algorithm(name):
    return QgsApplication.processingRegistry().algorithmById(f"plumbline:{name}")


EVERY = [*cases.ALGORITHMS, "importobservations", "writeback"]


@pytest.mark.parametrize("name", EVERY)
def test_the_common_case_needs_only_the_layers(name):
    definitions = algorithm(name).parameterDefinitions()
    plain = [
        each for each in definitions if not each.flags() & each.Flag.FlagAdvanced and not each.isDestination()
    ]
    needed = [
        each
        for each in definitions
        if not each.flags() & each.Flag.FlagOptional and each.defaultValue() is None
    ]
    assert len(plain) <= 7 and all(each.help() for each in definitions if not each.isDestination())
    assert {each.type() for each in needed} <= {"source", "raster", "vector", "file", "sink"}
    assert (
        algorithm(name).outputDefinition("OUTPUT")
        and algorithm(name).outputDefinition("REPORT")
        and not algorithm(name).icon().pixmap(16).isNull()
    )
    for output in algorithm(name).declaration.outputs:
        names = [column.name for column in output.columns]
        assert len(set(names)) == len(names) and max(map(len, names)) <= 10


def test_every_output_can_be_wired_into_every_table():
    model = QgsProcessingModelAlgorithm()
    for name in [*EVERY, "heightnetwork"]:
        last = model.addChildAlgorithm(QgsProcessingModelChildAlgorithm(f"plumbline:{name}"))
    tables = {
        tuple(each.dataTypes())
        for name in EVERY
        for each in algorithm(name).parameterDefinitions()
        if each.type() in ("source", "vector") and each.name() != "WATER"  # which must be polygons
    }
    for kinds in tables:
        offered = {
            (each.outputChildId(), each.outputName())
            for each in model.availableSourcesForChild(last, [], ["outputVector"], list(kinds))
        }
        assert len(offered) == sum(
            each.type() == "outputVector" for name in EVERY for each in algorithm(name).outputDefinitions()
        )


@pytest.mark.parametrize("name", cases.ALGORITHMS)
def test_a_rerun_replaces_the_result_columns_and_styles_draw_every_result(name):
    first = run(name, **cases.case(name))
    own_rows = "SIGHTS" if algorithm(name).declaration.outputs[0].extends == "SIGHTS" else "STATIONS"
    if name not in (
        "observationplan",
        "quadranglesites",
        "stationsites",
        "levellingsections",
        "compareepochs",
    ):  # rows of their own
        again = run(name, **cases.case(name, **{own_rows: first.layer()}))
        assert again.layer().fields().names() == first.layer().fields().names()
        assert cases.results(again, name) == pytest.approx(cases.results(first, name), abs=1e-6, nan_ok=True)
    for output in (each for each in algorithm(name).declaration.outputs if each.name in first.results):
        layer, context = first.layer(output.name), QgsRenderContext()
        if not layer.isSpatial():  # such as the list of epochs
            assert not output.is_main
            continue
        apply_style(output.style, layer)
        layer.renderer().startRender(context, layer.fields())
        for feature in layer.getFeatures():
            context.expressionContext().setFeature(feature)
            assert layer.renderer().willRenderFeature(feature, context), (output.name, feature.attributes())
        layer.renderer().stopRender(context)


@pytest.mark.parametrize("name", cases.ALGORITHMS)
def test_names_stay_text(tmp_path, name):
    ids = {"S8": "<script>x</script>", "S11": "=1+1", "V1": r"$\frac{$ _a", "V2": "[% 1 %] 'q'"}
    tables = {
        key: table([{column: ids.get(value, value) for column, value in row.items()} for row in rows])
        for key, rows in cases.tables(name).items()
    }
    done = run(
        name, **cases.case(name, **tables), OUTPUT=tmp_path / "out.csv", REPORT=tmp_path / "report.html"
    )
    assert "<script>" not in done.report and "</html>" in done.report
    assert not any(value.startswith("=") for row in read_csv(tmp_path / "out.csv") for value in row.values())
    if name == "terraincorrection":  # and they come back as they were
        assert run(name, **cases.case(name, STATIONS=tmp_path / "out.csv")).rows()[1]["id"] == "=1+1"


class CancelsAt(Feedback):
    def __init__(self, percent):
        super().__init__()
        self.progressChanged.connect(lambda now: now >= percent and self.cancel())


@pytest.mark.parametrize("name", cases.ALGORITHMS)
@pytest.mark.parametrize("percent", [1, 90])
def test_a_cancelled_run_writes_nothing(tmp_path, name, percent):
    (tmp_path / "report.html").write_text("earlier")
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run(
            name,
            CancelsAt(percent),
            **cases.case(name),
            OUTPUT=tmp_path / "out.gpkg",
            REPORT=tmp_path / "report.html",
        )
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]


def test_a_failure_while_writing_takes_the_other_outputs_back(tmp_path):
    failure(
        "heightnetwork",
        **cases.case("heightnetwork"),
        OUTPUT=tmp_path / "out.gpkg",
        OUTPUT_SIGHTS=f"ogr:dbname='{tmp_path}/no/such.gpkg' table=\"a\" (geom)",
    )
    assert not list(tmp_path.iterdir())
    (tmp_path / "file").touch()
    assert "REPORT cannot be written" in failure(
        "heightnetwork",
        **cases.case("heightnetwork"),
        OUTPUT=tmp_path / "out.gpkg",
        REPORT=tmp_path / "file/r.html",
    )
    assert [each.name for each in tmp_path.iterdir()] == ["file"]


def own_process(script, *arguments):
    ended = subprocess.run(
        [sys.executable, Path(__file__).with_name(script), *arguments],
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert ended.returncode == 0, ended.stdout[-2000:] + ended.stderr[-2000:]
    return ended.stdout


def test_fifty_runs_of_each_from_the_toolboxs_threads():
    assert own_process("in_own_process.py", "threads").count("50 runs") == len(EVERY)


@pytest.mark.parametrize(
    ("library", "failing"),
    [
        ("rasterio", 0),
        ("matplotlib", 0),
        ("shapely", 2),
        ("scipy", len(cases.ALGORITHMS)),
        ("pyproj", len(cases.ALGORITHMS)),
    ],
)
def test_without_a_library(library, failing):
    said = own_process("in_own_process.py", "without", library)
    assert said.count(": ran") == len(cases.ALGORITHMS) - failing
    assert said.count(f"Plumbline needs {library}") >= (
        len(cases.ALGORITHMS) if library == "matplotlib" else failing
    )


def test_a_library_that_is_too_old_gets_the_advice_of_a_missing_one():
    said = own_process("in_own_process.py", "too_old", "scipy")
    assert said.count("Plumbline needs scipy 1.5 or later (in place of 0.9.1)") == len(cases.ALGORITHMS)


def test_a_numpy_number_is_not_taken_for_the_default():
    usual, light = (
        run("terraincorrection", **cases.case("terraincorrection", DENSITY=density)).column("tc")
        for density in (2670, np.float32(1335))
    )
    assert light == pytest.approx(usual / 2)
