"""Processor time of the algorithms that read a geoid grid, on made-up mountains."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable

import numpy as np
from measure import peak_gigabytes, show
from scipy.spatial import cKDTree

from plumbline import computations
from plumbline.geodesy.geoid.grid import Geoid
from plumbline.geodesy.positions import Positions
from plumbline.geodesy.terrain.dem import Dem

UTM = "EPSG:32633"
WEST, NORTH = 400_000, 5_300_000
warnings.simplefilter("ignore", computations.PlumblineWarning)
random = np.random.default_rng(1)
geoid = Geoid.from_array(random.normal(47, 0.01, (70, 70)), (WEST, 3000, 0, NORTH, 0, -3000), UTM)


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def stations(count: int, side: float) -> dict[str, np.ndarray]:
    east, south = 30_000 + random.uniform(0, side, (2, count))
    return {"id": np.arange(count), "easting": WEST + east, "northing": NORTH - south}


def conversion(count: int) -> float:
    heights = {"h_ell": random.normal(1047, 0.02, count), "height": np.full(count, np.nan)}
    heights["height"][:200] = 1000
    points = stations(count, 150_000) | heights
    return seconds(lambda: computations.convertheights(points, geoid, crs=UTM, fit="plane"))


def collocation(count: int) -> tuple[float, float]:
    """Return the time of the fit through `count` control points with as many new ones, and of its grid."""
    points = stations(2 * count, 150_000)
    wave = 0.08 * np.sin(points["easting"] / 9000) * np.cos(points["northing"] / 13_000)
    points["h_ell"] = geoid_at(points) + 1000 + wave + random.normal(0, 0.02, 2 * count)
    points["height"] = np.where(points["id"] < count, 1000, np.nan)
    start = time.process_time()
    result = computations.convertheights(points, geoid, crs=UTM, fit="collocation")
    return time.process_time() - start, seconds(lambda: result.output_grid)


def geoid_at(points: dict[str, np.ndarray]) -> np.ndarray:
    positions = Positions.of(points["easting"], points["northing"], UTM)
    return geoid.undulation(positions.longitude, positions.latitude)


def prediction(count: int) -> float:
    wave = np.sin(np.arange(1600) / 15)
    dem = Dem.from_array(1000 + 400 * np.outer(wave, wave), (WEST, 50, 0, NORTH, 0, -50), UTM)
    points = stations(count, 20_000)
    return seconds(lambda: computations.deflections(points, geoid, dem, crs=UTM))


def network(count: int) -> tuple[float, float]:
    """Without and with the grid. Each station sights its six nearest, and every tenth has a GNSS height."""
    points = stations(count, 1000 * np.sqrt(count))
    places = np.column_stack([points["easting"], points["northing"]])
    distance, end = (each[:, 1:].ravel() for each in cKDTree(places).query(places, 7))
    zenith = 100 + np.degrees(0.87 * distance / 12.76e6) / 0.9 + random.normal(0, 5e-4, len(end))
    sights = {"from_id": np.repeat(points["id"], 6), "to_id": end, "zenith": zenith, "slope_dist": distance}
    points |= {"height": np.full(count, 1000), "fixed": points["id"] == 0}
    gnss = {"h_ell": np.where(points["id"] % 10, np.nan, 1047), "xi": np.zeros(count), "eta": np.zeros(count)}
    settings = {"crs": UTM, "angle_unit": "gon", "refraction": "mixed"}
    plain = seconds(lambda: computations.heightnetwork(points, sights, **settings))
    return plain, seconds(lambda: computations.heightnetwork(points | gnss, sights, geoid=geoid, **settings))


show("convertheights, 100,000 points and a plane", conversion(100_000), "s")
of_fit, of_grid = collocation(5000)
show("convertheights, collocation of 5,000 points at 5,000 more", of_fit, "s", "60")
show("  its OUTPUT_GRID", of_grid, "s")
show("deflections, 1,000 stations on a DEM of 50 m", prediction(1000), "s")
without_grid, with_grid = network(3000)
show("heightnetwork, 3,000 stations with GNSS, deflections and a grid", with_grid, "s")
show("  over the same without them", with_grid / without_grid, "times")
show("  peak memory", peak_gigabytes(), "GB")
