"""Columns of text as numpy strings, worked on without a Python object for each cell."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...fieldfiles.text.values import is_blank, parse_id, parse_number, tidy
from ...geodesy.arrays import Array, number_keys
from .fields import Field

_SAMPLE = 500


def code_points(texts: Array) -> Array:
    """[cells, characters], with zeros after each text's end."""
    width = max(texts.dtype.itemsize // 4, 1)
    return np.ascontiguousarray(texts, dtype=f"U{width}").view(np.uint32).reshape(len(texts), width)


def containing(texts: Array, characters: str) -> Array:
    codes = code_points(texts)
    return np.logical_or.reduce([codes == ord(each) for each in characters]).any(axis=1)


def distinct(values: Array) -> tuple[list, Array]:
    """The different values, and which of them each cell has."""
    if values.dtype == object:
        number, found = number_keys(values.tolist())
        return found, number
    unique, number = np.unique(values, return_inverse=True)
    return list(unique.tolist()), number


def mended(texts: Array, cells: Array, mend: Callable[[str], str]) -> Array:
    """With `mend` applied to the few `cells` that may need it."""
    if not cells.any():
        return texts
    found, number = distinct(texts[cells])
    new = np.array([mend(text) for text in found], dtype=str)
    result = texts.astype(np.result_type(texts, new))
    result[cells] = new[number]
    return result


def untidy(texts: Array) -> Array:
    """The cells that have space at an end, or any character beyond ASCII."""
    codes = code_points(texts)
    length = np.count_nonzero(codes, axis=1)
    last = codes[np.arange(len(codes)), np.maximum(length - 1, 0)]
    has_spaces = (length > 0) & ((codes[:, 0] <= ord(" ")) | (last <= ord(" ")))
    return has_spaces | (codes > 127).any(axis=1)


def as_text(field: Field) -> Array:
    """Tidy text, and "" where the field is empty."""
    texts = np.where(field.empty, "", field.values.astype(str))
    return mended(texts, untidy(texts), tidy)


def as_ids(field: Field) -> Array:
    """007 stays 007, while 1.0 is 1."""
    texts = as_text(field)
    return mended(texts, containing(texts, ".,"), parse_id)


def as_numbers(field: Field) -> Array | None:
    """The first cells as numbers, if they are that and not all empty; for a look at an unknown column."""
    sample = field.take(np.flatnonzero(~field.empty)[:_SAMPLE])
    try:
        texts = [] if sample.is_numeric else as_text(sample).tolist()
        numbers = [parse_number(text, set()) for text in texts if not is_blank(text)]
    except ValueError:
        return None
    found = sample.numbers() if sample.is_numeric else np.array(numbers)
    return found if len(found) else None
