"""Grids that are installed through QGIS are used, and a position without any datum shift draws a warning."""

import struct

import numpy as np
import pytest

from builders import column, read_csv, write_csv, write_dem
from support import qgis_environment, qgis_process, run, table

BESSEL = "+proj=longlat +ellps=bessel"
RAMP = (0, 0.001, 0, 52.2, 0, -0.001)


def ramp(path, crs="EPSG:4326"):
    """It rises by 1 m for each 0.001° east of Greenwich, so the height says where a station has landed."""
    return write_dem(path, np.tile(np.arange(200.0) + 0.5, (200, 1)), transform=RAMP, crs=crs)


def write_ntv2(path, east):
    """A grid over Britain that moves every point `east` arcseconds. NTv2 counts longitudes to the west."""

    def record(name, value):
        form = {int: "<8si4x", float: "<8sd", str: "<8s8s"}[type(value)]
        return struct.pack(
            form, name.ljust(8).encode(), value.ljust(8).encode() if form[-1] == "s" else value
        )

    header = {"NUM_OREC": 11, "NUM_SREC": 11, "NUM_FILE": 1, "GS_TYPE": "SECONDS", "VERSION": "NTv2.0"}
    header |= {"SYSTEM_F": "OSGB36", "SYSTEM_T": "ETRS89"}
    header |= dict.fromkeys(("MAJOR_F", "MINOR_F", "MAJOR_T", "MINOR_T"), 6_378_137.0)
    header |= {"SUB_NAME": "ALL", "PARENT": "NONE", "CREATED": "", "UPDATED": ""}
    degrees = {"S_LAT": 50, "N_LAT": 54, "E_LONG": -2, "W_LONG": 7, "LAT_INC": 1, "LONG_INC": 1}
    header |= {name: value * 3600.0 for name, value in degrees.items()} | {"GS_COUNT": 50}
    nodes = struct.pack("<4f", 0, -east, 0, 0) * 50
    path.write_bytes(b"".join(map(record, header, header.values())) + nodes + record("END", 0))


def write_gtx(path, undulation):
    """A level geoid over Britain."""
    path.write_bytes(struct.pack(">4d2i", 50, -7, 1, 1, 5, 10) + struct.pack(">f", undulation) * 50)


def test_the_grids_in_the_profile_are_used(tmp_path):
    """A station on OSGB36 lies 36″ further east, and 1000 m above the ellipsoid are 953 m in EGM2008."""
    environment = qgis_environment(tmp_path) | {"PROJ_NETWORK": "OFF"}
    grids = tmp_path / "profiles/default/proj"
    grids.mkdir()
    write_ntv2(grids / "OSTN15_NTv2_OSGBtoETRS.gsb", 36)
    write_gtx(grids / "egm08_25.gtx", 47)

    def above_ground(crs, dem_crs):
        marks = write_csv(tmp_path / "marks.csv", [{"id": "A", "x": 0.1, "y": 52.1, "height": 1000}])
        dem = ramp(tmp_path / f"dem{len(dem_crs)}.tif", dem_crs)
        output = tmp_path / f"result{len(dem_crs)}.csv"
        qgis_process(
            environment, "terraincorrection", STATIONS=marks, CRS=crs, DEM=dem, RADIUS=100, OUTPUT=output
        )
        return column(read_csv(output), "dem_diff")

    assert above_ground("EPSG:4277", "EPSG:4326") == pytest.approx(1000 - 110, abs=1e-3)
    assert above_ground("EPSG:4979", "EPSG:4326+3855") == pytest.approx(953 - 100, abs=1e-3)


@pytest.mark.parametrize(
    ("crs", "dem_crs", "subject"),
    [
        (f"PROJ4:{BESSEL}", "EPSG:4326", "(STATIONS)"),
        ("EPSG:4326", "EPSG:4004", "DEM 'dem"),  # an unknown datum on Bessel's ellipsoid
        ("EPSG:4277", "EPSG:4258", None),
        ("EPSG:4019", "EPSG:4047", None),  # unknown datums on GRS80 and on its sphere
    ],
)
def test_a_ballpark_datum_shift_draws_a_warning(tmp_path, crs, dem_crs, subject):
    marks = table([{"id": "A", "height": 100, "wkt": "Point(0.1 52.1)"}], "Point", crs)
    done = run("terraincorrection", STATIONS=marks, DEM=ramp(tmp_path / "dem.tif", dem_crs), RADIUS=100)
    warnings = [line for line in done.warnings.splitlines() if "ballpark" in line]
    assert [subject in line for line in warnings] == ([True] if subject else [])
