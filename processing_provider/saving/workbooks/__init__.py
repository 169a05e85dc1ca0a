"""Adds or replaces one sheet of a workbook, and leaves all else in it as it is.

GDAL would write the whole workbook anew, without its formulas, charts and formats.
"""
