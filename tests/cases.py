"""One small, valid case for every algorithm, on the example. Tests damage it in one way at a time."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.cbook import get_sample_data

import earth
from builders import EXAMPLES, INT16, read_csv, write_dem
from plumbline.computations.registry import COMPUTATIONS

_FOLDER = TemporaryDirectory()
CORNERS = ("S8", "S11", "V1", "V2")


@cache
def dem():
    data = np.load(get_sample_data("jacksboro_fault_dem.npz", asfileobj=False))
    north = max(float(data["ymin"]), float(data["ymax"]))
    corner = (float(data["xmin"]), float(data["dx"]), 0, north, 0, -float(data["dy"]))
    path = Path(_FOLDER.name) / "jacksboro.tif"
    return write_dem(path, data["elevation"], transform=corner, crs="EPSG:4326", nodata=None, kind=INT16)


@cache
def geoid():
    """A band round the Earth that rises to the north, so that it serves at any longitude."""
    nodes = np.tile(-30 - 0.1 * np.arange(21)[:, None], (1, 7200))
    corner = (-180, 0.05, 0, 37.1, 0, -0.05)
    return write_dem(Path(_FOLDER.name) / "geoid.tif", nodes, transform=corner, crs="EPSG:4326")


def _tables():
    stations, sights, distances, levelling = (
        read_csv(EXAMPLES / f"jacksboro/{name}.csv")
        for name in ("stations", "sights", "distances", "levelling")
    )
    marks = [
        row | {"fixed": int(row["id"] != "V2"), "xi": "1.5", "eta": "-2.5"}
        for row in stations
        if row["id"] in CORNERS
    ]
    places = {row["id"]: (float(row["lon"]), float(row["lat"])) for row in marks}
    sights = [row for row in sights[:144] if row["from_id"] in CORNERS and row["to_id"] in CORNERS]
    for row in sights:
        row["direction"] = (
            f"{earth.GEOD.inv(*places[row['from_id']], *places[row['to_id']])[0] % 360 / 0.9:.5f}"
        )
    return {"STATIONS": marks, "SIGHTS": sights, "DISTANCES": distances, "LEVELLING": levelling}


_USES = {
    "sightlines": ("STATIONS SIGHTS DEM", {}),
    "terrainsectors": ("STATIONS DEM", {"ZONES": "custom", "RINGS": "0 300 900"}),
    "terraincorrection": ("STATIONS DEM", {"RADIUS": 2000}),
    "orthometric": ("STATIONS DEM", {"METHOD": "niethammer", "RADIUS": 2000}),
    "levellingnetwork": ("STATIONS LEVELLING DEM", {"METHOD": "niethammer", "RADIUS": 2000}),
    "levellingsections": ("STATIONS LEVELLING", {}),
    "astrolevelling": ("STATIONS", {}),
    "convertheights": ("STATIONS GEOID", {}),
    "deflections": ("STATIONS GEOID", {}),
    "compareepochs": ("STATIONS SIGHTS", {}),
    "reduceobservations": ("STATIONS SIGHTS", {}),
    "trigheights": ("STATIONS SIGHTS", {}),
    "refractioncoefficients": ("STATIONS SIGHTS", {}),
    "refractionmodel": ("STATIONS SIGHTS DEM", {"MODEL": "power_law"}),
    "heightnetwork": ("STATIONS SIGHTS LEVELLING", {}),
    "verticalquadrangle": ("STATIONS SIGHTS DISTANCES LEVELLING", {}),
    "verticaltriangle": ("STATIONS SIGHTS DISTANCES", {}),
    "intersection": ("STATIONS SIGHTS", {}),
    "observationplan": ("STATIONS DEM", {"MODE": "combined"}),
    "preanalysis": ("STATIONS SIGHTS DEM", {"TARGET_ERROR": 0.01}),
    "quadranglesites": ("STATIONS DEM", {"COUNT": 2}),
    "stationsites": ("STATIONS DEM", {"COUNT": 2, "MAX_DISTANCE": 4000}),
}
ALGORITHMS = list(_USES)
WITH_DEM = [name for name, (uses, _) in _USES.items() if "DEM" in uses]
# Those whose sights must lead between the stations. A comparison of epochs only takes positions from them.
WITH_SIGHTS = [name for name, (uses, _) in _USES.items() if "SIGHTS" in uses and name != "compareepochs"]


def tables(name):
    """The case's tables, as lists of rows."""
    found = {key: rows for key, rows in _tables().items() if key in _USES[name][0].split()}
    if name == "compareepochs":
        found["SIGHTS"] = [
            row | {"epoch": f"day{1 + at // 12}"} for at, row in enumerate(found["SIGHTS"][:24])
        ]
    if name == "quadranglesites":
        found["STATIONS"] = found["STATIONS"][:2]
    if name == "verticaltriangle":
        found["DISTANCES"] = [row for row in found["DISTANCES"] if "V2" not in row.values()]
    if name in ("intersection", "observationplan"):  # the four lie in one plane, so one is seen from the side
        new = next(row for row in found["STATIONS"] if row["id"] == "V2")
        new["lon"], new["lat"] = "-84.3", "36.567"
        for row in (each for each in found.get("SIGHTS", ()) if "V2" in (each["from_id"], each["to_id"])):
            start, end = (
                [float(each[axis]) for axis in ("lon", "lat")]
                for key in ("from_id", "to_id")
                for each in found["STATIONS"]
                if each["id"] == row[key]
            )
            row["direction"] = (
                f"{earth.GEOD.inv(*start, *end)[0] % 360 / 0.9 + 1e-4 * len(row['from_id']):.5f}"
            )
    return found


def settings(name):
    uses, extra = _USES[name]
    masts = {"INST_H": 40, "TARGET_H": 40} if name == "observationplan" else {}
    rasters = {key: path() for key, path in (("DEM", dem), ("GEOID", geoid)) if key in uses}
    return rasters | extra | masts


def case(name, **changes):
    """With the tables as layers, so only this needs QGIS."""
    from support import table

    return (
        {key: table(rows, name=key.lower()) for key, rows in tables(name).items()} | settings(name) | changes
    )


def results(done, name):
    """Every number that the algorithm computed."""
    outputs = COMPUTATIONS[name].outputs
    columns = [
        done.column(each.name, output.name)
        for output in outputs
        if output.name in done.results
        for each in output.columns
        if each.kind is not str
    ]
    numbers = np.concatenate(columns)
    assert np.isfinite(numbers).sum() > 3
    return numbers


# Results that some algorithm also reads, so that text in them would rightly be refused.
READ_BACK = {
    *("h_ell", "sd_h_ell", "ell_given", "xi", "eta", "sd_xi", "sd_eta", "defl_given"),
    "sd_k",
    "angle_unit",
    "inst_h",
    "target_h",
    "target_ecc",
    "sd_dist",
    "equiv_h",
    "raw_inst_h",
    "raw_targ_h",
}
