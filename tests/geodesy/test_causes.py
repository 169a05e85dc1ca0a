"""The search for causes, on levelling networks whose answers follow from their misclosures."""

import numpy as np
import pytest

from plumbline.geodesy.adjustment.causes import FieldNotes, Kind, diagnose
from plumbline.geodesy.adjustment.heights import Datum, Differences, Group, HeightNetwork, adjust_heights
from plumbline.geodesy.adjustment.statistics import Options

SD = 0.0003


class LooseLevelling(HeightNetwork):
    loose_groups = (Group.LEVELLING,)
    least_factors = {Group.LEVELLING: 1.0}  # noqa: RUF012


def levelled(start, end, errors, fixed=(0,), kind=HeightNetwork):
    start, end = np.asarray(start), np.asarray(end)
    count = max(start.max(), end.max()) + 1
    height = np.random.default_rng(1).uniform(0, 3, count)
    known = np.isin(np.arange(count), fixed)
    lines = Differences(start, end, height[end] - height[start] + errors, np.full(len(start), SD))
    return kind([f"P{station}" for station in range(count)], Datum(height, known), levelling=lines)


def diagnosed(network, relative=False, **notes):
    _, adjustment = adjust_heights(network, Options(relative=relative))
    return diagnose(network, adjustment, FieldNotes(**notes), relative)


def loop(count, first=0):
    return first + np.arange(count), first + (np.arange(count) + 1) % count


def grid(side):
    places = np.arange(side * side).reshape(side, side)
    start = np.r_[places[:, :-1].ravel(), places[:-1].ravel()]
    return start, np.r_[places[:, 1:].ravel(), places[1:].ravel()]


def slips(count, **sizes):
    errors = np.zeros(count)
    for row, size in sizes.items():
        errors[int(row[1:])] = size
    return errors


@pytest.mark.parametrize("kind", [HeightNetwork, LooseLevelling])
def test_the_rows_of_a_loop_are_rivals_and_its_side_shots_are_not(kind):
    start, end = loop(400)
    shots = 400 + np.arange(3000)
    network = levelled(np.r_[start, shots % 400], np.r_[end, shots], slips(3400, r7=0.4567), kind=kind)
    found = diagnosed(network)
    single = [cause for cause in found.causes if cause.kind is Kind.OBSERVATION]
    assert not found.passes and {cause.rank for cause in found.causes} == {1}
    assert [cause.rows[0] for cause in single] == list(range(400))
    assert [cause.size for cause in single] == pytest.approx([0.4567] * 400, abs=1e-6)
    assert found.deciding == {1: (0, 200)}
    assert found.is_checked[:400].all() and not found.is_checked[400:].any()


def test_the_size_in_a_loop_has_the_error_of_its_misclosure():
    cause, *_ = diagnosed(levelled(*loop(9), slips(9, r2=-0.05))).causes
    assert (cause.size, cause.sd) == pytest.approx((-0.05, 3 * SD))


def test_each_part_has_its_own_cause():
    start, end = np.hstack([loop(5), loop(5, 5), loop(5, 10)])
    found = diagnosed(levelled(start, end, slips(15, r1=0.02, r12=0.05), fixed=(0, 5, 10)))
    rows = [[cause.rows[0] for cause in found.causes if cause.rank == rank] for rank in (1, 2, 3)]
    assert rows == [[10, 11, 12, 13, 14], [0, 1, 2, 3, 4], []]


@pytest.mark.parametrize("relative", [False, True])
def test_sizes_and_errors_are_those_of_a_dense_adjustment_with_the_causes_as_unknowns(relative):
    start, end = grid(7)
    errors = np.random.default_rng(0).normal(0, SD, 84) + slips(84, r20=0.03, r21=-0.02, r60=0.01)
    network = levelled(start, end, errors)
    found = diagnosed(network, relative)
    rows = [cause.rows[0] for cause in found.causes]
    assert sorted(rows) == [20, 21, 60] and not found.is_too_noisy

    design = np.column_stack([(np.eye(49)[end] - np.eye(49)[start])[:, 1:], np.eye(84)[:, rows]])
    values, squares, *_ = np.linalg.lstsq(design, errors, rcond=None)
    sd = np.sqrt(np.linalg.inv(design.T @ design).diagonal()[-3:])
    m0 = np.sqrt(squares[0] / (84 - 48 - 3))
    assert [cause.size for cause in found.causes] == pytest.approx(values[-3:], abs=1e-8)
    assert [cause.sd for cause in found.causes] == pytest.approx(
        sd * (m0 if relative else max(m0, SD)), rel=2e-3
    )


def test_the_neighbours_of_a_cause_are_explained():
    network = levelled(*grid(6), slips(60, r12=0.05))
    _, adjustment = adjust_heights(network)
    found = diagnose(network, adjustment)
    assert adjustment.outlier.sum() > 20
    assert np.flatnonzero(adjustment.outlier & ~found.is_explained).tolist() == [12]


def test_errors_that_are_all_too_small_fail_without_a_cause():
    found = diagnosed(levelled(*grid(12), np.random.default_rng(0).normal(0, 3 * SD, 264)))
    assert found.is_too_noisy and not found.causes and found.excess == pytest.approx(3, rel=0.15)


def test_two_known_heights_cannot_be_told_apart():
    network = levelled(*grid(4), 0, fixed=(0, 15))
    network.datum.height[15] += 0.04
    found = diagnosed(HeightNetwork(network.names, network.datum, levelling=network.levelling))
    named = {cause.stations: cause.size for cause in found.causes if cause.kind is Kind.KNOWN_HEIGHT}
    assert len(found.causes) == 2 and named == pytest.approx({(0,): -0.04, (15,): 0.04})
    assert not found.deciding


def test_a_run_that_was_booked_backwards_is_a_wrong_sign():
    network = levelled(*loop(9), 0)
    network.levelling.rise[3:6] *= -1
    cause, *_ = diagnosed(network, run=np.arange(9) // 3).causes
    assert (cause.kind, cause.stations, cause.rows.tolist()) == (Kind.SIGN, (3, 6), [3, 4, 5])


def test_an_estimated_factor_keeps_to_its_bound():
    factors = []
    for scatter in (0.2, 3):
        errors = np.random.default_rng(0).normal(0, scatter * SD, 264)
        _, adjustment = adjust_heights(levelled(*grid(12), errors, kind=LooseLevelling))
        factors.append(adjustment.group_scale[Group.LEVELLING])
    assert factors[0] == pytest.approx(1, abs=0.01) and factors[1] == pytest.approx(3, rel=0.15)
