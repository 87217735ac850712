"""Move a shortest path away from walls and zones, where there is room."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.site.map_geometry import MapGeometry
from sweep_coverage.site.roadmap_kernel import Barriers
from sweep_coverage.site.wall_margin_kernel import PathEaser, WallField

MARGIN_SHARES = (1.0, 0.6, 0.3, 0.0)
"""How much of the extra room a route keeps, in the order tried where it has a limit to meet."""
TURN_PRICE = 0.3
"""Metres that a corner costs, besides the stop."""
OVERSHOOT = 0.01
"""The search aims this many metres wide, since it settles a little short."""


class WallMargin:
    """The preferred clearance on one site. Sites on the same map share the work done on it."""

    def __init__(
        self,
        geometry: MapGeometry,
        zone_edges: Floats,
        barriers: Barriers,
        preferred: float,
        corner_cost: float,
    ) -> None:
        self._least, self._preferred = geometry.clearance, preferred
        self._walls = _map_field(geometry, preferred)
        self._zones = _field(zone_edges, preferred, 128)
        self._barriers = barriers
        self._corner_price = corner_cost + TURN_PRICE

    def eased(self, path: list[Position], share: float) -> list[Position]:
        """Return a clear path moved to keep that share of the extra room. Its ends stay."""
        corners = np.array(path)
        easer = PathEaser(
            self._walls,
            self._zones,
            self._barriers.is_clear,
            corners[[0, -1]],
            self._least,
            self._least + share * (self._preferred - self._least) + OVERSHOOT,
            self._corner_price,
        )
        corners, _ = easer.eased(corners)
        return [(x, y) for x, y in corners.tolist()]


def _field(edges: Floats, preferred: float, side: int) -> WallField:
    pitch = min(max(preferred / 7, 0.03), 0.1)
    return WallField(edges, preferred + 0.6, pitch, side)


@lru_cache(maxsize=4)
def _map_field(geometry: MapGeometry, preferred: float) -> WallField:
    return _field(geometry.outline.edges, preferred, 1024)
