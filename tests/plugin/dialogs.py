"""Each algorithm's dialog, run with nothing but its layers. It runs inside QGIS, on the example."""

from pathlib import Path

from desktop import (
    FOLDER,
    click,
    dock,
    iface,
    modal,
    on_screen,
    photograph,
    project,
    screenshot,
    settled,
    until,
)
from osgeo import gdal
from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsProcessingModelAlgorithm,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QAction, QComboBox, QTextEdit

EXAMPLES = Path(__file__).parents[2] / "examples"


def inputs_of(name, layers):
    """The example's layers, or others where it does not suit."""

    def only(*ids, role="STATIONS", keys=("id",)):
        request = QgsFeatureRequest().setFilterExpression(" AND ".join(f"{key} IN {ids}" for key in keys))
        return project.addMapLayer(layers[role].materialize(request), False)

    def file(path):
        return project.addMapLayer(QgsVectorLayer(str(EXAMPLES / path), path), False)

    if name in ("intersection", "observationplan"):
        return {
            "STATIONS": file("ecker/resection_points.csv"),
            "SIGHTS": file("ecker/resection_directions.csv"),
        }
    if name in ("convertheights", "deflections"):
        grid = gdal.GetDriverByName("GTiff").Create(str(FOLDER / f"{name}.tif"), 60, 60, 1, gdal.GDT_Float32)
        grid.SetGeoTransform((-85.8, 0.05, 0, 38.1, 0, -0.05))
        grid.SetProjection("EPSG:4326")
        grid.GetRasterBand(1).Fill(-30)
        del grid
        return layers | {"GEOID": project.addMapLayer(QgsRasterLayer(str(FOLDER / f"{name}.tif")), False)}
    if name == "compareepochs":
        return {"LEVELLING": file("aarhus/levelling.csv")}
    if name == "astrolevelling":
        return {"STATIONS": file("hohe_wand/stations.csv")}
    if name == "quadranglesites":
        return layers | {"STATIONS": only("S8", "S11")}
    if name == "verticaltriangle":
        return layers | {"DISTANCES": only("S8", "S11", "V1", role="DISTANCES", keys=("from_id", "to_id"))}
    if name == "writeback":
        of_the_example = next(
            each for each in project.mapLayersByName("Adjusted heights") if each.isSpatial()
        )
        return {"SOURCE": of_the_example, "TARGET": only("S8", "S11")}
    if name == "Level files to adjusted heights":
        return {"INPUT": str(Path(__file__).parent.parent / "faults/field/line-misclosure/job.dat")}
    if name in ("fieldheights", "importobservations", "Instrument file to heights"):
        record = "110002+000000V2 22.322+08500000 31..00+00472700 87..10+00000000"
        (FOLDER / "field.gsi").write_text(f"410001+00000002 42....+000000V1 43....+00000000\n{record}\n")
        return {"INPUT": str(FOLDER / "field.gsi"), "STATIONS": only("V1", "V2")}
    return layers


def the_toolbox_loads_marks_above_their_lines():
    given = {
        "LEVELLING": str(EXAMPLES / "aarhus/levelling.csv"),
        "STATIONS": str(EXAMPLES / "aarhus/marks.csv"),
    }
    for marks, lines in ("ab", "dc"):  # QGIS 3.22 loads the outputs in the order of their paths
        project.clear()
        paths = [str(FOLDER / f"compared_{name}.gpkg") for name in (marks, lines)]
        processing.runAndLoadResults(
            "plumbline:compareepochs", given | dict(zip(("OUTPUT", "OUTPUT_OBSERVATIONS"), paths))
        )
        yield from settled()
        assert [layer.source().split("|")[0] for layer in project.layerTreeRoot().layerOrder()] == paths


