"""Two kinds of CRS that need more than their text: one with a chosen datum shift, and a local grid."""

from __future__ import annotations

LOCAL_LATITUDE = 45


class RoutedCrs(str):
    """A CRS that reaches WGS84 by a chosen PROJ `pipeline` to the CRS `via`, east before north.

    If `is_reversed`, the pipeline leads from `via` to this one.
    """

    pipeline: str
    via: str
    is_reversed: bool

    @classmethod
    def of(cls, crs: str, pipeline: str, via: str, is_reversed: bool = False) -> RoutedCrs:
        """Return `crs` with the PROJ `pipeline` that leads to the CRS `via`, or from it if `is_reversed`."""
        routed = cls(crs)
        routed.pipeline = pipeline
        routed.via = via
        routed.is_reversed = is_reversed
        return routed


class LocalCrs(str):
    """Lays a local grid on the Earth somewhere, true to scale, so that distances and curvature work."""

    @classmethod
    def around(cls, east: float, north: float, metres_per_unit: float = 1.0) -> LocalCrs:
        """Return the CRS of a local grid whose middle is at `east` and `north`.

        These are in the grid's own unit, which is `metres_per_unit` long.
        """
        origin = f"+x_0={east * metres_per_unit:.3f} +y_0={north * metres_per_unit:.3f}"
        unit = f"+to_meter={metres_per_unit:.15g}"
        return cls(f"+proj=tmerc +lat_0={LOCAL_LATITUDE} +lon_0=0 {origin} +datum=WGS84 {unit} +type=crs")
