"""The numerics: arrays in metres and radians go in, frozen dataclasses come out. No QGIS, no Qt.

Longitudes and latitudes are in degrees, gravity in mGal and density in kg/m³.
"""
