"""Every algorithm as a Python function, with the toolbox's parameters in lower case and all its checks.

No QGIS is needed. Bad input raises `InputError`. `help(heightnetwork)` lists that function's parameters.
"""

from ..geodesy.errors import InputError
from ..reports.libraries import ROOT as _ROOT
from ..tables.model.findings import Finding, Severity
from ..tables.model.table import Table
from .framework.functions import PlumblineWarning
from .framework.functions import function_of as _function_of
from .framework.result import Result
from .registry import CATALOGUE as _CATALOGUE
from .registry import COMPUTATIONS as _COMPUTATIONS

EXAMPLES = _ROOT / "examples"

# Editors and type checkers read these functions in __init__.pyi, which scripts/docs writes.
for _name, _computation in _COMPUTATIONS.items():
    globals()[_name] = _function_of(_computation, _CATALOGUE)

__all__ = ["EXAMPLES", "Finding", "InputError", "PlumblineWarning", "Result", "Severity", "Table"]
__all__ += list(_COMPUTATIONS)
