"""The pinned runs of the algorithms and choices that release 6d0ffbf added.

Nothing here may change, since the pinned results belong to exactly these inputs.
"""

from pathlib import Path

import numpy as np

from builders import read_csv, write_csv, write_dem
from released_runs import CORNERS, PAPERS, SURVEY, jacksboro_dem, released_model_runs, tables_in, variants
from support import saved_as, table

SECOND = Path(__file__).parent / "6d0ffbf"
INPUTS = SECOND / "inputs"
FEET = ["feet", "us_feet"]
# The run that shows each function's result.
FUNCTION_RUNS = (
    "astrolevelling hohe_wand",
    "convertheights survey FIT=plane",
    "deflections grid",
    "heightnetwork gnss",
    "importobservations levels",
    "intersection resection",
    "levellingnetwork sections",
    "levellingsections ring",
    "observationplan resection",
    "orthometric tauern",
    "preanalysis survey",
    "quadranglesites survey",
    "reduceobservations zeniths",
    "refractioncoefficients hohe_wand",
    "refractionmodel measured_wave",
    "sightlines listed",
    "stationsites survey",
    "terraincorrection few",
    "terrainsectors custom",
    "trigheights hohe_wand",
    "verticalquadrangle hohe_wand",
    "verticaltriangle hohe_wand",
)


def _undulation(longitude, latitude):
    east, north = longitude + 84.25, latitude - 36.6
    return -30 + 1.5 * east - 2.5 * north + 0.2 * np.sin(9 * east) * np.cos(7 * north)


def _geoid_grid(path):
    nodes = 0.05 * (np.arange(40) + 0.5)
    undulations = _undulation(*np.meshgrid(-85.25 + nodes, 37.6 - nodes))
    return write_dem(path, undulations, transform=(-85.25, 0.05, 0, 37.6, 0, -0.05), crs="EPSG:4326")


def _off_the_cells_centres():
    """Return the survey's stations, 12 m away. On a cell's centre, rounding picks the cells around it."""
    return [
        row | {"lon": f"{float(row['lon']) + 0.00011:.7f}", "lat": f"{float(row['lat']) - 0.00007:.7f}"}
        for row in read_csv(SURVEY / "stations.csv")
    ]


def _geoid(scratch, dem):
    geoid, stations = _geoid_grid(scratch / "geoid.tif"), read_csv(SURVEY / "stations.csv")
    for number, row in enumerate(stations):
        true = float(row["h_true"]) + _undulation(float(row["lon"]), float(row["lat"]))
        row["h_ell"] = "" if number % 5 == 4 else f"{true + 0.15 + 0.02 * np.sin(2 * number):.4f}"
        row["height"] = "" if number % 5 == 3 else row["h_true"]
    gnss = {"STATIONS": write_csv(scratch / "gnss.csv", stations), "GEOID": geoid}
    yield from variants("convertheights survey", gnss, FIT=["shift", "plane"])
    yield "heightnetwork gnss", gnss | tables_in(SURVEY, SIGHTS="sights")
    in_feet = [
        row | {name: row[name] and f"{float(row[name]) / 0.3048:.4f}" for name in ("height", "h_ell")}
        for row in stations
    ]
    yield (
        "convertheights feet",
        gnss | {"STATIONS": write_csv(scratch / "feet.csv", in_feet), "LENGTH_UNIT": "feet"},
    )
    marks = _off_the_cells_centres()[:3]
    marks[0] |= {"xi": 4.5, "eta": -3.0}
    few = {"STATIONS": write_csv(scratch / "deflections.csv", marks), "GEOID": geoid}
    yield "deflections grid", few
    yield "deflections terrain", few | {"DEM": dem}


def _heighting(scratch, dem):
    survey = tables_in(SURVEY, STATIONS="stations", SIGHTS="sights")
    for refraction, prior in (("mixed", {}), ("hradilek_per_set", {"K_PRIOR_SD": 0.1})):
        given = survey | prior | {"DEM": dem, "REFRACTION": refraction}
        yield f"heightnetwork survey REFRACTION={refraction}", given
        yield f"preanalysis survey REFRACTION={refraction}", given
    sights = tables_in(PAPERS / "hohe_wand", STATIONS="stations", SIGHTS="zeniths", DISTANCES="distances")
    for heights in ("levelled", "ellipsoidal"):
        yield f"trigheights heights={heights}", sights | {"HEIGHTS": heights}
    yield "heightnetwork levelled", sights | {"KNOWN_HEIGHTS": "levelled"}
    day = [row for row in read_csv(SURVEY / "sights.csv") if row["from_id"] == "S1"][:2]
    warmed = [
        row
        | {"set_id": f"2025-06-21T{hour:02}:00", "temp": f"{15 + 6 * np.sin(np.pi * (hour - 9) / 12):.1f}"}
        for hour in range(6, 21, 2)
        for row in day
    ]
    measured = {"SIGHTS": write_csv(scratch / "warmed.csv", warmed), "DEM": dem, "MODEL": "measured_wave"}
    yield "refractionmodel measured_wave", survey | measured
    yield (
        "stationsites survey",
        {"STATIONS": survey["STATIONS"], "DEM": dem, "COUNT": 2, "MAX_DISTANCE": 6000},
    )


