"""How often the geoid's errors and verdicts are right.

Arguments, all optional: a CSV of benchmarks with lon, lat, h_ell and height, and then geoid grids for them.
"""

from __future__ import annotations

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pyproj
from measure import show
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from plumbline import computations
from plumbline.geodesy.arrays import Array
from plumbline.geodesy.geoid.fitting import GeoidFit, fit_geoid
from plumbline.geodesy.geoid.grid import Geoid
from plumbline.geodesy.geoid.omission import undulation_error
from plumbline.geodesy.positions import Positions

DRAWS = 300
JOBS = 60
NEW_POINTS = 20
SD_GNSS = 0.01
FEW = {"shift": (3, 4, 6), "plane": (5, 6, 7), "collocation": (6, 12, 30)}
warnings.simplefilter("ignore", computations.PlumblineWarning)
random = np.random.default_rng(1)
folder = tempfile.TemporaryDirectory()
NO_SIGHTS = Path(folder.name) / "sights.csv"
NO_SIGHTS.write_text("from_id,to_id,zenith\n")


def network(
    geoid: Geoid, positions: Positions, true: Array, h_ell: Array, sd_gnss: float
) -> tuple[computations.Result, Array]:
    """Level the shortest tree of the stations at 1 mm √km, and adjust it. Returns the heights' misses too."""
    places = positions.in_space()
    tree = minimum_spanning_tree(cdist(places, places)).tocoo()
    noise = random.normal(0, 0.001 * np.sqrt(tree.data / 1000))
    levelling = {"from_id": tree.row, "to_id": tree.col, "length": tree.data}
    levelling["dh"] = true[tree.col] - true[tree.row] + noise
    is_first = np.arange(len(true)) == 0
    stations = {"id": np.arange(len(true)), "lon": positions.longitude, "lat": positions.latitude}
    stations |= {"height": np.where(is_first, true, np.nan), "fixed": is_first, "h_ell": h_ell}
    result = computations.heightnetwork(
        stations, NO_SIGHTS, levelling, geoid=geoid, sd_h_ell=sd_gnss, allow_empty=True
    )
    return result, (result.output["h_adj"] - true)[1:]


def names_the_grid(result: computations.Result) -> bool:
    return "geoid" in list(result.output_causes["cause"])


def simulated_networks(label: str, amplitude: float, blunders: int) -> None:
    """Adjust 25 stations over 100 km. The grid lacks waves of this rms `amplitude`, 50 to 300 km long."""
    geoid = Geoid.from_array(np.full((120, 180), 47.0), (11.5, 1 / 60, 0, 48, 0, -1 / 60))
    named, failed, within = [], [], []
    for _ in range(JOBS):
        positions = Positions.of(*random.uniform([12.35, 46.55], [13.65, 47.45], (25, 2)).T)
        direction = random.normal(size=(3, 12))
        numbers = direction / np.linalg.norm(direction, axis=0) * 2 * np.pi / random.uniform(5e4, 3e5, 12)
        waves = np.sin(positions.in_space() @ numbers + random.uniform(0, 7, 12)).sum(axis=1) / np.sqrt(6)
        h_ell = 1047 + amplitude * waves + random.normal(0, SD_GNSS, 25)
        h_ell[random.choice(25, blunders, replace=False)] += random.choice([-0.15, 0.15], blunders)
        result, miss = network(geoid, positions, np.full(25, 1000.0), h_ell, SD_GNSS)
        named.append(names_the_grid(result))
        failed.append(result.verdict == "failed")
        within.append(np.abs(miss) < 2 * result.output["sd_h"][1:])
    show(f"{label}: the grid is named", 100 * np.mean(named), "%")
    show("  the verdict is 'failed'", 100 * np.mean(failed), "%")
    if not blunders:
        show("  heights within two sd_h", 100 * np.mean(within), "%")


def real_benchmarks(rows: Array, path: str) -> None:
    geoid = Geoid.open(path)
    positions = Positions.of((rows["lon"] + 180) % 360 - 180, rows["lat"])
    misfit = rows["h_ell"] - rows["height"] - geoid.undulation(positions.longitude, positions.latitude)
    spacing = geoid.spacing(positions.longitude, positions.latitude)
    print(Path(path).name)

    def fitted(control: Array, new: Array, fit: str) -> GeoidFit:
        stations = np.r_[new, control]
        known = np.r_[np.full(len(new), np.nan), misfit[control]]
        return fit_geoid(positions[stations], known, fit, undulation_error(spacing[stations]), spacing.max())

    for fit, counts in FEW.items():
        for count in counts:
            within = []
            for _ in range(DRAWS):
                new, control = np.split(random.choice(len(rows), NEW_POINTS + count, False), [NEW_POINTS])
                try:
                    result = fitted(control, new, fit)
                except computations.InputError:  # the control points lie in a line
                    continue
                miss, sd = misfit[new] - result.correction[:NEW_POINTS], result.sd[:NEW_POINTS]
                within += list((np.abs(miss) < 2 * sd)[np.isfinite(sd)])
            show(f"  {fit} through {count}: errors within two sd_h", 100 * np.mean(within), "%", "90")

    every = np.arange(len(rows))
    for fit in FEW:
        alone = [fitted(np.delete(every, point), every[[point]], fit).correction[0] for point in every]
        show(f"  {fit}, fitted anew without each point: rms", np.sqrt(np.mean((misfit - alone) ** 2)), "m")

    is_new = every % 2 == 1
    stations = {"lon": positions.longitude, "lat": positions.latitude, "h_ell": rows["h_ell"]}
    stations["height"] = np.where(is_new, np.nan, rows["height"])
    converted = computations.convertheights(stations, geoid, fit="collocation")
    for suffix in (".tif", ".gtx"):
        grid = Path(folder.name) / f"{Path(path).stem}{suffix}"
        converted.output_grid.save(grid)
        shift = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={grid}")
        *_, by_proj = shift.transform(positions.longitude, positions.latitude, rows["h_ell"])
        worst = np.abs(by_proj - converted.output["h_level"])[is_new].max()
        show(f"  OUTPUT_GRID as {suffix} through vgridshift: worst miss", 1000 * worst, "mm", "5")

    adjusted, _ = network(geoid, positions, rows["height"], rows["h_ell"], 0.02)
    show("  heightnetwork: the grid's error", adjusted.geoid_error, "m")
    show("  heightnetwork: suspect sections", adjusted.output_levelling["suspect"].sum())


simulated_networks("A grid that is good to 1 cm", 0.01, 0)
simulated_networks("That, with one wrong antenna height", 0.01, 1)
simulated_networks("That, with three", 0.01, 3)
simulated_networks("A grid that is off by 4 cm", 0.04, 0)
simulated_networks("A grid that is off by 8 cm", 0.08, 0)
for grid_path in sys.argv[2:]:
    real_benchmarks(np.genfromtxt(sys.argv[1], delimiter=",", names=True), grid_path)
folder.cleanup()
