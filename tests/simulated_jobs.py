"""Seeded survey jobs, simulated forward on a sphere, and the slips that a surveyor makes in them.

They use nothing of Plumbline. A job has short sights, mountain sights or levelling, and three fixed points.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay

RADIUS = 6_371_000.0
ARCSECOND = np.pi / 648_000
GON = np.pi / 200
# For each kind of job, in metres: the stations' spacing, the relief, and the range of a gross slip.
KINDS = {
    "site": (200, 30, (0.03, 0.1)),
    "mountain": (4500, 1500, (0.3, 1.0)),
    "levelling": (700, 40, (0.01, 0.05)),
}
SLIPS = ("observation", "line", "setup", "known_height", "swap", "sign", "two_points")
LEVELLING_SLIPS = ("observation", "known_height", "swap", "sign", "two_points")
FIXED = 3


@dataclass
class Job:
    """`height` is the truth. `stations` and `rows` are the tables as booked, and `start` and `end` number
    each row's stations."""

    kind: str
    height: np.ndarray
    start: np.ndarray
    end: np.ndarray
    stations: dict
    rows: dict

    @property
    def is_levelled(self):
        return self.kind == "levelling"

    @property
    def tables(self):
        """The arguments of `levellingnetwork` or `heightnetwork`."""
        if self.is_levelled:
            return {"stations": self.stations, "levelling": self.rows}
        return {"stations": self.stations, "sights": self.rows, "angle_unit": "gon", "refraction": "mixed"}

    def raise_rows(self, rows, metres):
        """Book these height differences too large, by a wrong reading."""
        if self.is_levelled:
            self.rows["dh"][rows] += metres
        else:
            cosine = np.cos(self.rows["zenith"][rows] * GON) + metres / self.rows["slope_dist"][rows]
            self.rows["zenith"][rows] = np.arccos(cosine) / GON


@dataclass(frozen=True)
class Slip:
    """What was done to a job: the kind, the names of its stations, its rows, and its size in metres."""

    kind: str
    names: tuple
    rows: np.ndarray
    size: float


