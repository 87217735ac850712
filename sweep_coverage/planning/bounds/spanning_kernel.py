# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="index, name-defined, operator, valid-type"
"""Least spanning trees where an edge costs its own time plus a penalty at each end."""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, sqrt
from cython.cimports.sweep_coverage.planning.routing.leg_index import LegIndex, indexed, read_index

Index = cython.typedef(cython.longlong)
LEAF_SIZE = cython.declare(cython.int, 8)


def merge_in_order(
    edges: cython.longlong[:, ::1], order: cython.longlong[::1], count: Index
) -> tuple[np.ndarray, np.ndarray]:
    """Run Kruskal's method on a connected graph. Return the edges kept and what each merged.

    Sets are numbered with the points first, then one for each merge.
    """
    leader: cython.longlong[::1] = np.arange(count, dtype=np.longlong)
    set_of: cython.longlong[::1] = np.arange(count, dtype=np.longlong)
    kept: cython.longlong[::1] = np.empty(count - 1, dtype=np.longlong)
    merged: cython.longlong[:, ::1] = np.empty((count - 1, 2), dtype=np.longlong)
    merges: Index = 0
    rank: Index
    with cython.nogil:
        for rank in range(order.shape[0]):
            one: Index = _find(leader, edges[order[rank], 0])
            other: Index = _find(leader, edges[order[rank], 1])
            if one != other:
                kept[merges] = order[rank]
                merged[merges, 0], merged[merges, 1] = set_of[one], set_of[other]
                if set_of[one] < set_of[other]:
                    one, other = other, one
                leader[other], set_of[one] = one, count + merges
                merges += 1
                if merges == count - 1:
                    break
    return np.asarray(kept[:merges]), np.asarray(merged[:merges])


def matrix_tree(costs: cython.double[:, ::1], penalties: cython.double[::1]) -> np.ndarray:
    """Return the tree's edges by Prim's method."""
    count: Index = costs.shape[0]
    edges: cython.longlong[:, ::1] = np.zeros((count - 1, 2), dtype=np.longlong)
    reach: cython.double[::1] = np.full(count - 1, np.inf)
    newest: Index = 0
    done: Index
    slot: Index
    with cython.nogil:
        for slot in range(count - 1):
            edges[slot, 1] = slot + 1
        for done in range(count - 1):
            best: Index = done
            for slot in range(done, count - 1):
                point: Index = edges[slot, 1]
                cost: cython.double = costs[newest, point] + penalties[newest] + penalties[point]
                if cost < reach[slot]:
                    reach[slot], edges[slot, 0] = cost, newest
                if reach[slot] < reach[best]:
                    best = slot
            reach[best] = reach[done]
            edges[done, 0], edges[best, 0] = edges[best, 0], edges[done, 0]
            edges[done, 1], edges[best, 1] = edges[best, 1], edges[done, 1]
            newest = edges[done, 1]
    return np.asarray(edges)


