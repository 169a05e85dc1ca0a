"""What a script or model can see of Plumbline, as plain data. It uses nothing but the public interface."""

import dataclasses
import inspect
import pkgutil
import re
from enum import Enum
from importlib import import_module

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsVectorLayer,
    QgsWkbTypes,
)

from support import Feedback, rows_of, run

SAMPLED_ROWS = 9
_PARAMETER_FACTS = ("options", "minimum", "maximum", "parentLayerParameterName", "createByDefault")


def algorithms():
    return QgsApplication.processingRegistry().providerById("plumbline").algorithms()


def _parameter(definition):
    facts = {
        "type": definition.type(),
        "default": definition.defaultValue(),
        "optional": bool(definition.flags() & definition.Flag.FlagOptional),
    }
    facts |= {name: getattr(definition, name)() for name in _PARAMETER_FACTS if hasattr(definition, name)}
    return facts


def interface(algorithm):
    return {
        "parameters": {each.name(): _parameter(each) for each in algorithm.parameterDefinitions()},
        "outputs": {each.name(): each.type() for each in algorithm.outputDefinitions()},
    }


def _rounded(value):
    return float(f"{value:.11g}") if isinstance(value, float) else value


def _place(geometry):
    if geometry.isEmpty():
        return None
    box = geometry.boundingBox()
    return [_rounded(each) for each in (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())]


def _layer(layer, rows):
    """Some rows in full, and for the others each numeric column's sum of sizes."""
    sample = [rows[row] for row in np.unique(np.linspace(0, len(rows) - 1, SAMPLED_ROWS).astype(int)) if rows]
    fields = {}
    for field in layer.fields():
        name = field.name()
        fields[name] = {"sample": [_rounded(row[name]) for row in sample]}
        fields[name]["filled"] = sum(row[name] is not None for row in rows)
        if field.isNumeric():
            fields[name]["sum"] = _rounded(sum(abs(row[name] or 0) for row in rows))
    return {
        "rows": len(rows),
        "geometry": QgsWkbTypes.displayString(layer.wkbType()),
        "crs": layer.crs().authid(),
        "places": [_place(row["geometry"]) for row in sample],
        "fields": fields,
    }


def results(title, parameters):
    name = title.split()[0]
    algorithm = QgsApplication.processingRegistry().algorithmById(f"plumbline:{name}")
    sinks = [each.name() for each in algorithm.destinationParameterDefinitions() if each.type() == "sink"]
    done = run(name, **parameters, **dict.fromkeys(sinks, "memory:"))
    return {
        "values": {key: _rounded(value) for key, value in done.results.items() if key not in sinks},
        "layers": {key: _layer(done.layer(key), done.rows(key)) for key in sinks if key in done.results},
    }


def model_results(path, parameters):
    """A layer among the parameters is described too, since the model may write to it."""
    model, context = QgsProcessingModelAlgorithm(), QgsProcessingContext()
    assert model.fromFile(str(path))
    sinks = [each.name() for each in model.destinationParameterDefinitions() if each.type() == "sink"]
    found, succeeded = model.run(parameters | dict.fromkeys(sinks, "memory:"), context, Feedback(), {}, False)
    assert succeeded
    layers = {key: context.getMapLayer(found[key]) for key in sinks}
    layers |= {key: value for key, value in parameters.items() if isinstance(value, QgsVectorLayer)}
    return {"values": {}, "layers": {key: _layer(layer, rows_of(layer)) for key, layer in layers.items()}}


def _default(value):
    """Other defaults are objects, of which only the presence is recorded."""
    return value if value is None or isinstance(value, (bool, int, str)) else type(value).__name__


def signature(function):
    """Each parameter's name and, if it has one, its default."""
    found = []
    for each in inspect.signature(function).parameters.values():
        default = repr(each.default) if isinstance(each.default, float) else _default(each.default)
        found.append([each.name] if each.default is each.empty else [each.name, default])
    return found


