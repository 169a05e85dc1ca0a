"""A plugin of pytest for scripts/test-windows. Wine's C library lacks cexp, so numpy does without it."""

from typing import Any

import numpy as np

_exp = np.exp


def _exp_without_cexp(values: Any, *arguments: Any, **options: Any) -> Any:
    if not np.iscomplexobj(values):
        return _exp(values, *arguments, **options)
    return _exp(np.real(values)) * (np.cos(np.imag(values)) + 1j * np.sin(np.imag(values)))


np.exp = _exp_without_cexp
