"""The points of a job, numbered in the order of its files, and where they are."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ...fieldfiles.survey import Survey
from ...fieldfiles.text.values import loose_id
from ...geodesy.arrays import Array, number_keys
from ...geodesy.errors import InputError, listing
from ...geodesy.positions import WGS84, Positions, metres_per_unit, transform
from ...geodesy.traverse import PolarSights, provisional_places
from ...tables.records.stations import Stations


class JobPoints:
    """Arrays are per point, in metres. A place is easting + i northing on the files' grid, or NaN."""

    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.names = list(survey.points)
        self.ids = np.array(self.names, dtype=str)
        self._number_of = {name: number for number, name in enumerate(self.names)}

    def __len__(self) -> int:
        return len(self.names)

    def numbers(self, names: Iterable[str]) -> Array:
        """Return the numbers of ids that the job has."""
        return np.array([self._number_of[name] for name in names], dtype=np.int64)

    def find(self, name: str) -> int | None:
        """Return the number of the point that the user means, whatever its letter case or leading zeros."""
        exact = self._number_of.get(self.survey.renamed.get(name, name))
        return self._loosely.get(loose_id(name)) if exact is None else exact

    @cached_property
    def _loosely(self) -> dict[str, int]:
        spellings = Counter(map(loose_id, self.names))
        unique = (name for name in self.names if spellings[loose_id(name)] == 1)
        return {loose_id(name): self._number_of[name] for name in unique}

    def named(self, numbers: Iterable[int], most: int = 8) -> str:
        """Return the ids of these points for a message."""
        return listing((f"'{self.names[number]}'" for number in numbers), most)

    def values(self, attribute: str) -> Array:
        """Return an attribute of the survey's `Point` for every point."""
        return np.array([getattr(point, attribute) for point in self.survey.points.values()])

    @cached_property
    def file_places(self) -> Array:
        """The places that the files give."""
        return self.values("easting") + 1j * self.values("northing")

    @cached_property
    def places(self) -> Array:
        """The files' places, and provisional ones from the sights for the points that have none."""
        sights = self.survey.sights
        setup, _ = number_keys((sight.set_id, sight.start) for sight in sights)
        polar = PolarSights(
            start=self.numbers(sight.start for sight in sights),
            end=self.numbers(sight.end for sight in sights),
            setup=setup,
            direction=np.array([sight.circle_zero + sight.first_face_direction for sight in sights]),
            across=np.array([sight.across for sight in sights]),
        )
        return provisional_places(self.file_places, polar)

    def positions(self, crs: str | None, length_unit: float, stations: Stations | None) -> Positions:
        """Return where to draw the points: on the files' grid, which has that `crs`, or at the `stations`.

        Without a CRS the two cannot be mixed, so the one that places more points is taken.
        """
        grid_unit = metres_per_unit(crs) if crs else length_unit
        if grid_unit is None:
            raise InputError(
                "CRS is geographic, but instrument files hold grid coordinates. Choose a projected CRS."
            )
        places = self.places if crs is None or np.isfinite(self.file_places).any() else self.file_places
        east = places.real / grid_unit
        north = np.where(np.isnan(places), np.nan, places.imag) / grid_unit
        if stations is None or not stations.positions.known.any():
            return Positions.of(east, north, crs)
        marks = stations.positions
        pairs = [(self.find(name), row) for row, name in enumerate(stations.names) if marks.known[row]]
        numbers, rows = (
            np.array([pair for pair in pairs if pair[0] is not None], dtype=np.int64).reshape(-1, 2).T
        )
        if crs and marks.crs:
            east[numbers], north[numbers] = transform(WGS84, crs, marks.longitude[rows], marks.latitude[rows])
        elif len(numbers) >= np.isfinite(east).sum():
            east, north = np.full((2, len(self)), np.nan)
            east[numbers], north[numbers] = marks.x[rows], marks.y[rows]
            crs = marks.crs
        return Positions.of(east, north, crs)
