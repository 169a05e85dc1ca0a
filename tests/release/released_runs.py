"""The pinned runs of every algorithm of release f4dbd10, with each choice that alters a figure.

Nothing here may change, since the pinned results belong to exactly these inputs. The inputs are
kept beside them for that reason.
"""

from pathlib import Path

import numpy as np
from matplotlib.cbook import get_sample_data

from builders import read_csv, write_csv, write_dem
from support import table

PINNED = Path(__file__).parent / "f4dbd10"
SURVEY = PINNED / "jacksboro"
PAPERS = Path(__file__).parent / "papers"
CORNERS = ("S8", "S11", "V1", "V2")
TOTAL_STATION = (
    "410001+00000002 42....+000000V1 43....+00001520 81..00+00500000 82..00+00600000\n"
    "110002+000000V2 21.322+01000000 22.322+08500000 31..00+00472700 87..10+00001300 "
    "81..00+00571000 82..00+01054000\n"
    "110003+000000V2 21.322+21000100 22.322+31500200 31..00+00472702 87..10+00001300\n"
)


def jacksboro_dem(path):
    data = np.load(get_sample_data("jacksboro_fault_dem.npz", asfileobj=False))
    north = max(float(data["ymin"]), float(data["ymax"]))
    transform = float(data["xmin"]), float(data["dx"]), 0, north, 0, -float(data["dy"])
    return write_dem(path, data["elevation"], transform=transform, crs="EPSG:4326")


def tables_in(folder, **names):
    return {parameter: folder / f"{name}.csv" for parameter, name in names.items()}


def variants(name, given, **choices):
    """The run with its defaults, and one more for each value of each choice."""
    yield name, given
    for parameter, values in choices.items():
        for value in values:
            yield f"{name} {parameter}={value}", given | {parameter: value}


def _hohe_wand():
    folder = PAPERS / "hohe_wand"
    sights = tables_in(folder, STATIONS="stations", SIGHTS="zeniths", DISTANCES="distances")
    whole = sights | tables_in(folder, LEVELLING="levelling")
    yield from variants("verticalquadrangle hohe_wand", whole, VARIANCE=["aposteriori"])
    yield "verticalquadrangle without_sights", whole | {"SIGHTS": None}
    triangle = sights | {"CORNERS": "1,2,3"}
    yield from variants("verticaltriangle hohe_wand", triangle, HYPOTHESIS=["equal_ratios"])
    yield "verticaltriangle levelled", whole | {"CORNERS": "1,3,4", "HYPOTHESIS": "known_height"}
    yield from variants("heightnetwork hohe_wand", whole, DEFLECTIONS=[False], REFRACTION=["common"])
    yield from variants("trigheights hohe_wand", sights, REFRACTION=["hartl", "haidl"])
    yield from variants("refractioncoefficients hohe_wand", sights, METHOD=["known_heights"])
    known = sights | {"METHOD": "known_heights", "HEIGHTS": "levelled"}
    yield "refractioncoefficients levelled", known
    yield "reduceobservations zeniths", sights | tables_in(folder, SIGHTS="zeniths_raw")
    distances = tables_in(folder, STATIONS="stations", SIGHTS="distances_raw")
    distances |= {"WAVELENGTH": 0.91, "REF_INDEX": 1.000273}
    yield from variants("reduceobservations distances", distances, AIR=["barrell_sears", "corrected"])
    profile = tables_in(folder, STATIONS="stations") | {"ORDER": "along_line"}
    yield from variants("astrolevelling hohe_wand", profile, HEIGHTS=["ellipsoidal"], ORDER=["table"])


def _papers():
    yield from variants(
        "heightnetwork bauernfeind",
        tables_in(PAPERS / "bauernfeind", STATIONS="stations", SIGHTS="sights"),
        FORMULA=["helmert", "haidl", "classic", "haidl_short"],
        WEIGHTS=["errors", "maly", "haidl"],
        REFRACTION=["per_station", "common", "constant", "hartl"],
        OUTLIERS=["snooping", "robust"],
        DATUM=["free"],
    )
    benchmarks = tables_in(PAPERS / "tauern", STATIONS="benchmarks")
    yield from variants("orthometric tauern", benchmarks, METHOD=["baeschlin"], SPREAD=[True], LOOP=["no"])
    for mode in ("intersection", "resection"):
        points = tables_in(PAPERS / "ecker", STATIONS=f"{mode}_points")
        directions = tables_in(PAPERS / "ecker", SIGHTS=f"{mode}_directions")
        yield from variants(f"intersection {mode}", points | directions, VARIANCE=["apriori"])
        plan = points | {"MODE": mode}
        yield from variants(f"observationplan {mode}", plan, GOAL=["circle"], STATION_COST=[1])


