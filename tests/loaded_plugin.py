"""Loads Plumbline into the QGIS that pytest-qgis has started."""

import gc
import sys

import pytest
from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProject
from qgis.PyQt import sip

_OWNERS_OF_DATA = QgsMapLayer, QgsProcessingContext, QgsProject


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_app, qgis_processing):
    loaded = sys.modules["plumbline"].classFactory(None)
    loaded.initProcessing()
    yield loaded
    # pytest keeps fixtures and tracebacks, and a layer in them that outlived QGIS would crash it.
    gc.unfreeze()
    for each in gc.get_objects():
        if issubclass(type(each), _OWNERS_OF_DATA) and not sip.isdeleted(each) and sip.ispyowned(each):
            sip.delete(each)
