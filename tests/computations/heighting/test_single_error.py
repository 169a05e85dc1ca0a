"""A failed global test names the one error that would explain it. The errors are planted in exact data."""

import math
from itertools import combinations

import numpy as np
import pytest

from notebook import run
from plumbline.geodesy.constants import MEAN_RADIUS

TRUE = {"A": 100.0, "B": 112.5, "C": 96.25, "D": 104.0, "E": 108.75}


def stations(fixed="A", **wrong):
    return [
        {"id": name, "height": height + wrong.get(name, 0), "fixed": int(name in fixed)}
        for name, height in TRUE.items()
    ]


def levelling(pairs=None, **wrong):
    return [
        {"from_id": a, "to_id": b, "dh": TRUE[b] - TRUE[a] + wrong.get(a + b, 0), "sd_dh": 0.001}
        for a, b in pairs or combinations(TRUE, 2)
    ]


def warnings(marks, lines, **more):
    return run("levellingnetwork", STATIONS=marks, LEVELLING=lines, **more).warnings


def test_a_blunder_is_named_with_its_size():
    assert "One error of 47 mm would explain that: check B → D." in warnings(stations(), levelling(BD=0.047))


def test_a_wrong_fixed_height_is_named_and_not_its_lines():
    told = warnings(stations("ABC", C=-0.030), levelling())
    assert "One error of 30 mm would explain that: check the fixed height of 'C'." in told


def test_a_wrong_weighted_height_is_named():
    marks = [{**each, "sd_height": 0.002} for each in stations("ABC", B=0.060)]
    assert "One error of 60 mm would explain that: check the known height of 'B'." in warnings(
        marks, levelling()
    )


def test_what_cannot_be_told_apart_is_listed():
    told = warnings(stations(), levelling(["AB", "BC", "CA", "AD", "DE", "EA"], BC=0.025))
    assert "One error of 25 mm would explain that, in any of these: A → B, B → C, C → A." in told


def test_two_fixed_heights_are_equally_likely():
    told = warnings(stations("AB", B=0.020), levelling())
    assert (
        "One error of 20 mm" in told
        and "the fixed height of 'A'" in told
        and "the fixed height of 'B'" in told
    )


@pytest.mark.parametrize("lines", [levelling(BD=0.047, AC=-0.040), levelling(AB=0.01, CD=0.01, BE=-0.01)])
def test_several_errors_are_not_passed_off_as_one(lines):
    told = warnings(stations(), lines)
    assert "the global test fails" in told and "would explain" not in told


def test_noise_that_is_twice_as_stated_is_seldom_blamed_on_one_observation():
    random = np.random.default_rng(1)
    pairs = ["".join(each) for each in combinations(TRUE, 2)]
    noisy = (levelling(**dict(zip(pairs, random.normal(0, 0.002, len(pairs))))) for _ in range(100))
    assert sum("would explain" in warnings(stations(), each) for each in noisy) <= 8


def test_a_wrong_instrument_height_is_named_and_not_the_prior_of_k():
    def sight(start, end):
        distance = 200 + 37 * abs(ord(start) - ord(end))
        rise = TRUE[end] - TRUE[start] - 0.87 * distance**2 / (2 * MEAN_RADIUS)
        return {
            "from_id": start,
            "to_id": end,
            "horiz_dist": distance,
            "zenith": 100 - math.atan2(rise, distance) * 200 / math.pi,
            "inst_h": 1.5 + 0.1 * (start == "C"),
            "target_h": 1.5,
        }

    sights = [sight(start, end) for start in TRUE for end in TRUE if start != end]
    done = run("heightnetwork", STATIONS=stations(), SIGHTS=sights, REFRACTION="mixed", ANGLE_UNIT="gon")
    assert (
        "One error of 100 mm would explain that: check the height of the instrument or the targets at 'C'."
        in done.warnings
    )
    assert "K_PRIOR_SD" not in done.warnings