def _levelling():
    files = {"INPUT": f"{INPUTS / 'ring.dat'};{INPUTS / 'spur.gsi'}"}
    yield from variants("importobservations levels", files, BENCHMARKS=["2"], LENGTH_UNIT=FEET)
    yield "importobservations book", {"FIELD_BOOK": INPUTS / "book.csv"}
    yield "importobservations total_station", {"INPUT": SECOND / "project/day1.gsi"}

    ring = tables_in(INPUTS, STATIONS="benchmarks", LEVELLING="setups")
    orders = ["second_2", "second_1", "first_2", "first_1"]
    yield from variants(
        "levellingsections ring", ring, FGCS_ORDER=orders, TOLERANCE=[2], LENGTH_UNIT=["feet"]
    )
    yield "levellingsections corrected", ring | {"ROD_SCALE": 30, "ROD_TEMP": 5, "COLLIMATION": 8}
    sections = tables_in(INPUTS, STATIONS="benchmarks", LEVELLING="sections")
    choices = {
        "WEIGHTS": ["setups"],
        "FGCS_ORDER": ["first_1"],
        "NORMAL_GRAVITY": [True],
        "LENGTH_UNIT": ["feet"],
    }
    yield from variants("levellingnetwork sections", sections, **choices)
    yield from variants("orthometric sections", sections | {"NORMAL_GRAVITY": True}, LENGTH_UNIT=["feet"])


def _terrain(scratch, dem):
    corners = [row for row in _off_the_cells_centres() if row["id"] in CORNERS]
    few = {"STATIONS": write_csv(scratch / "corners.csv", corners), "DEM": dem}
    shore = "Polygon((-84.4 36.5, -84.2 36.5, -84.2 36.6, -84.4 36.6, -84.4 36.5))"
    lake = saved_as(table([{"level": 700, "wkt": shore}], "Polygon", "EPSG:4326"), scratch / "lake.gpkg")
    near = few | {"RADIUS": 3000}
    choices = {"ATMOSPHERE": [True], "PLACEMENT": ["ground", "as_given"], "INNER_RADIUS": [200]}
    yield from variants("terraincorrection few", near, **choices)
    yield "terraincorrection lake", near | {"WATER": lake}
    rings = few | {"ZONES": "custom", "RINGS": "0 300 3000", "RING_SECTORS": "4 8"}
    for earth in ("flat", "round"):
        yield f"terrainsectors {earth}", rings | {"EARTH": earth}

    # An island of 200 m in a sea that is 200 m deep, with stations in a point file without a header.
    distance = np.hypot(*np.mgrid[-40:40, -40:40])
    island = np.maximum(200 - 9.7 * distance, -200)
    coasts = {"below_zero": island, "voids": np.where(island < 0, np.nan, island)}
    rows = {
        "PNEZD": "A,5229110,490860,135,mark\nB,5228790,491140,105,mark\n",
        "PENZD": "A,490860,5229110,135,mark\nB,491140,5228790,105,mark\n",
    }
    for (sea, heights), (order, text) in zip(coasts.items(), rows.items()):
        points = scratch / f"{order}.csv"
        points.write_text(text)
        given = {"STATIONS": points, "POINT_ORDER": order, "CRS": "EPSG:32633", "RADIUS": 700, "SEA": sea}
        yield f"terraincorrection {sea} {order}", given | {"DEM": write_dem(scratch / f"{sea}.tif", heights)}


def added_runs(scratch):
    """Return the parameters by title. A title's first word is the algorithm's id."""
    dem = jacksboro_dem(scratch / "added_dem.tif")
    return dict([*_geoid(scratch, dem), *_heighting(scratch, dem), *_levelling(), *_terrain(scratch, dem)])


def added_model_runs(scratch):
    """Return the parameters by the name of the model's file."""
    levels = {"INPUT": str(INPUTS / "ring.dat"), "MORE_FILES": [str(INPUTS / "spur.gsi")]}
    levels["STATIONS"] = str(INPUTS / "benchmarks.csv")
    return released_model_runs(scratch) | {"level_files_to_adjusted_heights": levels}
