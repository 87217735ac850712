"""The floor that a plan can be held to."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Flags, Floats, Polygon, Position
from sweep_coverage.model.motion import SAME_PLACE, stop_indices
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.site.floor import Floor

LEAST_LEEWAY = 0.05
"""Metres. Even an exact robot reports its pose only now and then."""

Corners = tuple[Position, ...]


def promised_floor(floor: Floor, missions: Iterable[Mission], tolerance: float) -> Flags:
    """Return the cells that routes see from as far as the tolerance to either side of each leg.

    A cell at the very edge of a view is seen on one lap and not on the next, by a hair.
    """
    routes = tuple(dict.fromkeys(_corners(mission) for mission in missions if mission.waypoints))
    return _promised(floor, routes, min(max(tolerance, LEAST_LEEWAY), floor.within / 8)).copy()


def cut_off_floor(floor: Floor, dropped: Flags, plan: Plan, zones: Sequence[Polygon]) -> Flags:
    """Return the pieces of some cells that a plan has had to drop, and has not merely chosen to.

    Those reach into a part that it leaves out, or are in range of a zone that it must go round.
    """
    planned = {point.name for point in plan.points}
    is_lost = np.array([name not in planned for name in floor.names])[floor.parts] & dropped
    if zones:
        corners = cKDTree([corner for zone in zones for corner in zone])
        is_lost[dropped] |= corners.query(floor.cells[dropped])[0] <= floor.within
    pieces = ndimage.label(floor.image(dropped, False), np.ones((3, 3)))[0][~floor.grid.blocked]
    return np.isin(pieces, pieces[is_lost])


def spot_waits(floor: Floor, waits: Floats) -> Floats:
    """Return the wait of the spot round each cell: the least among it and those that it touches.

    What shows only through a chink is a thin streak, which one lap catches and the next misses.
    Nothing could hide there. A spot that has a cell with a wait of NaN counts as 0.
    """
    image = floor.image(np.nan_to_num(waits, nan=0.0), np.inf)
    return np.asarray(ndimage.minimum_filter(image, 3, mode="nearest")[~floor.grid.blocked])


def _corners(mission: Mission) -> Corners:
    indices = stop_indices(mission.waypoints, loop=mission.loop)
    last = indices[0 if mission.loop else -1]
    return tuple(mission.waypoints[index].position for index in (*indices, last))


@lru_cache(maxsize=2)
def _promised(floor: Floor, routes: tuple[Corners, ...], metres: float) -> Flags:
    left, right = (floor.seen_along(list(_beside(routes, side * metres))) for side in (1, -1))
    return left & right


def _beside(routes: Iterable[Corners], metres: float) -> Iterator[Mission]:
    """Yield each leg as a mission, moved to its left and stopping as far short of its ends."""
    for corners in routes:
        legs = [leg for leg in pairwise(corners) if math.dist(*leg) > SAME_PLACE]
        if not legs:
            yield Mission("", 1.0, (Waypoint(*corners[0]),))
        for (x, y), (to_x, to_y) in legs:
            length = math.hypot(to_x - x, to_y - y)
            cos, sin, short = (to_x - x) / length, (to_y - y) / length, min(abs(metres), length / 2)
            ends = (
                Waypoint(x + along * cos - metres * sin, y + along * sin + metres * cos)
                for along in (short, length - short)
            )
            yield Mission("", 1.0, tuple(ends))
