import gc
import importlib.util
import os
import sys
from pathlib import Path

from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

# The checkout is the package, whatever its folder is called.
spec = importlib.util.spec_from_file_location("plumbline", ROOT / "__init__.py")
sys.modules["plumbline"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["plumbline"])


def pytest_configure(config):
    """With pytest-qgis turned off, as by scripts/test-quick, importing QGIS or Qt fails."""
    config.addinivalue_line("filterwarnings", "ignore::plumbline.computations.PlumblineWarning")
    config.pluginmanager.import_plugin("scheduling")
    if config.pluginmanager.has_plugin("pytest_qgis"):
        config.pluginmanager.import_plugin("loaded_plugin")
    else:
        sys.modules.update(dict.fromkeys(["qgis", "PyQt5", "PyQt6"]))


def pytest_collection_finish():
    """Spare the garbage collector from going through all modules and tests again and again."""
    gc.freeze()
