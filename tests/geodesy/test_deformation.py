"""The comparison of epochs, against a forward simulation, dense algebra and an exhaustive search."""

from itertools import combinations

import numpy as np
import pytest
from monitoring import Site

from plumbline.geodesy.adjustment.heights import Differences, HeightNetwork, adjust_heights
from plumbline.geodesy.deformation.congruence import find_stable
from plumbline.geodesy.deformation.epoch import Epoch, least_datum
from plumbline.geodesy.deformation.movements import compare

MM = 0.001


def levelled(site, movement=0.0, noise=0.0, without=()):
    kept = ~np.isin(site.start, without) & ~np.isin(site.end, without)
    lines = Differences(site.start[kept], site.end[kept], site.rise(movement, noise)[kept], site.sd[kept])
    network = HeightNetwork(site.ids, least_datum(lines.start, lines.end, len(site.ids)), levelling=lines)
    _, adjustment = adjust_heights(network)
    return Epoch.of_network(network, adjustment.solution, np.arange(len(site.ids)))


def bare(heights, sd=MM, part=None):
    return Epoch.of_heights(np.array(heights, dtype=float), np.full(len(heights), sd), part)


def test_a_sunk_reference_is_dropped_and_the_errors_are_those_of_dense_algebra():
    site = Site(np.random.default_rng(1))
    sunk, *held = site.references
    movement = np.zeros(20)
    movement[[sunk, site.others[3]]] = -8 * MM, 5 * MM
    found = compare([levelled(site), levelled(site, movement)], site.is_reference)
    assert np.flatnonzero(found.is_stable[1]).tolist() == held
    assert found.change.value[1] == pytest.approx(movement, abs=1e-9)
    assert found.change.sd[1] == pytest.approx(np.sqrt(2 * site.covariance(held).diagonal()))
    assert np.array_equal(found.moved[1], movement != 0)


def test_errors_match_the_scatter_when_marks_and_references_come_and_go():
    """The first reference is lost and the second comes late, so the last epoch is tied through another."""
    rng = np.random.default_rng(2)
    site = Site(rng, 4, 3, references=3)
    lost, late, _ = site.references
    absent = ([late, site.others[0]], [site.others[1]], [lost], [lost, site.references[2]])
    exact = [levelled(site, without=marks) for marks in absent]
    roots = []
    for epoch in exact:
        variances, axes = np.linalg.eigh(epoch.covariance_times(np.eye(12)))
        roots.append(axes * np.sqrt(np.maximum(variances, 0)))
    years = np.array([0.0, 1, 3, 4])

    def figures(epochs):
        found = compare(epochs, site.is_reference, years, significance=1e-9)
        parts = (found.change, found.step, found.rate)
        return np.hstack([part.value.ravel() for part in parts]), np.hstack(
            [part.sd.ravel() for part in parts]
        )

    # The results are linear in the heights, so each independent error in turn gives the exact scatter.
    values, stated = figures(exact)
    squares = np.zeros(len(values))
    for number, root in enumerate(roots):
        for push in root.T:
            pushed = Epoch(**{**vars(exact[number]), "height": exact[number].height + push})
            squares += (figures([*exact[:number], pushed, *exact[number + 1 :]])[0] - values) ** 2
    assert np.isfinite(stated).sum() > 60
    assert stated == pytest.approx(np.sqrt(squares), rel=1e-3, abs=2e-6, nan_ok=True)


def test_a_rate_has_the_error_of_a_straight_line_through_independent_heights():
    years = np.array([2000.0, 2001, 2003, 2007])
    epochs = [bare([10 + year, 20 + year - 2 * MM * year, 5 + year + 0.02 * (year > 2002)]) for year in years]
    found = compare(epochs, np.array([True, False, False]), years)
    assert found.rate.value[1] == pytest.approx(-2 * MM)
    assert found.rate.sd[1] == pytest.approx(
        np.sqrt(2) * MM / np.sqrt(np.sum((years - years.mean()) ** 2)), 1e-4
    )
    assert found.is_unsteady.tolist() == [False, False, True]
    assert found.step.value[1:, 1] == pytest.approx(-2 * MM * np.diff(years))
    assert np.isnan(compare(epochs[:2], None, years[:2]).rate.value).all()


def test_a_part_without_a_reference_has_no_change_until_it_is_connected():
    apart = np.array([0, 0, 1, 1])
    epochs = [bare([0, 1, 50, 51], part=apart), bare([5, 6, 7, 8]), bare([0, 1, 2, 2.9])]
    found = compare(epochs, np.array([True, False, False, False]))
    assert np.isnan(found.change.value[1, 2:]).all()
    assert found.base.tolist() == [0, 0, 1, 1]
    assert found.change.value[2] == pytest.approx([0, 0, 0, -0.1])


def test_sets_that_fit_equally_are_rivals_and_the_higher_one_is_taken():
    found = find_stable(np.array([-20, -20, 0, 0, 40]) * MM, MM**2 * np.eye(5), 3)
    assert found.stable.tolist() == [False, False, True, True, False]
    assert [rival.tolist() for rival in found.rivals] == [[True, True, False, False, False]]
    assert not find_stable(np.array([-20, -20, 0, 0, 0]) * MM, MM**2 * np.eye(5), 3).rivals


def test_references_may_disagree_as_a_whole_though_none_stands_out():
    assert not find_stable(np.tile([2.2, -2.2], 6) * MM, MM**2 * np.eye(12), 3).fits
    assert find_stable(np.tile([1.0, -1.0], 6) * MM, MM**2 * np.eye(12), 3).fits


def test_the_search_finds_the_set_that_trying_all_finds():
    rng = np.random.default_rng(3)
    subsets = [list(marks) for size in range(1, 7) for marks in combinations(range(6), size)]
    for _ in range(40):
        site = Site(rng)
        covariance = 2 * site.covariance(site.others[:1])[np.ix_(site.references, site.references)]
        change = rng.multivariate_normal(np.zeros(6), covariance) + rng.normal(0, 4 * MM, 6) * (
            rng.random(6) < 0.5
        )

        def cost(marks, change=change, covariance=covariance):
            contrasts = np.eye(6)[marks[1:]] - np.eye(6)[marks[0]]
            misfit = contrasts @ change
            return misfit @ np.linalg.solve(contrasts @ covariance @ contrasts.T, misfit) + 9 * (
                6 - len(marks)
            )

        found = np.flatnonzero(find_stable(change, covariance, 3).stable).tolist()
        assert cost(found) == pytest.approx(min(map(cost, subsets)), abs=0.01)


def test_a_hundred_references_of_which_forty_move():
    rng = np.random.default_rng(4)
    movement = np.r_[np.zeros(60), rng.uniform(8, 30, 40) * rng.choice([-1, 1], 40)]
    found = find_stable((movement + rng.normal(0, 1, 100)) * MM, MM**2 * np.eye(100), 3.7)
    assert np.array_equal(found.stable, movement == 0)


def test_the_test_holds_for_all_marks_together_and_finds_the_detectable_movement_in_most_cases():
    rng = np.random.default_rng(5)
    is_reference = np.arange(60) < 4
    size = compare([bare(np.zeros(60))] * 3, is_reference).detectable[2, -1]
    movement = np.outer([0, 0, size], np.arange(60) == 59)
    moved = np.array(
        [
            compare(list(map(bare, movement + rng.normal(0, MM, (3, 60)))), is_reference).moved
            for _ in range(300)
        ]
    )
    assert moved[:, 2, -1].mean() == pytest.approx(0.8, abs=0.07)
    assert 0.01 < moved[:, :, :-1].any(axis=(1, 2)).mean() < 0.08