def every_dialog_runs():
    before, example = set(project.mapLayers()), {"DEM": dock().workspace.data.layer("DEM")}
    for name in ("Stations", "Sights", "Distances", "Levelling"):
        example[name.upper()] = project.mapLayersByName(name)[0]
    algorithms = QgsApplication.processingRegistry().providerById("plumbline").algorithms()
    for algorithm in sorted(algorithms, key=lambda each: each.name()):
        name, given = algorithm.name(), inputs_of(algorithm.name(), example)
        required = [
            each.name() for each in algorithm.parameterDefinitions() if not each.flags() & each.FlagOptional
        ]
        required += ["LEVELLING"] if name == "compareepochs" else []  # any one of its tables will do
        dialog = processing.createAlgorithmDialog(
            algorithm.id(), {key: given[key] for key in [*required, "INPUT"] if key in given}
        )
        dialog.resize(1000, 720)
        dialog.show()
        yield from on_screen(dialog)
        photograph(f"dialog_{name}", dialog)
        if name == "heightnetwork":
            refraction = dialog.mainWidget().wrappers["REFRACTION"].wrappedWidget()
            assert refraction.currentText() == "Mixed: by set and by line"
            assert dialog.createProcessingParameters()["REFRACTION"] == "mixed"
        ended = []
        dialog.algorithmFinished.connect(lambda succeeded, _, ended=ended: ended.append(succeeded))
        yield from click(dialog.runButton())
        assert not dialog.messageBar().items(), name
        yield from until(lambda ended=ended: ended)
        assert ended == [True], (name, dialog.findChild(QTextEdit, "txtLog").toPlainText())
        yield from settled()
        dialog.close()
        added = [each for each in project.layerTreeRoot().findLayers() if each.layerId() not in before]
        shown = [each for each in added if each.itemVisibilityChecked()]
        if shown:
            yield from screenshot(f"result_{name}")
        for node in shown:
            node.setItemVisibilityChecked(False)
    assert project.mapLayersByName("Sight lines")[-1].renderer().type() == "RuleRenderer"
    project.removeMapLayers(list(set(project.mapLayers()) - before))


def the_batch_dialog_and_the_designer_show_choices_in_words():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    registry = QgsApplication.processingRegistry()
    batch = BatchAlgorithmDialog(registry.createAlgorithmById("plumbline:heightnetwork"), iface.mainWindow())
    model = QgsProcessingModelAlgorithm()
    step = ModelerParametersDialog(registry.createAlgorithmById("plumbline:heightnetwork"), model)
    for dialog in (batch, step):
        (combo,) = [combo for combo in dialog.findChildren(QComboBox) if combo.findData("hartl") >= 0]
        assert combo.currentText() == "Mixed: by set and by line"
        combo.setCurrentIndex(combo.findText("One k for all sights"))
    assert step.createAlgorithm().parameterSources()["REFRACTION"][0].staticValue() == "common"
    for dialog in (batch, step):
        dialog.deleteLater()
    yield from settled()


def models_validate_and_run_in_the_designer():
    from processing.modeler.ModelerDialog import ModelerDialog

    before, example = set(project.mapLayers()), {"DEM": dock().workspace.data.layer("DEM")}
    example["STATIONS"] = project.mapLayersByName("Stations")[0]
    provider = QgsApplication.processingRegistry().providerById("plumbline")
    models = [each for each in provider.algorithms() if isinstance(each, QgsProcessingModelAlgorithm)]
    assert len(models) >= 3
    for model in models:
        designer = ModelerDialog.create(model)
        designer.resize(1300, 800)
        designer.show()
        yield from on_screen(designer)
        photograph(f"designer_{model.name()}", designer)
        assert designer.model().validate() == (True, [])
        designer.model().setDesignerParameterValues(inputs_of(model.name(), example))
        QTimer.singleShot(0, designer.findChild(QAction, "mActionRun").trigger)
        dialog, ended = (yield from modal()), []
        dialog.algorithmFinished.connect(lambda succeeded, _, ended=ended: ended.append(succeeded))
        yield from click(dialog.runButton())
        yield from until(lambda ended=ended: ended)
        assert ended == [True], (model.name(), dialog.findChild(QTextEdit, "txtLog").toPlainText())
        yield from settled()
        dialog.close()
        yield from settled()
        designer.setDirty(False)
        designer.close()
    project.removeMapLayers(list(set(project.mapLayers()) - before))