def _terrain(dem):
    ground = tables_in(SURVEY, STATIONS="stations") | {"DEM": dem}
    near = ground | {"RADIUS": 3000}
    sights = ground | tables_in(SURVEY, SIGHTS="sights")
    yield from variants("sightlines pairs", ground | {"MAX_DISTANCE": 4000}, K=[-1], INST_H=[10])
    yield "sightlines listed", ground | tables_in(SURVEY, SIGHTS="distances")
    yield from variants(
        "terraincorrection survey",
        near,
        CURVATURE=[False],
        NEAR_ZONE=["prisms"],
        PLUMB_LINE=[False],
        SNAP=[80],
    )
    yield "terrainsectors custom", ground | {"ZONES": "custom", "RINGS": "0 300 900", "RING_SECTORS": "4 8"}
    methods = ["mader_plate", "mader_cylinder", "half_height", "quadratic", "niethammer"]
    yield from variants("orthometric survey", near, METHOD=methods)
    yield from variants(
        "refractionmodel survey", sights, MODEL=["power_law", "daily_wave", "free_convection"]
    )
    yield "heightnetwork hradilek", sights | {"REFRACTION": "hradilek", "K_PRIOR_SD": 0.1}


def _survey(scratch, dem):
    stations = read_csv(SURVEY / "stations.csv")
    survey = tables_in(SURVEY, STATIONS="stations", SIGHTS="sights")
    whole = survey | tables_in(SURVEY, LEVELLING="levelling")
    yield from variants("heightnetwork survey", whole, ESTIMATE_VARIANCES=[True], VARIANCE=["apriori"])
    yield from variants("trigheights survey", survey, FORMULA=["classic"])
    yield "refractioncoefficients survey", survey
    yield "reduceobservations survey", survey
    refractions = ["constant", "common"]
    yield from variants("preanalysis survey", survey, REFRACTION=refractions, DIRECTIONS=["both_ways"])
    few = write_csv(scratch / "few.csv", read_csv(SURVEY / "sights.csv")[:60])
    yield "preanalysis target", survey | {"SIGHTS": few, "DEM": dem, "TARGET_ERROR": 0.02, "K_PRIOR_SD": 0.1}
    summits = write_csv(scratch / "summits.csv", [row for row in stations if row["id"] in CORNERS[:2]])
    yield "quadranglesites survey", {"STATIONS": summits, "DEM": dem, "COUNT": 3}
    planned = write_csv(
        scratch / "planned.csv", [row | {"fixed": int(row["id"] != "S6")} for row in stations]
    )
    yield "observationplan survey", {"STATIONS": planned, "DEM": dem, "MODE": "combined"}
    lines = [
        {"from_id": start["id"], "to_id": end["id"], "dh": f"{rise + 0.003 * np.sin(row * step):.4f}"}
        for step in (1, 3)
        for row, (start, end) in enumerate(zip(stations, stations[step:]))
        for rise in [float(end["h_true"]) - float(start["h_true"])]
    ]
    levelling = {"STATIONS": survey["STATIONS"], "LEVELLING": write_csv(scratch / "lines.csv", lines)}
    choices = {"HEIGHTS": ["normal", "dynamic"], "USE_GRAVITY": [False], "WEIGHTS": ["equal"]}
    yield from variants("levellingnetwork survey", levelling, **choices)
    (scratch / "field.gsi").write_text(TOTAL_STATION)
    yield from variants("importobservations gsi", {"INPUT": scratch / "field.gsi"}, CRS=["EPSG:2263"])


def released_runs(scratch):
    """Parameters by title. A title's first word is the algorithm's id."""
    dem = jacksboro_dem(scratch / "dem.tif")
    return dict([*_hohe_wand(), *_papers(), *_terrain(dem), *_survey(scratch, dem)])


def released_model_runs(scratch):
    """Parameters by the name of the model's file."""
    ground = {"STATIONS": str(SURVEY / "stations.csv"), "DEM": jacksboro_dem(scratch / "dem.tif")}
    (scratch / "field.gsi").write_text(TOTAL_STATION)
    marks = table([{"id": "V1", "height": 100, "fixed": 1}, {"id": "V2"}])
    return {
        "benchmarks_to_orthometric_heights": ground | {"DENSITY": 2500},
        "stations_to_preanalysis": ground | {"MAX_DISTANCE": 6000},
        "instrument_file_to_heights": {"INPUT": str(scratch / "field.gsi"), "STATIONS": marks},
    }
