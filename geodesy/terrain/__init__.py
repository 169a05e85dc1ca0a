"""DEM access, sight lines, zones and attraction."""
