"""The libraries that some QGIS builds lack or have too old, and how to get them. It imports none of them."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable
from importlib.metadata import distributions
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).parent.parent
LEAST_VERSIONS = {"numpy": "1.20", "scipy": "1.5", "pyproj": "3.1", "shapely": "1.7", "matplotlib": "3.3"}
LIBRARIES = tuple(LEAST_VERSIONS)


def _is_installed(name: str) -> bool:
    try:
        return find_spec(name) is not None
    except (ImportError, ValueError):
        return False


def _release(version: str) -> tuple[int, ...]:
    """Return a version's first two numbers, as (1, 20) for '1.20.1rc1', or () if it has none."""
    match = re.match(r"(\d+)\.(\d+)", version)
    return tuple(map(int, match.groups())) if match else ()


def _version(name: str) -> str:
    """Return the version of the library that an import would give, or "" if that cannot be told."""
    if name in sys.modules:
        return str(getattr(sys.modules[name], "__version__", ""))
    spec = find_spec(name) if _is_installed(name) else None
    if spec is None or spec.origin is None:
        return ""
    # An installer may leave the record of an earlier version beside the present one.
    records = distributions(name=name, path=[str(Path(spec.origin).parent.parent)])
    return max((record.version or "" for record in records), key=_release, default="")


def too_old(names: Iterable[str] = LIBRARIES) -> list[str]:
    """Return those of the libraries that are installed, but older than Plumbline needs."""
    return [name for name in names if () < _release(_version(name)) < _release(LEAST_VERSIONS.get(name, ""))]


def missing(names: Iterable[str] = LIBRARIES) -> list[str]:
    """Return those of the libraries that are not installed, or too old."""
    return [name for name in names if not _is_installed(name) or too_old([name])]


def install_advice(names: list[str]) -> str:
    """Say how to install these libraries on this operating system, or to replace those that are too old."""
    old = too_old(names)
    needed = [
        f"{name} {LEAST_VERSIONS[name]} or later (in place of {_version(name)})" if name in old else name
        for name in names
    ]
    arguments = ["--upgrade", *names] if old else names
    pip = f"-m pip install {' '.join(arguments)}"
    if sys.platform == "win32":
        how = f"In the OSGeo4W Shell, run: python {pip}"
    elif sys.platform == "darwin":
        how = f"In QGIS's Python console, run: import pip; pip.main({['install', '--user', *arguments]!r})"
    else:
        debian = " ".join(f"python3-{name}" for name in names)
        other = "if that brings nothing newer, or elsewhere" if old else "elsewhere"
        how = f"On Debian or Ubuntu, run: sudo apt install {debian} ({other}: python3 {pip})"
    return f"Plumbline needs {' and '.join(needed)}, which this QGIS lacks. {how}. Then restart QGIS."
