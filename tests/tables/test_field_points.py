"""The points of field files join the user's stations."""

import geopandas
import numpy as np
import pytest

from plumbline.tables.io.python_sources import as_table
from plumbline.tables.model.findings import Findings
from plumbline.tables.model.input_table import InputTable
from plumbline.tables.records.field_points import with_field_points
from plumbline.tables.records.stations import Stations


@pytest.mark.parametrize(("east", "expected"), [(500_000.2, 500_100), (1000, np.nan)])
def test_they_keep_their_coordinates_only_on_the_same_grid(tmp_path, east, expected):
    points = {"id": ["T1", "CP"], "easting": [east + 99.8, east], "northing": 5_200_000.0, "benchmark": 0}
    geopandas.GeoDataFrame(points, geometry=[None, None]).to_file(
        tmp_path / "job.gpkg", layer="points", driver="GPKG"
    )
    control = geopandas.points_from_xy([500_000], [5_200_000], [412.345])
    own = as_table(geopandas.GeoDataFrame({"id": ["CP"]}, geometry=control, crs="EPSG:32633"))
    joined = with_field_points(
        tmp_path / "job.gpkg", "points", InputTable("own", "STATIONS", own, "EPSG:32633")
    )
    stations = Stations(joined, Findings())
    assert stations.names == ["CP", "T1"] and list(joined.data["benchmark"]) == [1, 0]
    assert stations.positions.x == pytest.approx([500_000, expected], nan_ok=True)
    assert stations.height == pytest.approx([412.345, np.nan], nan_ok=True)
