"""What a geoid grid's file says of itself, in the tags of PROJ's GeoTIFF grids or in an ISG header."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import pyproj

from ..errors import InputError
from ..positions import parsed_crs

GEOID_TYPE = "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"
# Plumbline's own tags, in metres. A fitted grid's nodes may be far denser than those of its source.
ERROR_TAG = "plumbline_sd_geoid"
SPACING_TAG = "plumbline_source_spacing"
_BETWEEN_SYSTEMS = "an offset between two height systems"
_HORIZONTAL = "a horizontal shift between two datums"
# By PROJ's type of the grid, or by the description of its first band.
_OTHER_CONTENTS = {
    "vertical_offset_vertical_to_vertical": _BETWEEN_SYSTEMS,
    "vertical_offset": _BETWEEN_SYSTEMS,
    "ellipsoidal_height_offset": "an offset between two ellipsoidal heights",
    "horizontal_offset": _HORIZONTAL,
    "latitude_offset": _HORIZONTAL,
    "latitude offset (arc seconds)": _HORIZONTAL,
    "geographic_3d_offset": "a shift between two datums",
    "geocentric_translation": "a shift between two datums",
    "velocity": "a model of the ground's movement",
    "deformation_model": "a model of the ground's movement",
}
_QUASIGEOID_WORDS = ("quasigeoid", "quasigéoïde", "heightanomal", "normalheight")
_GNSS_AXIS = 6_378_137.0  # metres, of GRS80 and WGS84
_SAME_AXIS = 1.5  # metres; the ellipsoids of satellite altimetry are 0.7 m smaller


@dataclass(frozen=True)
class GridDeclaration:
    """What a grid declares. Each text is empty where it declares nothing.

    `target` names the height system that it leads to. `other_ellipsoid` names the ellipsoid from which it
    counts, if that is not the one of GNSS. `copyright` is its maker's notice. `sd` is its error and
    `source_spacing` the spacing of the grid that it was made from, in metres, or None.
    """

    target: str = ""
    is_quasigeoid: bool = False
    other_ellipsoid: str = ""
    copyright: str = ""
    sd: float | None = None
    source_spacing: float | None = None

    @property
    def heights(self) -> str:
        """The name of the heights that the grid gives."""
        if not self.is_quasigeoid:
            return self.target
        return f"normal height in {self.target}" if self.target else "normal height"


def _tagged_crs(tags: Mapping[str, str], role: str) -> pyproj.CRS | None:
    """Return the CRS that the `tags` give for the `role` "source" or "target", if PROJ knows it."""
    code = tags.get(f"{role}_crs_epsg_code")
    with suppress(pyproj.exceptions.CRSError):
        return parsed_crs(f"EPSG:{code}" if code else tags.get(f"{role}_crs_wkt", ""))
    return None


def _target_name(tags: Mapping[str, str]) -> str:
    if target := _tagged_crs(tags, "target"):
        return str(target.name)
    code = tags.get("target_crs_epsg_code")
    return f"EPSG:{code}" if code else tags.get("height datum", "")


def _tagged_length(tags: Mapping[str, str], name: str) -> float | None:
    """Return the tag of this `name` in metres, if it is a number above zero."""
    try:
        length = float(tags.get(name, ""))
    except ValueError:
        return None
    return length if 0 < length < math.inf else None


def read_declaration(metadata: Mapping[str, str], crs: str) -> GridDeclaration:
    """Read the `metadata` of a grid in the `crs`, and refuse one that declares itself to be no geoid."""
    tags = {name.lower(): value.strip() for name, value in metadata.items()}
    if tags.get("type") != GEOID_TYPE:
        for declared in (tags.get("type", ""), tags.get("band", "")):
            if contents := _OTHER_CONTENTS.get(declared.lower()):
                raise InputError(
                    f"The grid declares itself as {contents} ({declared}), and is no geoid. "
                    "Give a grid of the geoid's height above the ellipsoid."
                )
    letters = "".join(filter(str.isalpha, " ".join(tags.values()).lower()))
    ellipsoid = (_tagged_crs(tags, "source") or parsed_crs(crs)).ellipsoid
    is_other = ellipsoid is not None and abs(ellipsoid.semi_major_metre - _GNSS_AXIS) > _SAME_AXIS
    return GridDeclaration(
        target=_target_name(tags),
        is_quasigeoid=any(word in letters for word in _QUASIGEOID_WORDS),
        other_ellipsoid=ellipsoid.name if ellipsoid is not None and is_other else "",
        copyright=tags.get("tifftag_copyright", ""),
        sd=_tagged_length(tags, ERROR_TAG),
        source_spacing=_tagged_length(tags, SPACING_TAG),
    )