@cython.final
@cython.cclass
class PlaneTrees:
    """Borůvka's method over every pair of points in the plane, pruned by nested boxes.

    It is exact for points in any order, and quick where each half of the order is compact.
    """

    positions: cython.double[:, ::1]
    speed: cython.double
    acceleration: cython.double
    boxes: cython.double[:, ::1]
    penalties: cython.double[::1]
    least_penalty: cython.double[::1]
    part: cython.longlong[::1]
    box_part: cython.longlong[::1]
    cheapest: cython.double[::1]
    cheapest_edge: cython.longlong[:, ::1]
    sparse: object
    index: LegIndex
    least_seconds: cython.double[::1]
    places: cython.longlong[::1]

    def __init__(self, positions: np.ndarray, speed: float, acceleration: float) -> None:
        count = len(positions)
        self.positions, self.speed, self.acceleration = positions, speed, acceleration
        self.boxes = np.empty((count + 2, 4))
        self.least_penalty = np.empty(count + 2)
        self.box_part = np.empty(count + 2, dtype=np.longlong)
        self.part = np.empty(count, dtype=np.longlong)
        self.cheapest = np.empty(count)
        self.cheapest_edge = np.empty((count, 2), dtype=np.longlong)
        self._enclose(1, 0, count)
        read_index(cython.address(self.index), None)

    def go_round_walls(self, sparse: Any, least_seconds: np.ndarray, places: np.ndarray) -> None:
        """Have each edge take no less than its value in a ``SparseLegs``."""
        self.sparse, self.least_seconds, self.places = sparse, least_seconds, places
        read_index(cython.address(self.index), sparse)

    def tree(self, penalties: cython.double[::1]) -> np.ndarray:
        """Return the tree's edges."""
        count: Index = self.positions.shape[0]
        leader: cython.longlong[::1] = np.arange(count, dtype=np.longlong)
        edges: cython.longlong[:, ::1] = np.empty((count - 1, 2), dtype=np.longlong)
        # A point's cheapest way out of its part never gets cheaper as parts grow.
        no_less_than: cython.double[::1] = np.full(count, -np.inf)
        found: Index = 0
        point: Index
        self.penalties = penalties
        with cython.nogil:
            while found < count - 1:
                for point in range(count):
                    self.part[point], self.cheapest[point] = _find(leader, point), INFINITY
                self._label(1, 0, count)
                for point in range(count):
                    if no_less_than[point] < self.cheapest[self.part[point]]:
                        self._search(point, 1, 0, count)
                        no_less_than[point] = self.cheapest[self.part[point]]
                for point in range(count):
                    if self.part[point] != point:
                        continue
                    one: Index = _find(leader, self.cheapest_edge[point, 0])
                    other: Index = _find(leader, self.cheapest_edge[point, 1])
                    if one != other:
                        leader[one] = other
                        edges[found, 0] = self.cheapest_edge[point, 0]
                        edges[found, 1] = self.cheapest_edge[point, 1]
                        found += 1
        return np.asarray(edges)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _enclose(self, box: Index, begin: Index, end: Index) -> cython.void:
        axis: Index
        point: Index
        for axis in range(2):
            low: cython.double = INFINITY
            high: cython.double = -INFINITY
            for point in range(begin, end):
                low = min(low, self.positions[point, axis])
                high = max(high, self.positions[point, axis])
            self.boxes[box, axis], self.boxes[box, axis + 2] = low, high
        if end - begin > LEAF_SIZE:
            self._enclose(2 * box, begin, (begin + end) // 2)
            self._enclose(2 * box + 1, (begin + end) // 2, end)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _label(self, box: Index, begin: Index, end: Index) -> cython.void:
        """Note each box's least penalty, and its part if it holds only one."""
        point: Index
        if end - begin > LEAF_SIZE:
            half: Index = 2 * box
            self._label(half, begin, (begin + end) // 2)
            self._label(half + 1, (begin + end) // 2, end)
            self.least_penalty[box] = min(self.least_penalty[half], self.least_penalty[half + 1])
            same: cython.bint = self.box_part[half] == self.box_part[half + 1]
            self.box_part[box] = self.box_part[half] if same else -1
            return
        self.least_penalty[box], self.box_part[box] = INFINITY, self.part[begin]
        for point in range(begin, end):
            self.least_penalty[box] = min(self.least_penalty[box], self.penalties[point])
            if self.part[point] != self.part[begin]:
                self.box_part[box] = -1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _search(self, point: Index, box: Index, begin: Index, end: Index) -> cython.void:
        part: Index = self.part[point]
        if self.box_part[box] == part:
            return
        x: cython.double = self.positions[point, 0]
        y: cython.double = self.positions[point, 1]
        cost: cython.double = self.penalties[point] + self._seconds(
            max(0.0, self.boxes[box, 0] - x, x - self.boxes[box, 2]),
            max(0.0, self.boxes[box, 1] - y, y - self.boxes[box, 3]),
        )
        if cost + self.least_penalty[box] >= self.cheapest[part]:
            return
        middle: Index = (begin + end) // 2
        other: Index
        if end - begin <= LEAF_SIZE:
            for other in range(begin, end):
                if self.part[other] != part:
                    cost = self._seconds(self.positions[other, 0] - x, self.positions[other, 1] - y)
                    ends: cython.double = self.penalties[point] + self.penalties[other]
                    cost += ends
                    if cost < self.cheapest[part] and self.index.rows != cython.NULL:
                        cost = max(cost, self._round_walls(point, other) + ends)
                    if cost < self.cheapest[part]:
                        self.cheapest[part] = cost
                        self.cheapest_edge[part, 0], self.cheapest_edge[part, 1] = point, other
        elif point < middle:
            self._search(point, 2 * box, begin, middle)
            self._search(point, 2 * box + 1, middle, end)
        else:
            self._search(point, 2 * box + 1, middle, end)
            self._search(point, 2 * box, begin, middle)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _round_walls(self, one: Index, other: Index) -> cython.double:
        values: cython.p_double = cython.address(self.least_seconds[0])
        return indexed(cython.address(self.index), values, self.places[one], self.places[other])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _seconds(self, east: cython.double, north: cython.double) -> cython.double:
        length: cython.double = sqrt(east * east + north * north)
        if self.acceleration == INFINITY:
            return length / self.speed
        if length * self.acceleration >= self.speed * self.speed:
            return length / self.speed + self.speed / self.acceleration
        return 2 * sqrt(length / self.acceleration)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _find(leader: cython.longlong[::1], point: Index) -> Index:
    while leader[point] != point:
        leader[point] = leader[leader[point]]
        point = leader[point]
    return point
