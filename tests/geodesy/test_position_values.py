"""Radii, positions and outlines, against pyproj and closed forms."""

import numpy as np
import pytest

import earth
from plumbline.geodesy.ellipsoid import gauss_radius
from plumbline.geodesy.outlines import (
    ellipse_outline,
    ellipse_polygon,
    readable_magnification,
    sector_polygons,
)
from plumbline.geodesy.positions import Positions
from plumbline.geodesy.terrain.zones import Zones

LOCAL = Positions.of(np.array([100.0]), np.array([200.0]), None)


def test_gausss_radius_is_the_polar_radius_at_the_equator():
    assert gauss_radius(0) == pytest.approx(earth.GEOD.b, abs=1e-3)


def test_places_in_space_are_geocentric():
    positions = Positions.of(np.array([-70.3]), np.array([33.2]))
    assert positions.in_space()[0] == pytest.approx(earth.cartesian(-70.3, 33.2, 0), abs=1e-3)


def test_a_move_across_the_antimeridian_keeps_counting_longitude():
    lon, lat, _ = earth.offset((179.99, -44.0), 80, 5000, 0)
    moved = Positions.of(np.array([179.99]), np.array([-44.0])).moved(np.array([0]), np.radians(80), 5000)
    assert (moved.x[0], moved.y[0]) == pytest.approx((lon + 360, lat), abs=1e-9)


def test_a_datum_in_grads_from_paris_gives_degrees_from_greenwich():
    """The meridian of Paris is 2.5969213 grads east of Greenwich."""
    lon, lat, _ = Positions.of(np.array([3.0]), np.array([51.0]), "EPSG:4807").on_datum()
    assert (lon[0], lat[0]) == pytest.approx((0.9 * 5.5969213, 0.9 * 51), abs=1e-7)


def test_an_ellipses_outline_has_its_axes_along_and_across_its_bearing():
    offsets = ellipse_outline(LOCAL, 0, 50, 20, np.arctan2(3, 4)) - [100, 200]
    along = offsets @ [0.6, 0.8]
    across = offsets @ [0.8, -0.6]
    assert np.hypot(along / 50, across / 20) == pytest.approx(1)
    assert (np.ptp(along), np.ptp(across)) == pytest.approx((100, 40), rel=1e-3)


def test_sectors_run_clockwise_from_north():
    zones = Zones.of([30, 90], [4])
    second = sector_polygons(zones, LOCAL, 0)[1]
    area = np.pi / 4 * (90**2 - 30**2)
    assert second.bounds == pytest.approx((100, 110, 190, 200))
    assert second.area == pytest.approx(area, rel=1e-3)
    assert zones.area == pytest.approx(area)


@pytest.mark.parametrize(("semi_axis", "factor"), [(0.009, 10_000), (0.03, 2000), (0.016, 5000)])
def test_ellipses_are_magnified_to_at_most_a_tenth_of_a_sight(semi_axis, factor):
    assert readable_magnification(np.array([semi_axis]), 1000) == factor


def test_an_ellipses_outline_encloses_its_area():
    ellipse = ellipse_polygon(LOCAL, 0, 50, 20, 0.3)
    assert ellipse.area == pytest.approx(np.pi * 50 * 20, rel=1e-3)
