"""Writes the ready-made models. Run it with the oldest QGIS, whose files the newer ones also open."""

from __future__ import annotations

from typing import Any

from headless import ROOT
from qgis.core import (
    QgsProcessing,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterVectorLayer,
)
from qgis.PyQt.QtCore import QPointF

Source = QgsProcessingModelChildParameterSource
ANY_TABLE = [QgsProcessing.SourceType.TypeVector]


class Model:
    def __init__(self, name: str, description: str, *parameters: Any) -> None:
        self.model = QgsProcessingModelAlgorithm(name, "Ready-made models", "models")
        self.model.setHelpContent({"ALG_DESC": description, "SHORT_DESCRIPTION": description})
        self.names = [each.name() for each in parameters]
        self.steps = 0
        self.temporary: tuple[str, ...] = ()  # results that a call need not name
        for place, definition in enumerate(parameters):
            component = QgsProcessingModelParameter(definition.name())
            component.setPosition(QPointF(130 + 240 * place, 50))
            self.model.addModelParameter(definition, component)
        self.model.setParameterOrder(self.names)

    def step(self, name: str, results: dict[str, str], **inputs: Any) -> None:
        """An input is a model parameter's name, a (step, output) pair, or a plain value."""
        child = QgsProcessingModelChildAlgorithm(f"plumbline:{name}")
        self.steps = self.steps + 1
        child.setChildId(name)
        child.setDescription(child.algorithm().displayName())
        child.setPosition(QPointF(160 + 90 * self.steps, 40 + 140 * self.steps))
        if "LENGTH_UNIT" in self.names and child.algorithm().parameterDefinition("LENGTH_UNIT"):
            inputs["LENGTH_UNIT"] = "LENGTH_UNIT"
        for key, value in inputs.items():
            if isinstance(value, tuple):
                source = Source.fromChildOutput(*value)
            else:
                source = (
                    Source.fromModelParameter(value) if value in self.names else Source.fromStaticValue(value)
                )
            child.addParameterSources(key, [source])
        # The Model Designer takes a step as invalid unless it sets every mandatory parameter.
        for definition in child.algorithm().parameterDefinitions():
            is_optional = definition.flags() & definition.Flag.FlagOptional
            if not (is_optional or definition.isDestination() or definition.name() in inputs):
                child.addParameterSources(
                    definition.name(), [Source.fromStaticValue(definition.defaultValue())]
                )
        outputs = {}
        for place, (output, label) in enumerate(results.items()):
            outputs[label] = QgsProcessingModelOutput(label, label)
            outputs[label].setChildId(name)
            outputs[label].setChildOutputName(output)
            if label in self.temporary:
                outputs[label].setDefaultValue(QgsProcessing.TEMPORARY_OUTPUT)
            outputs[label].setPosition(child.position() + QPointF(380, 45 * place - 20))
        child.setModelOutputs(outputs)
        self.model.addChildAlgorithm(child)

    def save(self) -> None:
        self.model.updateDestinationParameters()
        name = self.model.name().lower().replace(" ", "_").replace("-", "")
        self.model.toFile(str(ROOT / "processing_provider" / "models" / f"{name}.model3"))


def number(name: str, label: str, default: float | None) -> QgsProcessingParameterNumber:
    return QgsProcessingParameterNumber(
        name, label, QgsProcessingParameterNumber.Type.Double, default, default is None, 0
    )


def choice(name: str, label: str, options: list[str]) -> QgsProcessingParameterEnum:
    return QgsProcessingParameterEnum(name, label, options, defaultValue=options[0], usesStaticStrings=True)


def length_unit() -> QgsProcessingParameterEnum:
    return choice("LENGTH_UNIT", "Unit of lengths", ["metres", "feet", "us_feet"])


def first_file() -> QgsProcessingParameterFile:
    """QGIS's own filter, *.*, would refuse a folder."""
    return QgsProcessingParameterFile("INPUT", "Instrument file", fileFilter="All files (*)")


def more_files() -> QgsProcessingParameterMultipleLayers:
    kind = QgsProcessing.SourceType.TypeFile
    return QgsProcessingParameterMultipleLayers("MORE_FILES", "More files", kind, optional=True)


FILES = {"INPUT": "INPUT", "MORE_FILES": "MORE_FILES", "STATIONS": "STATIONS"}
ALL_STATIONS = ("importobservations", "OUTPUT_STATIONS")
SETUPS = ("importobservations", "OUTPUT_LEVELLING")

