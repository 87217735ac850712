# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: annotation_typing=False, infer_types=True
# mypy: disable-error-code="attr-defined, has-type, index, name-defined, operator, valid-type"
"""Where a straight run may go, what it costs to pass near walls, and the hub near a place."""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, sqrt
from cython.cimports.sweep_coverage.planning.routing.leg_index import address
from cython.cimports.sweep_coverage.planning.viewing.ground_kernel import HUBS_A_SQUARE, NO_HUB
from cython.cimports.sweep_coverage.site.roadmap_kernel import norm, squared_gap

NEARNESS_COST = cython.declare(cython.double, 1.5)
"""Scales what a metre driven inside the preferred margin costs, in metres."""
MOST_ROOMS_KEPT = cython.declare(cython.double, 8e6)


class Ground:
    """Threads may share it: all that they write are distances, and those never differ."""

    def __init__(self, barriers: Any, near_walls: Any, least: float, wanted: float) -> None:
        """``near_walls`` has the edges filed further than ``wanted``, or is None for no margin."""
        self.is_open, self.kept = barriers is None, []
        self.barriers, self.near_walls = barriers, near_walls
        self.least, self.wanted = least, least if near_walls is None else wanted
        if near_walls is not None:
            self.pitch = max(self.wanted - self.least, 0.1) / 8
            self.columns = int(self.near_walls.columns * self.near_walls.size / self.pitch) + 2
            rows = int(self.near_walls.rows * self.near_walls.size / self.pitch) + 2
            if self.columns * rows <= MOST_ROOMS_KEPT:
                self.kept.append(np.zeros(self.columns * rows, dtype=np.float32))
                self.rooms = cython.cast(cython.p_float, address(self.kept[0]))

    def use_hubs(self, hubs: Any) -> None:
        """Take up a ``Hubs``, by way of which places are joined."""
        self.kept.append(hubs)
        self.hub_count, self.hub_pitch = len(hubs.positions), hubs.pitch
        self.hub_left, self.hub_bottom = hubs.corner
        self.hub_rows, self.hub_columns = hubs.nearest.shape[:2]
        self.hubs = cython.cast(cython.p_double, address(hubs.positions))
        self.nearest_hubs = cython.cast(cython.p_int, address(hubs.nearest))
        self.hub_metres = cython.cast(cython.p_float, address(hubs.metres))
        self.hub_before = cython.cast(cython.p_int, address(hubs.before))

    def nearnesses(self, runs: Any) -> Any:
        """Return the ``nearness`` of each row of two places."""
        runs = np.ascontiguousarray(runs, dtype=float)
        result = np.empty(len(runs))
        run = cython.cast(cython.p_double, address(runs))
        metres = cython.cast(cython.p_double, address(result))
        for row in range(cython.cast(cython.Py_ssize_t, len(runs))):
            metres[row] = self.nearness(run[0], run[1], run[2], run[3])
            run += 4
        return result

    def _exact_room(self, x: float, y: float) -> float:
        """Of a place that is measured from the corner of the squares."""
        column = cython.cast(cython.Py_ssize_t, x / self.near_walls.size)
        square = cython.cast(cython.Py_ssize_t, y / self.near_walls.size) * self.near_walls.columns
        square = min(square + column, self.near_walls.columns * self.near_walls.rows - 1)
        x, y = x + self.near_walls.left, y + self.near_walls.bottom
        least = self.near_walls.clearance * self.near_walls.clearance
        for slot in range(self.near_walls.first[square], self.near_walls.first[square + 1]):
            edge = cython.address(self.near_walls.edges[self.near_walls.filed[slot], 0])
            gap = squared_gap(x - edge[0], y - edge[1], edge[2] - edge[0], edge[3] - edge[1])
            least = min(least, gap)
        return sqrt(least)

    def room(self, x: float, y: float) -> float:
        """Return about how far the nearest wall is, up to some way past what is wanted."""
        x, y = x - self.near_walls.left, y - self.near_walls.bottom
        size = self.near_walls.size
        if not (0 <= x < self.near_walls.columns * size and 0 <= y < self.near_walls.rows * size):
            return self.near_walls.clearance
        if self.rooms == cython.NULL:
            return self._exact_room(x, y)
        column = cython.cast(cython.Py_ssize_t, x / self.pitch)
        row = cython.cast(cython.Py_ssize_t, y / self.pitch)
        known = self.rooms + row * self.columns + column
        if known[0] == 0:
            known[0] = self._exact_room((column + 0.5) * self.pitch, (row + 0.5) * self.pitch)
        return known[0]

    def nearness(self, x: float, y: float, to_x: float, to_y: float) -> float:
        """Return the metres charged for a run's lack of margin, or infinity if it is not clear."""
        if self.is_open:
            return 0.0
        if self.wanted <= self.least:
            return 0.0 if self.barriers.clear(x, y, to_x, to_y) else INFINITY
        length, extra = norm(to_x - x, to_y - y), self.wanted - self.least
        along_x, along_y = (to_x - x) / (length + 1e-300), (to_y - y) / (length + 1e-300)
        driven, total, is_doubtful = 0.0, 0.0, False
        while True:
            room = self.room(x + driven * along_x, y + driven * along_y)
            if room < self.least - self.pitch:
                return INFINITY
            step = max(room - self.wanted, 4 * self.pitch)
            is_doubtful |= room - step - self.pitch < self.least
            if room < self.wanted:
                lacking = (self.wanted - room) / extra
                total += lacking * (1 + lacking) * min(step, length - driven)
            if driven + step >= length:
                break
            driven += step
        if is_doubtful and not self.barriers.clear(x, y, to_x, to_y):
            return INFINITY
        return NEARNESS_COST * total

    def hub_near(self, x: float, y: float) -> int:
        """Return a hub that a straight run from a place can reach, or NO_HUB."""
        if not self.hub_count:
            return NO_HUB
        column, row = (x - self.hub_left) / self.hub_pitch, (y - self.hub_bottom) / self.hub_pitch
        square = cython.cast(cython.int, min(max(row, 0), self.hub_rows - 1)) * self.hub_columns
        square += cython.cast(cython.int, min(max(column, 0), self.hub_columns - 1))
        for rank in range(HUBS_A_SQUARE):
            hub = self.nearest_hubs[square * HUBS_A_SQUARE + rank]
            if self.barriers.clear(x, y, self.hubs[2 * hub], self.hubs[2 * hub + 1]):
                return hub
        return NO_HUB
