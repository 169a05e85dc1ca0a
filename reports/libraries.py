"""The libraries that some QGIS builds lack, and how to get them. It imports none of them."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).parent.parent
LIBRARIES = ("scipy", "pyproj", "shapely", "matplotlib")


def missing(names: Iterable[str] = LIBRARIES) -> list[str]:
    """Return those of the libraries that are not installed."""

    def is_there(name: str) -> bool:
        try:
            return find_spec(name) is not None
        except (ImportError, ValueError):
            return False

    return [name for name in names if not is_there(name)]


def install_advice(names: list[str]) -> str:
    """Say how to install these libraries on this operating system."""
    packages = " ".join(names)
    if sys.platform == "win32":
        how = f"In the OSGeo4W Shell, run: python -m pip install {packages}"
    elif sys.platform == "darwin":
        how = f"In QGIS's Python console, run: import pip; pip.main(['install', '--user', *{names!r}])"
    else:
        debian = " ".join(f"python3-{name}" for name in names)
        how = (
            f"On Debian or Ubuntu, run: sudo apt install {debian} (elsewhere: "
            f"python3 -m pip install {packages})"
        )
    return f"Plumbline needs {' and '.join(names)}, which this QGIS lacks. {how}. Then restart QGIS."
