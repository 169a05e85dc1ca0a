"""A plugin of pytest for scripts/test-windows. It does without the functions that wine 8 lacks."""

import _winapi
from typing import Any

import numpy as np
import pytest

# The tests that would crash wine, with the reason. pytest's summary lists them as skipped.
_LEFT_OUT = {
    "test_a_zipped_tile_and_a_grid_in_degrees_open[no-crs/gmt.grd]": (
        "the netCDF driver starts HDF5, which calls feholdexcept, and wine 8 lacks that"
    ),
}
_exp = np.exp


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    for test in items:
        if reason := _LEFT_OUT.get(test.name):
            test.add_marker(pytest.mark.skip(reason=f"Left out under wine: {test.name}, since {reason}"))


def _exp_without_cexp(values: Any, *arguments: Any, **options: Any) -> Any:
    if not np.iscomplexobj(values):
        return _exp(values, *arguments, **options)
    return _exp(np.real(values)) * (np.cos(np.imag(values)) + 1j * np.sin(np.imag(values)))


np.exp = _exp_without_cexp
del _winapi.CopyFile2  # shutil then copies the bytes itself
