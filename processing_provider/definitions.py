"""Processing's definitions of parameters and outputs, from their declarations."""

from __future__ import annotations

from functools import singledispatch
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBand,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)
from qgis.core import QgsProcessingParameterDefinition as Definition

from ..computations.framework.dem_parameter import Band, DemList
from ..computations.framework.file_parameters import FileList, Files
from ..computations.framework.job import Parameter
from ..computations.framework.outputs import REPORT, FileOutput, GridOutput, TableOutput, ValueOutput
from ..computations.framework.parameters import Choice, Crs, File, Numeric, Switch, Text
from ..computations.framework.raster_parameter import RasterInput
from ..computations.framework.table_parameters import FieldChoice, TableInput
from ..computations.framework.water_parameters import WaterInput
from ..tables.model.shapes import Geometry
from .compat import tr

ANY_TABLE = [QgsProcessing.SourceType.TypeVector]
_SOURCE_TYPES = {
    Geometry.POINT: QgsProcessing.SourceType.TypeVectorPoint,
    Geometry.LINE: QgsProcessing.SourceType.TypeVectorLine,
    Geometry.POLYGON: QgsProcessing.SourceType.TypeVectorPolygon,
}


def parameter_definition(parameter: Parameter[Any]) -> Definition:
    """Return a parameter's definition with its help. All but the main parameters are advanced.

    Those are optional if they have a default, or the Model Designer would call an older model invalid.
    """
    definition = define(parameter)
    definition.setHelp(tr(parameter.help_text) + _codes_in_words(parameter))
    if parameter.in_dialogs is not None:
        definition.setGuiDefaultValueOverride(parameter.in_dialogs)
    if not parameter.main:
        definition.setFlags(definition.flags() | Definition.Flag.FlagAdvanced)
        if definition.defaultValue() is not None:
            definition.setFlags(definition.flags() | Definition.Flag.FlagOptional)
    return definition


def _codes_in_words(parameter: Parameter[Any]) -> str:
    """Explain a choice's codes in HTML, for those who write scripts."""
    if not isinstance(parameter, Choice):
        return ""
    return "".join(f"<br><i>{code}</i>: {tr(parameter.words_for(code))}" for code in parameter.options)


@singledispatch
def define(parameter: Parameter[Any]) -> Definition:
    """Return the kind of Processing parameter that suits a declaration."""
    raise NotImplementedError(f"{type(parameter).__name__} has no definition in Processing.")


@define.register
def _number(parameter: Numeric) -> Definition:
    types = QgsProcessingParameterNumber.Type
    kind = types.Integer if parameter.is_whole else types.Double
    is_optional = parameter.default is None
    return QgsProcessingParameterNumber(
        parameter.name,
        tr(parameter.label),
        kind,
        parameter.default,
        is_optional,
        parameter.least,
        parameter.most,
    )


@define.register
def _choice(parameter: Choice) -> Definition:
    definition = QgsProcessingParameterEnum(
        parameter.name,
        tr(parameter.label),
        list(parameter.options),
        defaultValue=parameter.default,
        usesStaticStrings=True,
    )
    words = {code: tr(parameter.words_for(code)) for code in parameter.options}
    widget = f"{__package__}.choice_widget.ChoiceInWords"
    definition.setMetadata({"widget_wrapper": {"class": widget, "words": words}})
    return definition


@define.register
def _switch(parameter: Switch) -> Definition:
    return QgsProcessingParameterBoolean(parameter.name, tr(parameter.label), parameter.default)


@define.register
def _text(parameter: Text) -> Definition:
    return QgsProcessingParameterString(parameter.name, tr(parameter.label), optional=True)


@define.register
def _crs(parameter: Crs) -> Definition:
    return QgsProcessingParameterCrs(parameter.name, tr(parameter.label), optional=True)


@define.register
def _file(parameter: File) -> Definition:
    return QgsProcessingParameterFile(parameter.name, tr(parameter.label))


@define.register
def _files(parameter: Files) -> Definition:
    return QgsProcessingParameterFile(parameter.name, tr(parameter.label), optional=True)


@define.register
def _file_list(parameter: FileList) -> Definition:
    kind = QgsProcessing.SourceType.TypeFile
    return QgsProcessingParameterMultipleLayers(parameter.name, tr(parameter.label), kind, optional=True)


@define.register
def _table(parameter: TableInput) -> Definition:
    is_optional = not parameter.is_required
    return QgsProcessingParameterFeatureSource(
        parameter.name, tr(parameter.label), ANY_TABLE, optional=is_optional
    )


@define.register
def _field(parameter: FieldChoice) -> Definition:
    label = f"{tr(parameter.table.label)}: {parameter.column.name}"
    return QgsProcessingParameterField(parameter.name, label, None, parameter.table.name, optional=True)


@define.register
def _raster(parameter: RasterInput) -> Definition:
    return QgsProcessingParameterRasterLayer(
        parameter.name, tr(parameter.label), optional=not parameter.is_required
    )


@define.register
def _dem_list(parameter: DemList) -> Definition:
    kind = QgsProcessing.SourceType.TypeRaster
    return QgsProcessingParameterMultipleLayers(parameter.name, tr(parameter.label), kind, optional=True)


@define.register
def _water(parameter: WaterInput) -> Definition:
    kinds = [_SOURCE_TYPES[Geometry.POLYGON]]
    return QgsProcessingParameterFeatureSource(parameter.name, tr(parameter.label), kinds, optional=True)


@define.register
def _band(parameter: Band) -> Definition:
    return QgsProcessingParameterBand(
        parameter.name, tr(parameter.label), None, parameter.dem_name, optional=True
    )


def sink_definition(output: TableOutput) -> Definition:
    is_optional = not output.is_main
    kind = _SOURCE_TYPES[output.geometry]
    return QgsProcessingParameterFeatureSink(
        output.name, tr(output.label), kind, None, is_optional, output.by_default
    )


def file_definition(output: FileOutput) -> Definition:
    label = tr(output.label)
    if isinstance(output, GridOutput):
        definition = QgsProcessingParameterRasterDestination(output.name, label, None, True, False)
    else:
        kinds = ";;".join(f"{suffix.upper()} (*.{suffix})" for suffix in output.suffixes)
        definition = QgsProcessingParameterFileDestination(output.name, label, kinds, None, True, False)
    definition.setHelp(tr(output.help_text))
    return definition


def report_definition() -> Definition:
    return QgsProcessingParameterFileDestination(REPORT, tr("Report"), "HTML files (*.html)", optional=True)


def value_definition(value: ValueOutput) -> QgsProcessingOutputNumber | QgsProcessingOutputString:
    kind = QgsProcessingOutputString if value.is_text else QgsProcessingOutputNumber
    return kind(value.name, tr(value.caption))
