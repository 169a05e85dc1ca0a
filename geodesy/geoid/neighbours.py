"""The lines between neighbouring stations, along which the level surface is carried."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from scipy.spatial import Delaunay, cKDTree

from ..arrays import Array
from ..positions import Positions

_FEWEST_TO_TRIANGULATE = 5
_SAME_PLACE = 0.01  # metres


@dataclass(frozen=True)
class Neighbours:
    """Lines from `start` to `end` that pass no third station (Gabriel's graph).

    The shortest of them form a tree, in which each station has a `parent`; the root is its own.
    """

    start: Array
    end: Array
    parent: Array

    @classmethod
    def of(cls, positions: Positions, root: int) -> Neighbours:
        """Join the neighbours among `positions`, all known, and root their tree at the station `root`."""
        places = positions.in_space()
        places = places - places.mean(axis=0)
        count = len(places)
        start, end = _candidates(places)
        length = np.linalg.norm(places[end] - places[start], axis=1)
        tree = minimum_spanning_tree(coo_matrix((length + _SAME_PLACE, (start, end)), shape=(count, count)))
        _, parent = breadth_first_order(tree, root, directed=False)
        parent[root] = root

        nearest, _ = cKDTree(places).query((places[start] + places[end]) / 2)
        in_tree = (parent[start] == end) | (parent[end] == start)
        kept = in_tree | (nearest > length / 2 - _SAME_PLACE)
        return cls(start[kept], end[kept], parent.astype(np.int64))


def _candidates(places: Array) -> tuple[Array, Array]:
    """Return the two ends of each side of Delaunay's triangles, each side once."""
    if len(places) < _FEWEST_TO_TRIANGULATE:
        start, end = np.triu_indices(len(places), 1)
        return start, end
    _, _, axes = np.linalg.svd(places, full_matrices=False)
    # Qhull's joggling keeps stations that coincide or lie in a line.
    corners = Delaunay(places @ axes[:2].T, qhull_options="QJ").simplices
    sides = np.stack([corners, np.roll(corners, 1, axis=1)], axis=-1).reshape(-1, 2)
    start, end = np.unique(np.sort(sides, axis=1), axis=0).T.astype(np.int64)
    return start, end
