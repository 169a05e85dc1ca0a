"""An independent forward simulation in Earth-centred coordinates. It uses nothing of Plumbline."""

import numpy as np
import pyproj
from scipy.optimize import brentq

ARCSECOND = np.pi / 648_000
GEOD = pyproj.Geod(ellps="GRS80")
_CARTESIAN = pyproj.Transformer.from_pipeline("+proj=cart +ellps=GRS80")


def cartesian(lon, lat, height):
    return np.array(_CARTESIAN.transform(lon, lat, height))


def normal(lon, lat):
    lon, lat = np.radians([lon, lat])
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def section_radius(start, end):
    """The ellipsoid's radius along a line, from the sagitta of its middle."""
    azimuth, _, length = GEOD.inv(*start[:2], *end[:2])
    lon, lat, back = GEOD.fwd(*start[:2], azimuth, length / 2)
    first, last = (cartesian(*GEOD.fwd(lon, lat, back + turn, 20_000)[:2], 0) for turn in (0, 180))
    sagitta = np.linalg.norm(cartesian(lon, lat, 0) - (first + last) / 2)
    return np.linalg.norm(last - first) ** 2 / (8 * sagitta) + sagitta / 2


def observe(start, end, k, xi=0.0, eta=0.0):
    """Zenith distance (radians) from the plumb line, and chord, between (lon, lat, height) points."""
    lon, lat, _ = start
    plumb = normal(lon + eta / 3600 / np.cos(np.radians(lat)), lat + xi / 3600)
    chord = cartesian(*end) - cartesian(*start)
    distance = np.linalg.norm(chord)
    return np.arccos(plumb @ chord / distance) - np.arcsin(
        k * distance / (2 * section_radius(start, end))
    ), distance


def ray_height(start, end, k, share):
    """Height of the circular ray above the point at `share` of the geodesic."""
    azimuth, _, length = GEOD.inv(*start[:2], *end[:2])
    lon, lat, _ = GEOD.fwd(*start[:2], azimuth, share * length)
    origin, chord = cartesian(*start), cartesian(*end) - cartesian(*start)
    distance = np.linalg.norm(chord)
    along = chord / distance
    up = normal(lon, lat) - (normal(lon, lat) @ along) * along
    up /= np.linalg.norm(up)
    curvature = k / section_radius(start, end)

    def above_ray(height):
        point = cartesian(lon, lat, height) - origin
        x, y = point @ along, point @ up
        return curvature * (x * (x - distance) + y * y) / 2 + y * np.sqrt(1 - (curvature * distance / 2) ** 2)

    return brentq(above_ray, -20_000, 20_000, xtol=1e-6)


def offset(point, azimuth, distance, height):
    return (*GEOD.fwd(*point[:2], azimuth, distance)[:2], height)
