"""GNU Gama's gama-local XML. Angles are gon or d-m-s; their errors cc or arcseconds; other errors mm."""

from __future__ import annotations

import math
import re
from collections import Counter

from ...geodesy.constants import ARCSECOND, CC, DEGREE, GON
from ...geodesy.errors import InputError
from .. import flat_earth
from ..notes import Note
from ..record_values import Skip, number
from ..survey import NAN, Control, Difference, Point, Sight, Survey
from ..text.angles import parse_dms
from ..text.markup import Element, parse_markup

RECOGNISE = re.compile(r"<(\w+:)?gama-(local|xml)\b")
_AXES = {"e": 1, "n": 1j, "w": -1, "s": -1j}
_ANGLES = {"z-angle": ("zenith", "zenith-angle-stdev"), "direction": ("direction", "direction-stdev")}
_DISTANCES = {"s-distance": "slope_distance", "distance": "horizontal_distance"}


def _number(element: Element, name: str, default: float = NAN) -> float:
    value = number(element.attributes.get(name, ""))
    return default if math.isnan(value) else value


class _Reader:
    def __init__(self, network: Element) -> None:
        self.survey = Survey("GNU Gama XML", has_datum=True)
        self.sets = 0
        self.fixed_in_plan: set[str] = set()
        axes = network.attributes.get("axes-xy", "ne")
        if sorted(axes) not in (["e", "n"], ["e", "s"], ["n", "w"], ["s", "w"]):
            raise InputError(f"Line {network.line}: axes-xy is '{axes}'. Write two directions, such as ne.")
        self.axes = [_AXES[each] for each in axes]
        self.clockwise = network.attributes.get("angles") != "right-handed"
        self.unit_error = next((_number(each, "sigma-apr", 10) for each in network.named("parameters")), 10)
        self.defaults: dict[str, str] = {}
        self._rows: dict[tuple[object, ...], Sight] = {}
        self._seen: Counter[tuple[str, str, str]] = Counter()

    def read(self, block: Element) -> None:
        self.defaults = block.attributes
        for cluster in block.children:
            self.sets = self.sets + (cluster.name == "obs")
            self._rows = {}
            self._seen = Counter()
            members = (
                [cluster]
                if cluster.name == "point"
                else [each for each in cluster.children if each.name != "cov-mat"]
            )
            errors = iter(self._diagonal(cluster))
            for element in members:
                try:
                    if element.name == "point":
                        observed = [next(errors, NAN) for axis in "xyz" if axis in element.attributes]
                        self._point(element, observed[-1] / 1000 if "z" in element.attributes else NAN)
                    else:
                        self._observation(element, cluster, next(errors, NAN))
                except Skip as reason:
                    self.survey.skipped[str(reason)].append(element.line)

    def _diagonal(self, cluster: Element) -> list[float]:
        """Standard deviations from a band matrix that is stored row by row."""
        for matrix in cluster.named("cov-mat"):
            values = [number(each) for each in matrix.text.split()]
            place = 0
            errors: list[float] = []
            size, band = (max(int(_number(matrix, name, 0)), 0) for name in ("dim", "band"))
            while place < len(values) and len(errors) < size:
                errors.append(math.sqrt(abs(values[place])))
                place += min(band, size - len(errors)) + 1
            if band:
                note = Note("correlations are left out; only the variances are kept", "correlations")
                self.survey.doubts[note].append(matrix.line)
            return errors
        return []

    def _point(self, element: Element, sd_height: float) -> None:
        if not (name := element.attributes.get("id")):
            raise Skip("the point has no id")
        place = _number(element, "x") * self.axes[0] + _number(element, "y") * self.axes[1] + 0j
        point = self.survey.points.setdefault(name, Point())
        if not math.isnan(place.real + place.imag):
            point.easting, point.northing = place.real, place.imag
        point.height = _number(element, "z", point.height)
        fix = element.attributes.get("fix", "").lower()
        adjust = element.attributes.get("adj", "")
        point.fixed |= "z" in fix or sd_height > 0
        if "xy" in fix:
            self.fixed_in_plan.add(name)
        point.datum |= "Z" in adjust
        point.sd_height = sd_height if sd_height > 0 else point.sd_height

    def _observation(self, element: Element, cluster: Element, from_matrix: float) -> None:
        given = Element(element.name, element.line, {**cluster.attributes, **element.attributes})
        if element.name not in ("dh", *_ANGLES, *_DISTANCES):
            raise Skip("an angle, azimuth or vector, which Plumbline does not adjust")
        start, end, text = (given.attributes.get(name, "") for name in ("from", "to", "val"))
        if not (start and end and text) or start == end:
            raise Skip("the observation lacks a station or its value")
        sd = _number(given, "stdev") if math.isnan(from_matrix) else from_matrix
        if element.name == "dh":
            length = abs(_number(given, "dist"))
            sd = self.unit_error * math.sqrt(length) if math.isnan(sd) else sd
            self.survey.differences.append(
                Difference(start, end, number(text), element.line, 1000 * length, sd / 1000)
            )
            return
        values = (
            self._angle(given, text, sd)
            if element.name in _ANGLES
            else self._distance(given, number(text), sd)
        )
        self._seen[element.name, start, end] += 1
        key: tuple[object, ...] = start, end, self._seen[element.name, start, end]
        if element.name in ("z-angle", "s-distance"):
            heights = {
                "instrument_height": _number(given, "from_dh", 0),
                "target_height": _number(given, "to_dh", 0),
            }
            if any(
                abs(getattr(self._rows.get(key), name, NAN) - value) > 0 for name, value in heights.items()
            ):
                key += (element.name,)
            values.update(heights)
        if key not in self._rows:
            self._rows[key] = Sight(start, end, str(self.sets), element.line)
            self.survey.sights.append(self._rows[key])
        for name, attribute in (("instrument_height", "from_dh"), ("target_height", "to_dh")):
            if name in values:  # the 0 that stands for a missing one is not the file's
                self._rows[key].as_read[name] = _number(given, attribute)
        if element.name == "distance" and not math.isnan(self._rows[key].slope_distance):
            del values["sd_distance"]  # the slope distance is the one that is used
        vars(self._rows[key]).update(values)

    def _angle(self, element: Element, text: str, sd: float) -> dict[str, float]:
        name, default = _ANGLES[element.name]
        try:
            degrees = parse_dms(text)
        except ValueError as error:
            raise Skip("an angle has impossible minutes or seconds") from error
        self.survey.in_gon &= degrees is None
        angle = number(text) * GON if degrees is None else degrees * DEGREE
        sd = number(self.defaults.get(default, "")) if math.isnan(sd) else sd
        angle = angle if self.clockwise or name == "zenith" else -angle % math.tau
        return {name: angle, f"sd_{name}": sd * (CC if degrees is None else ARCSECOND)}

    def _distance(self, element: Element, distance: float, sd: float) -> dict[str, float]:
        if math.isnan(sd):
            model = [number(each) for each in self.defaults.get("distance-stdev", "").split()][:3]
            constant, factor, power = model + [NAN, 0, 1][len(model) :]
            sd = constant + factor * abs(distance / 1000) ** min(abs(power), 3)
        return {_DISTANCES[element.name]: distance, "sd_distance": sd / 1000}


