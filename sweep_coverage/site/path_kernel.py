# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="index, name-defined, valid-type"
"""Shortest paths over the roadmap, with neighbouring corners merged where that pays."""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.sweep_coverage.site.roadmap_kernel import Barriers, norm, squared_gap


@cython.final
@cython.cclass
class PathTree:
    """Dijkstra's method from a place that is not in the graph, taken only as far as is asked."""

    bends: cython.double[:, ::1]
    first: cython.int[::1]
    neighbours: cython.int[::1]
    lengths: cython.double[::1]
    reached: cython.double[::1]
    previous: cython.int[::1]
    in_view: cython.uchar[::1]
    heap: cython.int[::1]
    slot_of: cython.int[::1]
    size: cython.Py_ssize_t
    touched: cython.int[::1]
    touched_count: cython.Py_ssize_t
    length: float
    """Of the path that ``last_bend`` found."""

    def __init__(
        self, bends: np.ndarray, first: np.ndarray, neighbours: np.ndarray, lengths: np.ndarray
    ) -> None:
        self.bends, self.first, self.neighbours, self.lengths = bends, first, neighbours, lengths
        self.reached = np.full(len(bends), np.inf)
        self.in_view = np.zeros(len(bends), dtype=np.uint8)
        rows = np.zeros((4, len(bends) + 1), dtype=np.intc)
        self.previous, self.heap, self.slot_of, self.touched = rows
        self.size = self.touched_count = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def restart(
        self, x: float, y: float, view: cython.p_int, count: cython.Py_ssize_t
    ) -> cython.void:
        at: cython.Py_ssize_t
        for at in range(self.touched_count):
            self.reached[self.touched[at]], self.slot_of[self.touched[at]] = INFINITY, 0
        self.size = self.touched_count = 0
        for at in range(count):
            self._reach(view[at], self._run(view[at], x, y), -1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def last_bend(
        self, x: float, y: float, view: cython.p_int, count: cython.Py_ssize_t, limit: float
    ) -> cython.int:
        """Return the last turn of the shortest path to a place, or -1 if it is over the limit."""
        at: cython.Py_ssize_t
        last: cython.int = -1
        length: float = limit
        for at in range(count):
            bend: cython.int = view[at]
            if self.reached[bend] < length and self.reached[bend] + self._run(bend, x, y) < length:
                length, last = self.reached[bend] + self._run(bend, x, y), bend
        if self.size and self.reached[self.heap[1]] < length:
            for at in range(count):
                self.in_view[view[at]] = True
            while self.size and self.reached[self.heap[1]] < length:
                bend = self._settle()
                if self.in_view[bend] and self.reached[bend] + self._run(bend, x, y) < length:
                    length, last = self.reached[bend] + self._run(bend, x, y), bend
            for at in range(count):
                self.in_view[view[at]] = False
        self.length = length
        return last

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    @cython.inline
    def _run(self, bend: cython.int, x: float, y: float) -> float:
        return norm(self.bends[bend, 0] - x, self.bends[bend, 1] - y)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _settle(self) -> cython.int:
        """Take the nearest bend off the heap, which counts from one, and reach on from it."""
        heap: cython.p_int = cython.address(self.heap[0])
        reached: cython.p_double = cython.address(self.reached[0])
        nearest: cython.int = heap[1]
        sinking: cython.int = heap[self.size]
        self.size -= 1
        slot: cython.Py_ssize_t = 1
        while 2 * slot <= self.size:
            child: cython.Py_ssize_t = 2 * slot
            child += child < self.size and reached[heap[child + 1]] < reached[heap[child]]
            if reached[heap[child]] >= reached[sinking]:
                break
            heap[slot] = heap[child]
            self.slot_of[heap[slot]] = slot
            slot = child
        heap[slot], self.slot_of[sinking] = sinking, slot
        link: cython.Py_ssize_t
        for link in range(self.first[nearest], self.first[nearest + 1]):
            if reached[nearest] + self.lengths[link] < reached[self.neighbours[link]]:
                self._reach(self.neighbours[link], reached[nearest] + self.lengths[link], nearest)
        return nearest

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _reach(self, bend: cython.int, length: float, before: cython.int) -> cython.void:
        """Note a shorter way to a bend, and move it up the heap."""
        self.reached[bend], self.previous[bend] = length, before
        slot: cython.Py_ssize_t = self.slot_of[bend]
        if slot == 0:
            self.touched[self.touched_count] = bend
            self.touched_count += 1
            self.size += 1
            slot = self.size
        while slot > 1 and self.reached[self.heap[slot >> 1]] > length:
            self.heap[slot] = self.heap[slot >> 1]
            self.slot_of[self.heap[slot]] = slot
            slot >>= 1
        self.heap[slot], self.slot_of[bend] = bend, slot


@cython.final
@cython.cclass
class Tracer:
    """Reads paths off a tree, and merges neighbouring corners where it pays. For one thread."""

    barriers: Barriers
    tree: PathTree
    corner_cost: float
    stretch: float
    rounding: float
    xs: cython.double[::1]
    ys: cython.double[::1]
    merges: cython.double[:, ::1]
    count: cython.Py_ssize_t

    def __init__(
        self,
        barriers: Barriers,
        tree: PathTree,
        corner_cost: float,
        stretch: float,
        rounding: float,
    ) -> None:
        """A path may grow by ``stretch`` of its length, less ``rounding`` metres a corner."""
        self.barriers, self.tree = barriers, tree
        self.corner_cost, self.stretch, self.rounding = corner_cost, stretch, rounding
        self.xs, self.ys = np.empty((2, len(tree.bends) + 2))
        self.merges = np.empty((len(tree.bends) + 2, 3))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _price_merge(self, at: cython.Py_ssize_t) -> cython.void:
        """Find where the runs into this corner and out of the next meet, and the extra length."""
        if at < 1 or at > self.count - 3:
            return
        in_x: float = self.xs[at] - self.xs[at - 1]
        in_y: float = self.ys[at] - self.ys[at - 1]
        mid_x: float = self.xs[at + 1] - self.xs[at]
        mid_y: float = self.ys[at + 1] - self.ys[at]
        out_x: float = self.xs[at + 2] - self.xs[at + 1]
        out_y: float = self.ys[at + 2] - self.ys[at + 1]
        cross: float = in_x * out_y - in_y * out_x
        self.merges[at, 0] = INFINITY
        # Where runs are parallel but for rounding, the place where they meet is noise.
        if fabs(cross) <= 1e-9 * norm(in_x, in_y) * norm(out_x, out_y):
            return
        onward: float = (mid_x * out_y - mid_y * out_x) / cross
        backward: float = (in_x * mid_y - in_y * mid_x) / cross
        if onward >= 0 and backward >= 0:
            self.merges[at, 0] = (
                onward * norm(in_x, in_y) + backward * norm(out_x, out_y) - norm(mid_x, mid_y)
            )
            self.merges[at, 1] = self.xs[at] + onward * in_x
            self.merges[at, 2] = self.ys[at] + onward * in_y

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _merge_corners(self, length: float) -> cython.void:
        allowance: float = self.stretch * length - self.rounding * (self.count - 2)
        at: cython.Py_ssize_t
        for at in range(1, self.count - 2):
            self._price_merge(at)
        while self.count > 3:
            best: cython.Py_ssize_t = 1
            for at in range(2, self.count - 2):
                if self.merges[at, 0] < self.merges[best, 0]:
                    best = at
            extra: float = self.merges[best, 0]
            if extra > min(allowance, self.corner_cost):
                return
            x: float = self.merges[best, 1]
            y: float = self.merges[best, 2]
            if not (
                self.barriers.clear(self.xs[best], self.ys[best], x, y)
                and self.barriers.clear(x, y, self.xs[best + 1], self.ys[best + 1])
            ):
                self.merges[best, 0] = INFINITY
                continue
            allowance -= extra
            self.xs[best], self.ys[best] = x, y
            self.count -= 1
            for at in range(best + 1, self.count):
                self.xs[at], self.ys[at] = self.xs[at + 1], self.ys[at + 1]
                self.merges[at, 0] = self.merges[at + 1, 0]
                self.merges[at, 1] = self.merges[at + 1, 1]
                self.merges[at, 2] = self.merges[at + 1, 2]
            for at in range(best - 1, best + 1):
                self._price_merge(at)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _append(self, x: float, y: float) -> cython.void:
        """Extend the path, dropping its last corner if that makes no turn."""
        last: cython.Py_ssize_t = self.count - 1
        if last > 0:
            run_x: float = x - self.xs[last - 1]
            run_y: float = y - self.ys[last - 1]
            corner_x: float = self.xs[last] - self.xs[last - 1]
            if squared_gap(corner_x, self.ys[last] - self.ys[last - 1], run_x, run_y) < 1e-18:
                self.count = last
        self.xs[self.count], self.ys[self.count] = x, y
        self.count += 1

    def trace(
        self,
        places: cython.double[:, ::1],
        view_from: cython.longlong[::1],
        views: cython.int[::1],
        pairs: cython.longlong[:, ::1],
        limits: cython.double[::1],
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the path between each pair of places, joined, and how many vertices each has.

        Each place sees the bends ``views[view_from[place]:view_from[place + 1]]``. Pairs in a row
        with the same start share a tree. A path has no vertices if there is none, or if it would
        have to bend and be over its limit in metres.
        """
        sizes = np.zeros(pairs.shape[0], dtype=np.longlong)
        size_of: cython.longlong[::1] = sizes
        vertices: cython.double[:, ::1] = np.empty((8 * pairs.shape[0], 2))
        used: cython.Py_ssize_t = 0
        root: cython.Py_ssize_t = -1
        view: cython.p_int
        pair: cython.Py_ssize_t
        slot: cython.Py_ssize_t
        with cython.nogil:
            for pair in range(pairs.shape[0]):
                start: cython.Py_ssize_t = pairs[pair, 0]
                end: cython.Py_ssize_t = pairs[pair, 1]
                x: float = places[end, 0]
                y: float = places[end, 1]
                last: cython.int = -1
                if not self.barriers.clear(places[start, 0], places[start, 1], x, y):
                    if start != root:
                        root, view = start, cython.address(views[view_from[start]])
                        count: cython.Py_ssize_t = view_from[start + 1] - view_from[start]
                        self.tree.restart(places[start, 0], places[start, 1], view, count)
                    view = cython.address(views[view_from[end]])
                    count = view_from[end + 1] - view_from[end]
                    last = self.tree.last_bend(x, y, view, count, limits[pair])
                    if last < 0:
                        continue
                self.count = 0
                self._append(x, y)
                while last >= 0:
                    self._append(self.tree.bends[last, 0], self.tree.bends[last, 1])
                    last = self.tree.previous[last]
                self._append(places[start, 0], places[start, 1])
                self._merge_corners(self.tree.length)
                if used + self.count > vertices.shape[0]:
                    with cython.gil:
                        vertices = np.vstack([vertices, np.empty((used + self.count, 2))])
                for slot in range(self.count):
                    vertices[used + slot, 0] = self.xs[self.count - 1 - slot]
                    vertices[used + slot, 1] = self.ys[self.count - 1 - slot]
                used += self.count
                size_of[pair] = self.count
        return np.array(vertices[:used]), sizes
