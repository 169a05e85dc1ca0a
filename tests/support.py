"""Layers for tests, and a runner that goes through QGIS's Processing registry."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import matplotlib
import pytest
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from builders import NORTH, ROOT, UTM, WEST, column
from plumbline.processing_provider.compat import new_field, plain

_UNUSED_PLUGINS = ("db_manager", "MetaSearch", "grassprovider", "otbprovider", "sagaprovider")


def table(rows, geometry="None", crs=UTM, name="table"):
    """A memory layer from dicts. The key 'wkt' is the geometry."""
    layer = QgsVectorLayer(geometry + (f"?crs={crs}" if geometry != "None" and crs else ""), name, "memory")
    names = [name for name in dict.fromkeys(name for row in rows for name in row) if name != "wkt"]
    kinds = [str if any(isinstance(row.get(name), str) for row in rows) else float for name in names]
    layer.dataProvider().addAttributes([new_field(*pair) for pair in zip(names, kinds)])
    layer.updateFields()
    features = []
    for row in rows:
        features.append(QgsFeature(layer.fields()))
        values = [row.get(name) for name in names]
        features[-1].setAttributes(
            [None if value is None else kind(value) for kind, value in zip(kinds, values)]
        )
        if row.get("wkt"):
            features[-1].setGeometry(QgsGeometry.fromWkt(row["wkt"]))
    layer.dataProvider().addFeatures(features)
    return layer


def saved_as(layer, path, name=None):
    """Saves a layer, beside any others that the file holds, and returns the source of the copy."""
    options, actions = QgsVectorFileWriter.SaveVectorOptions(), QgsVectorFileWriter.ActionOnExistingFile
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    options.layerName = name or path.stem
    options.actionOnExistingFile = (
        actions.CreateOrOverwriteLayer if path.exists() else actions.CreateOrOverwriteFile
    )
    context = QgsProject.instance().transformContext()
    failed, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), context, options)
    assert not failed, message
    return f"{path}|layername={name}" if name else str(path)


def stations(*points, **columns):
    """Points as (east, south) of the test DEMs' corner, called A, B, ... unless `id` says otherwise."""
    rows = [
        {"id": chr(65 + row), "wkt": f"Point({WEST + east} {NORTH - south})"}
        | {name: values[row] for name, values in columns.items()}
        for row, (east, south) in enumerate(points)
    ]
    return table(rows, "Point", name="stations")


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings, self.infos = [], []

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushInfo(self, text):
        self.infos.append(text)


def rows_of(layer):
    names = layer.fields().names()
    return [
        dict(zip(names, map(plain, each.attributes())), geometry=each.geometry())
        for each in layer.getFeatures()
    ]


@dataclass
class Run:
    results: dict
    context: QgsProcessingContext
    feedback: Feedback

    def layer(self, name="OUTPUT"):
        return QgsProcessingUtils.mapLayerFromString(self.results[name], self.context)

    def rows(self, name="OUTPUT"):
        return rows_of(self.layer(name))

    def column(self, field, name="OUTPUT"):
        return column(self.rows(name), field)

    @property
    def warnings(self):
        return "\n".join(self.feedback.warnings)

    @property
    def report(self):
        return Path(self.results["REPORT"]).read_text(encoding="utf-8")


def run(name, feedback=None, **parameters):
    """Run an algorithm. The outputs that the dialog would create go to memory, but no report."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"plumbline:{name}")
    for each in algorithm.destinationParameterDefinitions():
        if each.type() == "sink" and each.createByDefault():
            parameters.setdefault(each.name(), "memory:")
    assert all(algorithm.parameterDefinition(key) for key in parameters), parameters
    context, feedback = QgsProcessingContext(), feedback or Feedback()
    context.setProject(QgsProject.instance())
    valid, message = algorithm.checkParameterValues(parameters, context)
    if not valid:
        raise QgsProcessingException(message)
    results, _ = algorithm.run(parameters, context, feedback, {}, False)
    return Run(results, context, feedback)


def failure(name, **parameters):
    """The message with which a run stops."""
    with pytest.raises(QgsProcessingException) as caught:
        run(name, **parameters)
    assert "Traceback" not in str(caught.value), str(caught.value)
    return str(caught.value)


def qgis_environment(folder, plugin=ROOT):
    """For a QGIS of its own, with an empty profile in `folder` that has the plugin turned on."""
    profile = folder / "profiles" / "default"
    (profile / "QGIS").mkdir(parents=True)
    (profile / "python" / "plugins").mkdir(parents=True)
    settings = ["[PythonPlugins]", "processing=true", "plumbline=true"]
    settings += [f"{name}=false" for name in _UNUSED_PLUGINS]
    settings += ["[core]", r"NewsFeed\httpsfeedqgisorg\disabled=true"]
    settings += ["[app]", r"news-feed\items\httpsfeedqgisorg\disabled=true"]
    settings += ["[fonts]", "downloadMissingFonts=false"]
    settings += ["[plugin-manager]", "automatically-check-for-updates=false"]
    (profile / "QGIS" / "QGIS3.ini").write_text("\n".join(settings))
    if plugin:
        (profile / "python" / "plugins" / "plumbline").symlink_to(plugin)
    kept = {
        name: value
        for name, value in os.environ.items()
        if name not in ("PYTHONPATH", "QGIS_PLUGINPATH", "VIRTUAL_ENV")
    }
    own = {"QGIS_CUSTOM_CONFIG_PATH": str(folder), "QT_QPA_PLATFORM": "offscreen", "HOME": str(folder)}
    own["MPLCONFIGDIR"] = matplotlib.get_cachedir()  # else each new home has its fonts listed anew
    return kept | own | {"PATH": "/usr/bin:/bin"}  # QGIS takes the first python3 that it finds for its own


def working_tree_as_repository(folder):
    """Commit a copy of the working tree in `folder`, so that uncommitted work is tested too."""
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "__pycache__", "demo", "dist", "build"))
    commit = ["-c", "user.name=test", "-c", "user.email=", "commit", "-qm", "Test"]
    for arguments in (["init", "-q"], ["add", "-A"], commit):
        subprocess.run(["git", *arguments], cwd=folder, check=True)
    return folder


def qgis_process(environment, name, **parameters):
    arguments = [f"--{key}={value}" for key, value in parameters.items()]
    program = shutil.which("qgis_process.bin") or "qgis_process"
    ended = subprocess.run(
        [program, "run", f"plumbline:{name}", *arguments], env=environment, capture_output=True, text=True
    )
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout
