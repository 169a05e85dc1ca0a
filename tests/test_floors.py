"""Imports run down the floors, and never in a circle."""

import ast
from graphlib import TopologicalSorter

import pytest

from builders import ROOT

FLOORS = ("geodesy", "fieldfiles", "tables", "reports", "computations", "processing_provider", "plugin")
WITH_QGIS = ("processing_provider", "plugin")


def name_of(path):
    return tuple(part for part in path.relative_to(ROOT).with_suffix("").parts if part != "__init__")


PATHS = {name_of(path): path for floor in FLOORS for path in (ROOT / floor).rglob("*.py")}


def imports_of(path):
    """Those within functions and those for type checkers too. A library's name starts with ""."""
    package = path.parent.relative_to(ROOT).parts
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (("", *each.name.split(".")) for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ("",)
            module = (*base, *(node.module.split(".") if node.module else ()))
            yield from (
                (*module, each.name) if (*module, each.name) in PATHS else module for each in node.names
            )


IMPORTS = {name: set(imports_of(path)) for name, path in PATHS.items()}


@pytest.mark.parametrize("floor", FLOORS)
def test_a_floor_imports_only_from_below(floor):
    forbidden = {(each,) for each in (*FLOORS[FLOORS.index(floor) + 1 :], "released")} | {("", "plumbline")}
    if floor not in WITH_QGIS:
        forbidden |= {("", each) for each in ("qgis", "PyQt5", "PyQt6", "processing")}
    found = [(name, each) for name in PATHS if name[0] == floor for each in IMPORTS[name]]
    assert len(found) > 20
    assert not [(name, each) for name, each in found if each[:1] in forbidden or each[:2] in forbidden]


def test_no_modules_import_each_other():
    order = list(TopologicalSorter(IMPORTS).static_order())  # which raises an error that names any circle
    assert order.index(("geodesy", "errors")) < order.index(("plugin", "dock"))


def test_no_folders_import_each_other_side_by_side():
    def folder(name):
        return PATHS[name].parent.relative_to(ROOT).parts

    graph = {}
    for name, imported in IMPORTS.items():
        others = {folder(each) for each in imported if each in PATHS}
        graph.setdefault(folder(name), set()).update(
            each for each in others if len(each) == len(folder(name)) and each != folder(name)
        )
    assert len(list(TopologicalSorter(graph).static_order())) > len(FLOORS)
