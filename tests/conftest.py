import gc
import importlib.util
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings
from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProject
from qgis.PyQt import sip

ROOT = Path(__file__).parent.parent
_OWNERS_OF_DATA = QgsMapLayer, QgsProcessingContext, QgsProject
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")

# The checkout is the package, whatever its folder is called.
spec = importlib.util.spec_from_file_location("plumbline", ROOT / "__init__.py")
sys.modules["plumbline"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["plumbline"])


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_app, qgis_processing):
    loaded = sys.modules["plumbline"].classFactory(None)
    loaded.initProcessing()
    yield loaded
    # pytest keeps fixtures and tracebacks, and a layer in them that outlived QGIS would crash it.
    for each in gc.get_objects():
        if issubclass(type(each), _OWNERS_OF_DATA) and not sip.isdeleted(each) and sip.ispyowned(each):
            sip.delete(each)
