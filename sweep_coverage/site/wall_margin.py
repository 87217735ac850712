"""Move a shortest path away from walls and zones, where there is room."""

from __future__ import annotations

import math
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
SQUEEZE = 0.4
"""A way round is sought where a path lacks this share of the extra room."""
MOST_WAYS_ROUND = 3
SWERVE_LEAD = 3.0
"""Metres before and after a gap at which a way round it leaves and rejoins the path."""
SWERVES = np.outer(np.arange(0.75, 2.6, 0.25), (1, -1)).ravel()
"""Metres to the left of a gap at which ways round it are tried."""
SWERVE_HALF_LENGTHS = (0.5, 1.5)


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
        corners, cost = easer.eased(corners)
        for _ in range(MOST_WAYS_ROUND):
            way_round = _round_tightest_gap(easer, corners)
            if way_round is None:
                break
            other, other_cost = easer.eased(way_round)
            if other_cost >= cost:
                break
            corners, cost = other, other_cost
        return [(x, y) for x, y in corners.tolist()]


def _round_tightest_gap(easer: PathEaser, corners: Floats) -> Floats | None:
    """Return the path with a swerve to one side of its tightest gap, if one looks cheaper."""
    shortfall, at_gap = easer.squeeze(corners)
    if shortfall < SQUEEZE:
        return None
    driven = np.concatenate([[0.0], np.hypot(*np.diff(corners, axis=0).T).cumsum()])
    marks = at_gap + np.array([-SWERVE_LEAD, 0.0, SWERVE_LEAD])
    leave, gap, rejoin = np.column_stack([np.interp(marks, driven, axis) for axis in corners.T])
    along = (rejoin - leave) / max(math.dist(leave, rejoin), 1e-9)
    sides = gap + SWERVES[:, None] * (-along[1], along[0])
    swerves = np.empty((2, len(sides), 4, 2))
    swerves[:, :, 0], swerves[:, :, 3] = leave, rejoin
    for swerve, half in zip(swerves, SWERVE_HALF_LENGTHS, strict=True):
        swerve[:, 1], swerve[:, 2] = sides - half * along, sides + half * along
    best = min(swerves.reshape(-1, 4, 2), key=easer.clear_cost)
    before, after = driven < marks[0], driven > marks[2]
    through = np.vstack([leave, corners[~before & ~after], rejoin])
    if not easer.clear_cost(best) < easer.clear_cost(through) < math.inf:
        return None
    return np.vstack([corners[before], best, corners[after]])


def _field(edges: Floats, preferred: float, side: int) -> WallField:
    pitch = min(max(preferred / 7, 0.03), 0.1)
    return WallField(edges, preferred + 0.6, pitch, side)


@lru_cache(maxsize=4)
def _map_field(geometry: MapGeometry, preferred: float) -> WallField:
    return _field(geometry.outline.edges, preferred, 1024)