def _layout(random, lines, spacing):
    """Return scattered places as complex numbers, and about so many lines between neighbours."""
    count = max(round((lines + 2 * np.sqrt(lines)) / 3), 5)
    side = int(np.ceil(np.sqrt(count)))
    cells = np.arange(count) % side + 1j * (np.arange(count) // side)
    places = spacing * (cells + random.uniform(-0.3, 0.3, (count, 2)) @ [1, 1j])
    corners = Delaunay(np.column_stack([places.real, places.imag])).simplices
    sides = np.unique(np.sort([corners, np.roll(corners, 1, axis=1)], axis=0).reshape(2, -1), axis=1)
    nearest = np.argsort(np.abs(places[sides[0]] - places[sides[1]]))[: max(lines, 8)]
    return random.permutation(count), places, sides[:, np.sort(nearest)]


def simulate(kind, observations, seed, one_way=False, refraction="model", deflection=0.0, smooth=False):
    """Return a clean job of about so many `observations`.

    Sights are read in two sets, both ways unless `one_way`. Their `refraction` follows the mixed "model", or
    the "sun", or the sun with every line read from both ends at once ("simultaneous"). Each component of a
    station's deflection of the vertical scatters by `deflection` arcseconds. It is independent from station
    to station, unless it is the slope of a `smooth` geoid, above which the true heights then count.
    """
    random = np.random.default_rng([seed, observations, list(KINDS).index(kind)])
    spacing, relief, _ = KINDS[kind]
    rows_per_line = 1 if kind == "levelling" else 2 if one_way else 4
    order, places, (start, end) = _layout(random, observations // rows_per_line, spacing)
    is_turned = random.random(len(start)) < 0.5
    start, end = np.where(is_turned, end, start), np.where(is_turned, start, end)
    height = 500 + random.uniform(0, relief, len(places))
    is_fixed = order < FIXED
    names = np.array([f"P{station}" for station in range(len(places))], dtype=object)
    stations = {
        "id": names,
        "easting": places.real,
        "northing": places.imag,
        "height": np.where(is_fixed, height, np.nan),
        "fixed": is_fixed.astype(int),
    }
    if kind == "levelling":
        length = 1.3 * np.abs(places[end] - places[start])
        rise = height[end] - height[start] + random.normal(0, 0.001 * np.sqrt(length / 1000))
        rows = {"dh": rise.round(5), "length": length.round()}
    else:
        line = np.arange(len(start))
        if not one_way:
            start, end, line = np.r_[start, end], np.r_[end, start], np.r_[line, line]
        round_number = np.repeat([1, 2], len(start))
        start, end, line = np.tile([start, end, line], 2)
        undulation, plumb_line = _geoid(random, places, deflection * ARCSECOND, smooth)
        rows = _sights(
            random, places, height + undulation, plumb_line, start, end, line, round_number, refraction
        )
    return Job(kind, height, start, end, stations, {"from_id": names[start], "to_id": names[end], **rows})


def _geoid(random, places, deflection, smooth):
    """Return the geoid's height at each place, and its slope as a complex number."""
    if not smooth:
        return 0, random.normal(0, deflection, (len(places), 2)) @ [1, 1j]
    waves = 2 * np.pi / random.uniform(10_000, 50_000, 20) * np.exp(2j * np.pi * random.random(20))
    phase = (places[:, None] * np.conj(waves)).real + 2 * np.pi * random.random(20)
    amplitude = deflection * np.sqrt(4 / 20) / np.abs(waves)
    return np.sin(phase) @ amplitude, np.cos(phase) @ (amplitude * waves)


def _sights(random, places, height, plumb_line, start, end, line, round_number, refraction):
    """Return the readings of sights, with Plumbline's default errors."""
    count = len(places)
    _, directed = np.unique(start * count + end, return_inverse=True)
    instrument = random.uniform(1.4, 1.7, count).round(3)
    target = random.uniform(1.3, 1.8, directed.max() + 1).round(3)
    origin = RADIUS + (height + instrument + random.normal(0, 0.001, count))[start]
    goal = RADIUS + height[end] + (target + random.normal(0, 0.001, len(target)))[directed]
    offset = places[end] - places[start]
    angle = np.abs(offset) / RADIUS
    across, up = goal * np.sin(angle), goal * np.cos(angle) - origin
    distance = np.hypot(across, up)

    columns = {}
    if refraction == "model":
        k = 0.13 + random.normal(0, 0.1, (count, 3))[start, round_number]
        bending = k * distance / (2 * RADIUS) + random.normal(0, 1 * ARCSECOND, len(target))[directed]
    else:
        occasion = line if refraction == "simultaneous" else start
        hour = random.uniform(7, 15, occasion.max() + 1)[occasion] + 3 * (round_number - 1)
        bending = _k_under_the_sun(random, hour, distance, line, directed) * distance / (2 * RADIUS)
        columns["time"] = [f"2025-07-01 {int(time):02}:{int(time % 1 * 60):02}" for time in hour]
    tilt = (plumb_line[start] * np.conj(offset)).real / np.abs(offset)
    zenith = np.arctan2(across, up) - bending + tilt + random.normal(0, 1.5 * ARCSECOND, len(start))
    return {
        "set_id": round_number,
        "zenith": (zenith / GON).round(5),
        "slope_dist": (distance + random.normal(0, 0.002, len(start))).round(4),
        "inst_h": instrument[start],
        "target_h": target[directed],
        **columns,
    }


def _k_under_the_sun(random, hour, distance, line, directed):
    """Return k where the ground heats the air by day, the more so the lower a ray runs."""
    heating = np.sin(np.pi * (hour - 6) / 13) - 0.3
    above_ground = distance / 45 * np.exp(random.normal(0, 0.5, line.max() + 1))[line]
    above_ground *= np.exp(random.normal(0, 0.2, directed.max() + 1))[directed]
    return 0.16 - 8 * heating / above_ground + random.normal(0, 0.01, len(hour))


def make_slip(job, kind, random, size=None, spared=()):
    """Make one slip of this `kind` in the job, away from the rows `spared`, and return it.

    Its `size` in metres is a gross one unless it is given. Swaps and signs have the size that they have.
    """
    size = random.choice([-1, 1]) * (size or random.uniform(*KINDS[job.kind][2]))
    names, start, end = job.stations["id"], job.start, job.end
    if kind == "known_height":
        station = random.choice(np.flatnonzero(job.stations["fixed"]))
        job.stations["height"][station] += size
        return Slip(kind, (names[station],), start[:0], size)
    for row in random.permutation(len(start)):
        rows = _rows_of_slip(job, kind, row, random)
        if len(rows) and not np.isin(rows, spared).any():
            break
    else:
        raise ValueError(f"The job has no room for a slip of the kind {kind}.")
    where = (names[start[row]], names[end[row]])
    if kind == "observation":
        job.raise_rows(rows, size)
    elif kind == "line":
        job.rows["target_h"][rows] -= size
    elif kind == "setup":
        job.rows["inst_h"][rows] += size
        where = where[:1]
    elif kind == "two_points":
        size *= 5
        job.raise_rows(rows, np.where(end[rows] == start[row], size, -size))
        where = where[:1]
    elif kind == "swap":
        targets = np.unique(end[rows])
        job.rows["to_id"][rows] = names[targets.sum() - end[rows]]
        where, size = (where[0], *names[targets]), np.nan
    else:
        reading = "dh" if job.is_levelled else "zenith"
        job.rows[reading][rows] = (0 if job.is_levelled else 200) - job.rows[reading][rows]
        size = np.nan
    return Slip(kind, where, rows, size)


def _rows_of_slip(job, kind, row, random):
    """Return the rows that a slip at this `row` would make wrong; none if it cannot be made there."""
    start, end = job.start, job.end
    at_observer = start == start[row]
    targets = np.unique(end[at_observer])
    if kind == "line":
        return np.flatnonzero(at_observer & (end == end[row]))
    if kind == "setup":
        return np.flatnonzero(at_observer & (len(targets) > 1))
    if kind == "swap":
        other = random.choice(targets)
        return np.flatnonzero(at_observer & np.isin(end, [end[row], other]) & (other != end[row]))
    if kind == "two_points":  # two neighbours saw another point under this name
        arrives = end == start[row]
        neighbour = np.where(arrives, start, np.where(at_observer & job.is_levelled, end, -1))
        neighbours = np.unique(neighbour[neighbour >= 0])
        is_possible = len(neighbours) > 3 and not job.stations["fixed"][start[row]]
        return np.flatnonzero(np.isin(neighbour, neighbours[:2]) & is_possible)
    return np.array([row])


def names_slip(slip, cause, from_id, to_id):
    """Return whether a row of OUTPUT_CAUSES with these cells is the `slip`."""
    if slip.kind == "swap":
        return cause == "swap" and from_id == slip.names[0] and to_id in slip.names[1:]
    return cause == slip.kind and (from_id, to_id)[: len(slip.names)] == slip.names
