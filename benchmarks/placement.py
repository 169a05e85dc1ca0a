"""What coarse DEMs do to ground stations and their terrain corrections. Argument: a fine DEM."""

from __future__ import annotations

import sys

import numpy as np
from measure import on_ground, show

from plumbline.geodesy.terrain.attraction import GREATEST_BEND, TerrainModel, terrain_effects
from plumbline.geodesy.terrain.dem import Dem
from plumbline.geodesy.terrain.rasters import open_raster

STATIONS = 2000
MODEL = TerrainModel(10_000, plumb_line=False)
raster = open_raster(sys.argv[1])
info = raster.info
heights = raster.read(0, 0, info.rows, info.columns)
west, width, _, north, _, down = info.transform
fine = Dem.from_array(heights, info.transform, info.crs)
longitude, latitude, height = on_ground(fine, STATIONS)
on_fine = terrain_effects(fine, longitude, latitude, height, MODEL).pulls.surface
show("Mean terrain correction on the fine DEM", np.nanmean(on_fine), "mGal")
for cell in (100, 300, 900):
    merged = round(cell / width)
    rows, columns = info.rows // merged, info.columns // merged
    means = (
        heights[: rows * merged, : columns * merged].reshape(rows, merged, columns, merged).mean(axis=(1, 3))
    )
    coarse = Dem.from_array(means, (west, merged * width, 0, north, 0, merged * down), info.crs)
    effects = terrain_effects(coarse, longitude, latitude, height, MODEL)
    is_whole = ~effects.near_void
    offset = np.abs(effects.above_dem[is_whole])
    show(f"Cells of {cell} m: more than {GREATEST_BEND:g} m off", 100 * np.mean(offset > GREATEST_BEND), "%")
    show("  taken for masts or tunnels", 100 * np.mean(offset > effects.bend_limit[is_whole]), "%")
    miss = (effects.pulls.surface - on_fine)[is_whole]
    show("  terrain correction less that on the fine DEM, mean", np.nanmean(miss), "mGal")
    show("  rms", np.sqrt(np.nanmean(miss**2)), "mGal")