def _members(owner, describe=signature):
    found = {each.name: None for each in dataclasses.fields(owner)} if dataclasses.is_dataclass(owner) else {}
    for name, member in vars(owner).items():
        if name in ("__init__", "__getitem__") or not name.startswith("_"):
            is_method = isinstance(member, (classmethod, staticmethod)) or inspect.isfunction(member)
            found[name] = describe(getattr(owner, name)) if is_method else None
    return found


def python_names():
    """Every name without an underscore that a module of geodesy defines, with its signature if it has one."""
    package, found = import_module("plumbline.geodesy"), {}
    for module_info in pkgutil.walk_packages(package.__path__, "plumbline.geodesy."):
        module = import_module(module_info.name)
        for name, value in vars(module).items():
            path = f"{module_info.name}:{name}"
            is_own = getattr(value, "__module__", None) == module_info.name
            if name.startswith("_") or not (is_own or name.isupper()):
                continue
            if inspect.isclass(value):
                found[path] = None
                found |= {f"{path}.{member}": each for member, each in _members(value).items()}
            else:
                found[path] = signature(value) if inspect.isfunction(inspect.unwrap(value)) else None
    return found


def call_forms(function):
    """Return a function's parameters by position, those by keyword only, and their defaults."""
    parameters = inspect.signature(function).parameters.values()
    defaults = {
        parameter.name: parameter.default
        for parameter in parameters
        if parameter.default is not parameter.empty
    }
    return {
        "positional": [
            parameter.name for parameter in parameters if parameter.kind <= parameter.POSITIONAL_OR_KEYWORD
        ],
        "keywords": [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY],
        "defaults": {
            name: value if isinstance(value, float) else _default(value) for name, value in defaults.items()
        },
    }


def _described(path, value):
    """Describe a name and, for a class, its members. An enum's members have their values."""
    if not inspect.isclass(value):
        return {path: call_forms(value) if callable(value) else None}
    if issubclass(value, Enum):
        members = {member.name: {"value": member.value} for member in value}
    else:
        members = _members(value, call_forms)
    return {path: None} | {f"{path}.{name}": member for name, member in members.items()}


def _classes_of(function):
    """Return the classes of Plumbline that a function takes or returns."""
    function = inspect.unwrap(function)
    words = re.findall(r"\w+", " ".join(map(str, function.__annotations__.values())))
    named = [function.__globals__.get(word) for word in words]
    return [value for value in named if inspect.isclass(value) and value.__module__.startswith("plumbline.")]


def offered_names(manual):
    """Describe what `plumbline.computations` exports and what the text of docs/python.md lists."""
    computations, found = import_module("plumbline.computations"), {}
    for name in computations.__all__:
        found[f"plumbline.computations:{name}"] = None
        if inspect.isfunction(getattr(computations, name)):
            found |= _described(f"plumbline.computations:{name}", getattr(computations, name))
    classes, listed = [computations.Table, computations.Finding, computations.Severity], []
    for module, names in re.findall(
        r"^\| `([\w.]+)` \| (.*) \|$", manual.partition("## The formulas")[2], re.MULTILINE
    ):
        for name in re.findall(r"\w+", names):
            path = f"plumbline.geodesy.{module}:{name}"
            found |= _described(path, resolve(path))
            listed.append(resolve(path))
            if not inspect.isclass(resolve(path)):
                classes += _classes_of(resolve(path))
    for held in classes:
        if held not in listed:
            found |= _described(f"{held.__module__}:{held.__name__}", held)
    return found


def call(title, parameters):
    """Run a pinned run as a Python function."""
    function = getattr(import_module("plumbline.computations"), title.split()[0])
    return function(**{name.lower(): value for name, value in parameters.items()})


def attributes(result):
    """Return the type's name of each attribute that a function's result lists; None where it has no value."""
    values = {name: getattr(result, name) for name in dir(result)}
    return {name: None if value is None else type(value).__name__ for name, value in values.items()}


def resolve(path):
    """Return what a recorded path names today. It raises AttributeError if that is gone."""
    module, _, names = path.partition(":")
    found = import_module(module)
    for name in names.split("."):
        fields = getattr(found, "__dataclass_fields__", {})
        found = fields[name].default if name in fields else getattr(found, name)
    return found
