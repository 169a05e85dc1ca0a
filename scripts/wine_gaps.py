"""A plugin of pytest for scripts/test-windows. It does without two functions that wine 8 lacks."""

import _winapi
from typing import Any

import numpy as np

_exp = np.exp


def _exp_without_cexp(values: Any, *arguments: Any, **options: Any) -> Any:
    if not np.iscomplexobj(values):
        return _exp(values, *arguments, **options)
    return _exp(np.real(values)) * (np.cos(np.imag(values)) + 1j * np.sin(np.imag(values)))


np.exp = _exp_without_cexp
del _winapi.CopyFile2  # shutil then copies the bytes itself
