"""Columns of text as numpy strings, worked on without a Python object for each cell."""

from __future__ import annotations

from collections.abc import Callable, Sized

import numpy as np

from ...fieldfiles.text.values import is_blank, parse_id, parse_number, tidy
from ...geodesy.arrays import Array, number_keys
from .fields import Field

_SAMPLE = 500


def code_points(texts: Array) -> Array:
    """Return the texts' Unicode numbers as [cells, characters], with zeros after each text's end."""
    width = max(texts.dtype.itemsize // 4, 1)
    return np.ascontiguousarray(texts, dtype=f"U{width}").view(np.uint32).reshape(len(texts), width)


def containing(texts: Array, characters: str) -> Array:
    """Return a mask of the texts that contain any of the `characters`."""
    codes = code_points(texts)
    return np.logical_or.reduce([codes == ord(character) for character in characters]).any(axis=1)


def distinct(values: Array) -> tuple[list, Array]:
    """Return the different values, and for each cell the index of its value among them."""
    if values.dtype == object:
        number, different = number_keys(values.tolist())
        return different, number
    unique, number = np.unique(values, return_inverse=True)
    return list(unique.tolist()), number


def mended(texts: Array, cells: Array, mend: Callable[[str], str]) -> Array:
    """Return the texts with `mend` applied to those in the mask `cells`, once for each different text."""
    if not cells.any():
        return texts
    different, number = distinct(texts[cells])
    new = np.array([mend(text) for text in different], dtype=str)
    result = texts.astype(np.result_type(texts, new))
    result[cells] = new[number]
    return result


def untidy(texts: Array) -> Array:
    """Return a mask of the texts that have space at an end, or any character beyond ASCII."""
    codes = code_points(texts)
    length = np.count_nonzero(codes, axis=1)
    last = codes[np.arange(len(codes)), np.maximum(length - 1, 0)]
    has_spaces = (length > 0) & ((codes[:, 0] <= ord(" ")) | (last <= ord(" ")))
    return has_spaces | (codes > 127).any(axis=1)


def cell_text(cell: object) -> str:
    """Return any cell as text. Of a photo or a list, that says only what it is."""
    return "(a list or binary data)" if isinstance(cell, Sized) and not isinstance(cell, str) else str(cell)


def as_text(field: Field) -> Array:
    """Return a field's cells as tidy text, with "" where a cell is empty."""
    values = field.values
    if field.kind is object:
        values = np.array([cell_text(cell) for cell in values.tolist()], dtype=str)
    texts = np.where(field.empty, "", values.astype(str))
    return mended(texts, untidy(texts), tidy)


def as_ids(field: Field) -> Array:
    """Return a field's cells as ids: 007 stays 007, while 1.0 becomes 1."""
    texts = as_text(field)
    return mended(texts, containing(texts, ".,"), parse_id)


def sampled_numbers(field: Field) -> Array | None:
    """Return a sample of a field's values as numbers, to judge what an unknown column holds.

    The sample is spread over the whole column, and does not match its rows. Return None if it has anything
    but numbers, or if the field is empty.
    """
    filled = np.flatnonzero(~field.empty)
    places = np.linspace(0, len(filled) - 1, min(len(filled), _SAMPLE)).round().astype(np.int64)
    sample = field.take(filled[places])
    try:
        texts = [] if sample.is_numeric else as_text(sample).tolist()
        numbers = [parse_number(text, set()) for text in texts if not is_blank(text)]
    except ValueError:
        return None
    values = sample.numbers() if sample.is_numeric else np.array(numbers)
    return values if len(values) else None
