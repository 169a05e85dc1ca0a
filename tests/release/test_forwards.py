"""A released name that has moved is still the same object under its old import."""

import pickle
import sys
from importlib import import_module

import pytest

from plumbline.computations import Finding, Severity, Table
from plumbline.fieldfiles.instruments import read_survey
from plumbline.released.forwards import FORWARDS


@pytest.mark.parametrize("module", FORWARDS)
def test_a_name_that_never_was_is_an_ordinary_error(module):
    with pytest.raises(AttributeError, match=f"{module}' has no attribute 'nothing'"):
        _ = import_module(f"plumbline.{module}").nothing


def test_unloading_imports_nothing(monkeypatch):
    """QGIS asks each module for this name while it goes through the set of the imported ones."""
    means = import_module("plumbline.geodesy.means")
    monkeypatch.delitem(sys.modules, "plumbline.released.functions", raising=False)
    assert not hasattr(means, "qCleanupResources")
    assert "plumbline.released.functions" not in sys.modules


def test_every_form_of_import_gives_todays_object():
    names = {}
    exec("from plumbline.geodesy.formats.instruments import *", names)
    exec("from plumbline.geodesy.formats import instruments", names)
    exec("import plumbline.tables.table", names)
    assert names["read_survey"] is names["instruments"].read_survey is read_survey
    assert names["plumbline"].tables.table.Table is Table


def test_a_finding_that_a_release_pickled_is_read():
    stored = pickle.dumps(Finding(Severity.WARNING, "Sights", "a text"), protocol=0)
    released = stored.replace(b"plumbline.tables.model.findings", b"plumbline.tables.findings")
    assert released != stored and str(pickle.loads(released)) == "Sights: a text."