model = Model(
    "Instrument file to heights",
    "Imports the files of a total station or a level, adjusts the heights, and writes h_adj and sd_h to your "
    "stations. At least one of them needs a height and fixed = 1. Sights are reduced, and adjusted with "
    "the mixed model of refraction. Points that your layer lacks are in the result layer of heights. "
    "If the adjustment fails, your stations stay as they are, unless you allow writing it.",
    first_file(),
    more_files(),
    QgsProcessingParameterVectorLayer("STATIONS", "Stations, which are changed in place", ANY_TABLE),
    length_unit(),
    QgsProcessingParameterBoolean("ALLOW_FAILED", "Write a failed adjustment too", False, optional=True),
)
model.temporary = ("Heights",)
model.step("importobservations", {}, **FILES)
readings = ("importobservations", "OUTPUT_SIGHTS")
model.step("reduceobservations", {}, STATIONS=ALL_STATIONS, SIGHTS=readings, ALLOW_EMPTY=True)
model.step(
    "heightnetwork",
    {"OUTPUT": "Heights", "OUTPUT_SIGHTS": "Adjusted sights", "REPORT": "Report"},
    STATIONS=ALL_STATIONS,
    SIGHTS=("reduceobservations", "OUTPUT"),
    LEVELLING=SETUPS,
    ALLOW_EMPTY=True,
    REFRACTION="mixed",
)
model.step(
    "writeback",
    {},
    SOURCE=("heightnetwork", "OUTPUT"),
    TARGET="STATIONS",
    FIELDS="h_adj;sd_h",
    VERDICT=("heightnetwork", "VERDICT"),
    ALLOW_FAILED="ALLOW_FAILED",
)
model.save()

model = Model(
    "Level files to adjusted heights",
    "Imports a level's files or field books, compares the forward and back runs of each section, and adjusts "
    "the benchmarks. Without a layer of benchmarks, the heights hang on the first start height in the files.",
    first_file(),
    more_files(),
    QgsProcessingParameterFeatureSource("STATIONS", "Benchmarks", ANY_TABLE, optional=True),
    number("TOLERANCE", "Tolerance [mm √km]", 12),
    length_unit(),
)
model.step("importobservations", {}, **FILES)
results = {"OUTPUT": "Sections", "REPORT": "Report on the sections"}
model.step("levellingsections", results, STATIONS=ALL_STATIONS, LEVELLING=SETUPS, TOLERANCE="TOLERANCE")
model.step(
    "levellingnetwork",
    {"OUTPUT": "Adjusted heights", "REPORT": "Report"},
    STATIONS=("levellingsections", "OUTPUT_STATIONS"),
    LEVELLING=("levellingsections", "OUTPUT"),
    TOLERANCE="TOLERANCE",
)
model.save()

model = Model(
    "Benchmarks to orthometric heights",
    "Computes the terrain's pull along each benchmark's plumb line, and from it Niethammer's orthometric "
    "heights. "
    "The benchmarks stand in line order, with levelled heights and gravity.",
    QgsProcessingParameterFeatureSource("STATIONS", "Benchmarks", ANY_TABLE),
    QgsProcessingParameterRasterLayer("DEM", "DEM"),
    number("DENSITY", "Rock density [kg/m³]", 2670),
    number("SNAP", "Snap distance [m]", 0),
)
model.step("terraincorrection", {}, STATIONS="STATIONS", DEM="DEM", DENSITY="DENSITY", SNAP="SNAP")
results = {"OUTPUT": "Orthometric heights", "REPORT": "Report"}
model.step(
    "orthometric", results, STATIONS=("terraincorrection", "OUTPUT"), METHOD="niethammer", DENSITY="DENSITY"
)
model.save()

model = Model(
    "Stations to pre-analysis",
    "Finds the clear sights among candidate stations, and predicts the errors of the heights if all are "
    "observed both ways.",
    QgsProcessingParameterFeatureSource("STATIONS", "Candidate stations", ANY_TABLE),
    QgsProcessingParameterRasterLayer("DEM", "DEM"),
    number("MAX_DISTANCE", "Longest sight [m]", 10_000),
)
model.step(
    "sightlines", {"OUTPUT": "Sight lines"}, STATIONS="STATIONS", DEM="DEM", MAX_DISTANCE="MAX_DISTANCE"
)
results = {"OUTPUT": "Predicted errors", "REPORT": "Report"}
model.step(
    "preanalysis",
    results,
    STATIONS="STATIONS",
    SIGHTS=("sightlines", "OUTPUT"),
    DEM="DEM",
    REFRACTION="mixed",
)
model.save()
