"""The elimination of leaves gives what a dense matrix gives."""

import numpy as np
import pytest
from scipy import sparse

from plumbline.geodesy.adjustment import leaves
from plumbline.geodesy.adjustment.cholesky import Factor, Pattern
from plumbline.geodesy.progress import SILENT


@pytest.fixture(autouse=True)
def few_leaves_pay(monkeypatch):
    monkeypatch.setattr(leaves, "_LEAST_LEAVES", 2)


def factored(matrix):
    rows, columns = np.nonzero(np.triu((matrix != 0) | np.eye(len(matrix), dtype=bool)))
    pattern = Pattern(len(matrix), rows, columns)
    assert len(pattern.leaves) > 1
    return rows, columns, Factor(pattern, matrix[rows, columns], SILENT)


@pytest.mark.parametrize("seed", range(5))
def test_solutions_the_inverse_and_the_determinant(seed):
    design = sparse.random(150, 120, 0.02, random_state=seed).toarray()
    matrix = design.T @ design + 0.1 * np.eye(120)
    rows, columns, factor = factored(matrix)
    right = np.random.default_rng(seed).normal(size=(120, 3))
    assert factor.solve(right) == pytest.approx(np.linalg.solve(matrix, right))
    assert factor.solve(right[:, 0]) == pytest.approx(np.linalg.solve(matrix, right[:, 0]))
    assert factor.inverse() == pytest.approx(np.linalg.inv(matrix)[rows, columns])
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1])


def test_chains_without_a_datum_and_lone_unknowns_are_undetermined():
    """Of ten chains with eight points, only the first is held. Three more points have no observation."""
    start = np.array([point for point in range(80) if point % 8 < 7])
    design = np.vstack([np.eye(83)[start + 1] - np.eye(83)[start], np.eye(83)[0]])
    *_, factor = factored(design.T @ design)
    assert len(factor.pinned) == 12
    assert np.flatnonzero(~factor.undetermined()).tolist() == list(range(8))
