"""Many polygons of one build as well-known binary, without a loop over them."""

from __future__ import annotations

import struct
from collections.abc import Sequence

import numpy as np

from ...geodesy.arrays import Array
from .shapes import Geometry

_LITTLE_ENDIAN = 1


def polygon_wkb(boundaries: Sequence[Array]) -> Array:
    """Encode polygons as an array [...] of well-known binary.

    `boundaries` are the closed outlines and then the holes, each as [..., corners, (x, y)].
    """
    *shape, _, _ = boundaries[0].shape

    def repeated(header: bytes) -> Array:
        return np.broadcast_to(np.frombuffer(header, np.uint8), (*shape, len(header)))

    parts = [repeated(struct.pack("<BII", _LITTLE_ENDIAN, Geometry.POLYGON, len(boundaries)))]
    for boundary in boundaries:
        *_, corners, _ = boundary.shape
        parts.append(repeated(struct.pack("<I", corners)))
        parts.append(np.ascontiguousarray(boundary, "<f8").reshape(*shape, -1).view(np.uint8))
    records = np.ascontiguousarray(np.concatenate(parts, axis=-1))
    return records.view(f"V{records.shape[-1]}").reshape(shape).astype(object)