def _fix_in_plan(survey: Survey, names: set[str]) -> None:
    """`fixed` means the height if the network has heights at all, and else the position."""
    has_heights = survey.differences or any(not math.isnan(each.zenith) for each in survey.sights)
    for name in names:
        point = survey.points[name]
        point.fixed |= not has_heights
        if not point.fixed:
            text = "points that are fixed in xy alone get fixed = 0; set it for an intersection"
            survey.remarks[Note(text, "fixed_in_plan")] += []


def _list_unobserved(survey: Survey) -> None:
    """Let the fixed points that no observation reaches keep their heights."""
    observed = set(survey.observed)
    for name, point in survey.points.items():
        if point.fixed and name not in observed and not math.isnan(point.height):
            survey.control.append(Control(name, point.height, 0))


def read_gama(text: str) -> Survey:
    """The points and observations in the text of a GNU Gama XML file."""
    networks = [network for root in parse_markup(text).children for network in root.named("network")]
    if len(networks) != 1:
        raise InputError(
            f"The file has {len(networks)} <network> elements. Give a gama-local input file with one."
        )
    try:
        reader = _Reader(networks[0])
        for block in networks[0].named("points-observations"):
            reader.read(block)
    except Skip as reason:
        raise InputError(
            f"In the network's parameters or a covariance matrix, {reason}. Correct it."
        ) from reason
    survey = reader.survey
    _fix_in_plan(survey, reader.fixed_in_plan)
    _list_unobserved(survey)
    survey.k = flat_earth.marked_k(text)
    if not math.isnan(survey.k):
        for sight in survey.sights:
            flat_earth.restore(sight, survey.k)
    return survey
