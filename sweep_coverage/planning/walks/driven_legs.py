"""The legs of a map as they are driven, where that is not as the search's matrices have them.

``preferred_margin`` moves legs, and far ones on a large site are only estimated. A few seconds
either way matter little to a loop, but upset the timing of a walk's repeated visits. So the legs
that good walks use are measured, and the kernel reads them from a hash table.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.motion import SAME_PLACE, Motion, timetable
from sweep_coverage.model.plan import Waypoint
from sweep_coverage.planning.routing.route_vehicle import Order
from sweep_coverage.planning.routing.sparse_travel import SparseTravel
from sweep_coverage.planning.routing.travel import Travel

SLOTS_A_LEG = 3
NO_TABLE: Floats = np.full((1, 3), -1.0)


class DrivenLegs:
    """``share`` is how much of the preferred margin they keep. Learn only between searches."""

    def __init__(self, travel: Travel, share: float = 1.0) -> None:
        self._travel, self.share = travel, share
        is_moved = share > 0 and travel.site.has_preferred_margin
        self.differ = not travel.is_open and (is_moved or isinstance(travel, SparseTravel))
        self._paths: dict[tuple[int, int], list[Position]] = {}
        self._seconds: dict[Motion, list[float]] = {}
        self._tables: dict[Motion, tuple[Floats, float]] = {}

    def learn(self, orders: Iterable[Order]) -> None:
        """Find the legs round some walks."""
        if not self.differ:
            return
        ids = self._travel.position_ids
        pairs = {
            (min(pair), max(pair))
            for order in orders
            for pair in zip(order.tolist(), np.roll(order, 1).tolist(), strict=True)
        }
        new = sorted(pair for pair in pairs - self._paths.keys() if ids[pair[0]] != ids[pair[1]])
        if new:
            starts, ends = zip(*new, strict=True)
            for pair, path in zip(
                new, self._travel.legs.paths(starts, ends, self.share), strict=True
            ):
                if path is not None:
                    self._paths[pair] = path
            self._tables = {}

    def table(self, motion: Motion) -> tuple[Floats, float]:
        """Return the slots that timing.pxd reads, and what to stretch other legs by."""
        if not self._paths:
            return NO_TABLE, 1.0
        if motion not in self._tables:
            self._tables[motion] = self._tabulated(motion)
        return self._tables[motion]

    def _tabulated(self, motion: Motion) -> tuple[Floats, float]:
        paths, timed = list(self._paths.values()), self._seconds.get(motion, [])
        seconds = self._seconds[motion] = timed + [
            timetable([Waypoint(*at) for at in path], motion, loop=False).duration
            for path in paths[len(timed) :]
        ]
        starts, ends = np.array(list(self._paths)).T
        places = len(self._travel.positions)
        keys = np.concatenate([starts * places + ends, ends * places + starts])
        headings = [_heading(path) for path in paths] + [_heading(path[::-1]) for path in paths]
        rows = np.column_stack([keys, seconds * 2, headings])
        slots = np.full((1 << math.ceil(math.log2(SLOTS_A_LEG * len(rows))), 3), -1.0)
        wanted = keys * 40503 >> 3
        while len(rows):
            wanted &= len(slots) - 1
            firsts = np.unique(wanted, return_index=True)[1]
            placed = firsts[slots[wanted[firsts], 0] < 0]
            slots[wanted[placed]] = rows[placed]
            rows, wanted = np.delete(rows, placed, axis=0), np.delete(wanted, placed) + 1
        reckoned = self._travel.times_between(starts, ends, motion)
        return slots, max(1.0, float(np.median(np.array(seconds) / reckoned)))


def _heading(path: list[Position]) -> float:
    x, y = path[0]
    east, north = next(
        ((at[0] - x, at[1] - y) for at in path if math.dist(at, path[0]) > SAME_PLACE), (1.0, 0.0)
    )
    return math.atan2(north, east)
