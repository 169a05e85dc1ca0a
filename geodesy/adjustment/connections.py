"""How observations connect the stations of a network: its parts, and what a second route checks.

Stations are numbered from 0, and each observation leads from the station `start` to the station `end`.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ..arrays import Array


def _graph(start: Array, end: Array, count: int) -> coo_matrix:
    return coo_matrix((np.ones(len(start)), (start, end)), shape=(count, count))


def parts_of(start: Array, end: Array, count: int) -> Array:
    """Return a number for each of the `count` stations, the same for those that observations connect."""
    _, part = connected_components(_graph(start, end, count), directed=False)
    return part


def loop_count(start: Array, end: Array, is_datum: Array) -> int:
    """Return the number of independent loops. A way from one station of the datum to another is one too."""
    ground = len(is_datum)  # all stations of the datum become this one
    node = np.where(is_datum, ground, np.arange(ground))
    parts = len(np.unique(parts_of(node[start], node[end], ground + 1)))
    return len(start) - (ground + 1 - parts)


def needed_to_connect(start: Array, end: Array, part: Array) -> Array:
    """Return which observations join two of the stations' parts that no earlier one has joined."""
    leader = list(range(int(part.max()) + 1))

    def leader_of(member: int) -> int:
        while leader[member] != member:
            leader[member] = leader[leader[member]]
            member = leader[member]
        return member

    is_needed = np.zeros(len(start), dtype=bool)
    for row, (first, second) in enumerate(zip(part[start].tolist(), part[end].tolist())):
        first = leader_of(first)
        second = leader_of(second)
        if first != second:
            leader[second] = first
            is_needed[row] = True
    return is_needed


def checked_stations(start: Array, end: Array, is_datum: Array) -> Array:
    """Return which stations have two routes to the datum that share no observation.

    No single wrong observation can then change their height unseen. A station of the datum counts as checked
    if such a second route runs through it.
    """
    ground = len(is_datum)  # all stations of the datum become this one
    node = np.where(is_datum, ground, np.arange(ground))
    first, second = node[start], node[end]
    order, parent = breadth_first_order(_graph(first, second, ground + 1).tocsr(), ground, directed=False)

    child = np.where(parent[second] == first, second, np.where(parent[first] == second, first, -1))
    _, first_to_child = np.unique(child, return_index=True)
    is_in_tree = np.zeros(len(start), dtype=bool)
    is_in_tree[first_to_child] = child[first_to_child] >= 0

    # Each observation off the tree marks its two ends, and the marks cancel where its loop closes.
    mark = np.random.default_rng(0).integers(1, 2**62, len(start), dtype=np.int64)
    marks_below = np.zeros(ground + 1, dtype=np.int64)
    for ends in (first, second):
        np.bitwise_xor.at(marks_below, ends[~is_in_tree], mark[~is_in_tree])
    open_loops = marks_below.tolist()
    parents = parent.tolist()
    for station in order[:0:-1].tolist():
        open_loops[parents[station]] ^= open_loops[station]

    has_two_routes = [False] * ground + [True]
    for station in order[1:].tolist():
        has_two_routes[station] = has_two_routes[parents[station]] and open_loops[station] != 0
    is_checked = np.array(has_two_routes)
    is_in_loop = is_checked[first] & is_checked[second]
    return np.bincount(np.r_[start[is_in_loop], end[is_in_loop]], minlength=ground) > 0
