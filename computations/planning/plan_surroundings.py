"""What a plan's sights were checked against: the DEM, the trees and buildings, and any water."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from ..framework.canopy_parameters import CANOPY_H, CANOPY_KIND, CLEARING


@dataclass(frozen=True)
class RasterFile:
    """Holds a raster's name, and its path from the plan's folder. The path is empty if it is no file."""

    name: str
    path: str = ""


@dataclass(frozen=True)
class Surroundings:
    """Holds the rasters that a plan was made on, and the values of the parameters of trees and buildings."""

    dem: RasterFile | None = None
    canopy: RasterFile | None = None
    canopy_kind: str = CANOPY_KIND.default
    canopy_height: float = CANOPY_H.default
    clearing: float = CLEARING.default
    has_water: bool = False

    @property
    def has_canopy(self) -> bool:
        return self.canopy is not None or self.canopy_height > 0

    def stored(self) -> dict[str, Any]:
        """Return the values as a plan's JSON holds them."""
        return asdict(self)

    @classmethod
    def of_stored(cls, stored: Mapping[str, Any]) -> Surroundings:
        """Check stored values and rebuild the surroundings. Missing values take their defaults."""
        return cls(
            dem=_raster_file(stored.get("dem")),
            canopy=_raster_file(stored.get("canopy")),
            canopy_kind=CANOPY_KIND.check(stored.get("canopy_kind", cls.canopy_kind)),
            canopy_height=CANOPY_H.check(stored.get("canopy_height", cls.canopy_height)),
            clearing=CLEARING.check(stored.get("clearing", cls.clearing)),
            has_water=bool(stored.get("has_water")),
        )


def _raster_file(stored: Mapping[str, Any] | None) -> RasterFile | None:
    return RasterFile(str(stored["name"]), str(stored["path"])) if stored else None
