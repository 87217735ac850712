# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="index, name-defined, valid-type"
"""Exact clearance tests against edges, and shortest paths over a graph of mutual tangents."""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs, floor, sqrt


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _norm(x: float, y: float) -> float:
    return sqrt(x * x + y * y)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _squared_gap(x: float, y: float, run_x: float, run_y: float) -> float:
    """From a point to the segment that runs from the origin."""
    along: float = x * run_x + y * run_y
    squared_run: float = run_x * run_x + run_y * run_y
    if along > 0:
        along = 1.0 if along >= squared_run else along / squared_run
        x -= along * run_x
        y -= along * run_y
    return x * x + y * y


@cython.final
@cython.cclass
class Barriers:
    """Edges to stay away from, each filed in every square of a grid that it comes near."""

    edges: cython.double[:, ::1]
    first: cython.longlong[::1]
    filed: cython.int[::1]
    clearance: float
    left: float
    bottom: float
    size: float
    columns: cython.Py_ssize_t
    rows: cython.Py_ssize_t

    def __init__(self, edges: np.ndarray, clearance: float) -> None:
        self.edges = np.ascontiguousarray(edges, dtype=float)
        self.clearance = clearance
        ends = edges.reshape(-1, 2) if len(edges) else np.zeros((1, 2))
        low, high = ends.min(axis=0) - 2 * clearance, ends.max(axis=0) + 2 * clearance
        self.left, self.bottom = low
        across = min(1000.0, 4.0 + 2.0 * sqrt(len(edges)))
        self.size = max(clearance, (high - low).max() / across)
        self.columns, self.rows = ((high - low) / self.size).astype(int) + 1
        counts = np.zeros(self.columns * self.rows + 1, dtype=np.longlong)
        self.first = counts
        self._file(False)
        np.cumsum(counts, out=counts)
        self.filed = np.empty(counts.max(), dtype=np.intc)
        self._file(True)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _file(self, store: cython.bint) -> cython.void:
        """Count each square's edges or, once the counts are summed, store them back to front."""
        edge: cython.Py_ssize_t
        column: cython.Py_ssize_t
        row: cython.Py_ssize_t
        reach: float = self.clearance / self.size
        for edge in range(self.edges.shape[0]):
            x: float = (self.edges[edge, 0] - self.left) / self.size
            y: float = (self.edges[edge, 1] - self.bottom) / self.size
            run_x: float = (self.edges[edge, 2] - self.left) / self.size - x
            run_y: float = (self.edges[edge, 3] - self.bottom) / self.size - y
            for row in range(
                cython.cast(cython.Py_ssize_t, y + min(run_y, 0) - reach),
                cython.cast(cython.Py_ssize_t, y + max(run_y, 0) + reach) + 1,
            ):
                for column in range(
                    cython.cast(cython.Py_ssize_t, x + min(run_x, 0) - reach),
                    cython.cast(cython.Py_ssize_t, x + max(run_x, 0) + reach) + 1,
                ):
                    gap: float = sqrt(_squared_gap(column + 0.5 - x, row + 0.5 - y, run_x, run_y))
                    if gap <= reach + 0.7072:
                        square: cython.Py_ssize_t = row * self.columns + column
                        self.first[square] += -1 if store else 1
                        if store:
                            self.filed[self.first[square]] = edge

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _meets(
        self, square: cython.Py_ssize_t, x: float, y: float, run_x: float, run_y: float
    ) -> cython.bint:
        """Whether a run comes too near any edge filed in a square."""
        slot: cython.Py_ssize_t
        limit: float = self.clearance * self.clearance
        band: float = self.clearance * _norm(run_x, run_y)
        for slot in range(self.first[square], self.first[square + 1]):
            edge: cython.p_double = cython.address(self.edges[self.filed[slot], 0])
            from_x: float = edge[0] - x
            from_y: float = edge[1] - y
            to_x: float = edge[2] - x
            to_y: float = edge[3] - y
            from_side: float = run_x * from_y - run_y * from_x
            to_side: float = run_x * to_y - run_y * to_x
            if min(from_side, to_side) > band or max(from_side, to_side) < -band:
                continue
            edge_x: float = to_x - from_x
            edge_y: float = to_y - from_y
            start_side: float = edge_y * from_x - edge_x * from_y
            end_side: float = start_side + edge_x * run_y - edge_y * run_x
            if (
                (from_side * to_side < 0 and start_side * end_side < 0)
                or _squared_gap(from_x, from_y, run_x, run_y) < limit
                or _squared_gap(to_x, to_y, run_x, run_y) < limit
                or _squared_gap(-from_x, -from_y, edge_x, edge_y) < limit
                or _squared_gap(run_x - from_x, run_y - from_y, edge_x, edge_y) < limit
            ):
                return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def clear(self, x: float, y: float, to_x: float, to_y: float) -> cython.bint:
        """Walk the squares under a run, from its start, until an edge is in the way."""
        start_x: float = (x - self.left) / self.size
        start_y: float = (y - self.bottom) / self.size
        end_x: float = (to_x - self.left) / self.size
        end_y: float = (to_y - self.bottom) / self.size
        low_y: float = max(min(start_y, end_y), 0)
        high_y: float = min(max(start_y, end_y), self.rows - 1e-9)
        if low_y > high_y:
            return True
        level: cython.bint = fabs(end_y - start_y) < 1e-12
        slope: float = 0 if level else (end_x - start_x) / (end_y - start_y)
        lowest: cython.Py_ssize_t = cython.cast(cython.Py_ssize_t, low_y)
        highest: cython.Py_ssize_t = cython.cast(cython.Py_ssize_t, high_y)
        row_step: cython.Py_ssize_t
        column_step: cython.Py_ssize_t
        for row_step in range(highest - lowest + 1):
            row: cython.Py_ssize_t = lowest + row_step if end_y >= start_y else highest - row_step
            enter: float = start_x + (max(row, low_y) - start_y) * slope
            leave: float = end_x if level else start_x + (min(row + 1, high_y) - start_y) * slope
            low_x: float = max(floor(min(enter, leave)), 0)
            high_x: float = min(floor(max(enter, leave)), self.columns - 1)
            if low_x > high_x:
                continue
            for column_step in range(cython.cast(cython.Py_ssize_t, high_x - low_x) + 1):
                column: float = low_x + column_step if end_x >= start_x else high_x - column_step
                square: cython.Py_ssize_t = row * self.columns + cython.cast(
                    cython.Py_ssize_t, column
                )
                if self.first[square] < self.first[square + 1] and self._meets(
                    square, x, y, to_x - x, to_y - y
                ):
                    return False
        return True

    def is_clear(self, x: float, y: float, to_x: float, to_y: float) -> bool:
        """Return whether one run keeps the clearance from every edge."""
        return self.clear(x, y, to_x, to_y)

    def are_clear(self, starts: cython.double[:, ::1], ends: cython.double[:, ::1]) -> np.ndarray:
        """Return whether each run keeps the clearance from every edge."""
        result = np.empty(starts.shape[0], dtype=np.uint8)
        flags: cython.uchar[::1] = result
        run: cython.Py_ssize_t
        with cython.nogil:
            for run in range(starts.shape[0]):
                flags[run] = self.clear(starts[run, 0], starts[run, 1], ends[run, 0], ends[run, 1])
        return result.view(bool)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_tangent(bend: cython.p_double, run_x: float, run_y: float) -> cython.bint:
    before: float = bend[2] * run_x + bend[3] * run_y
    after: float = bend[4] * run_x + bend[5] * run_y
    return before * after <= 1e-7 * (run_x * run_x + run_y * run_y)


def mutual_tangents(
    barriers: Barriers, these: cython.double[:, ::1], those: cython.double[:, ::1], same: bool
) -> np.ndarray:
    """Return the index pairs of bends that are joined by a clear run tangent to both."""
    found: cython.longlong[::1] = np.empty(those.shape[0], dtype=np.longlong)
    skip_earlier: cython.bint = same
    pairs = [np.empty((0, 2), dtype=np.longlong)]
    this: cython.Py_ssize_t
    that: cython.Py_ssize_t
    for this in range(these.shape[0]):
        count: cython.Py_ssize_t = 0
        with cython.nogil:
            start: cython.p_double = cython.address(these[this, 0])
            for that in range(this + 1 if skip_earlier else 0, those.shape[0]):
                end: cython.p_double = cython.address(those[that, 0])
                if (
                    _is_tangent(start, end[0] - start[0], end[1] - start[1])
                    and _is_tangent(end, end[0] - start[0], end[1] - start[1])
                    and barriers.clear(start[0], start[1], end[0], end[1])
                ):
                    found[count] = that
                    count += 1
        if count:
            pairs.append(np.column_stack([np.full(count, this), found[:count]]))
    return np.vstack(pairs)


def bends_in_view(
    barriers: Barriers, bends: cython.double[:, ::1], x: float, y: float
) -> np.ndarray:
    """Return the bends at which a shortest path from a place can first turn."""
    result = np.empty(bends.shape[0], dtype=np.longlong)
    found: cython.longlong[::1] = result
    count: cython.Py_ssize_t = 0
    index: cython.Py_ssize_t
    with cython.nogil:
        for index in range(bends.shape[0]):
            bend: cython.p_double = cython.address(bends[index, 0])
            # A place between a corner's circle and its polygon has no tangent to the polygon.
            near: cython.bint = max(fabs(bend[0] - x), fabs(bend[1] - y)) < barriers.clearance / 2
            if (near or _is_tangent(bend, bend[0] - x, bend[1] - y)) and barriers.clear(
                x, y, bend[0], bend[1]
            ):
                found[count] = index
                count += 1
    return result[:count].copy()


@cython.final
@cython.cclass
class Tracer:
    """Reads paths off a shortest-path tree, and merges neighbouring corners where it pays."""

    barriers: Barriers
    bends: cython.double[:, ::1]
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
        bends: np.ndarray,
        corner_cost: float,
        stretch: float,
        rounding: float,
    ) -> None:
        """A path may grow by ``stretch`` of its length, less ``rounding`` metres a corner."""
        self.barriers, self.bends = barriers, bends
        self.corner_cost, self.stretch, self.rounding = corner_cost, stretch, rounding
        self.xs, self.ys = np.empty((2, len(bends) + 2))
        self.merges = np.empty((len(bends) + 2, 3))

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
        if fabs(cross) < 1e-18:
            return
        onward: float = (mid_x * out_y - mid_y * out_x) / cross
        backward: float = (in_x * mid_y - in_y * mid_x) / cross
        if onward >= 0 and backward >= 0:
            self.merges[at, 0] = (
                onward * _norm(in_x, in_y) + backward * _norm(out_x, out_y) - _norm(mid_x, mid_y)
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
            if _squared_gap(corner_x, self.ys[last] - self.ys[last - 1], run_x, run_y) < 1e-18:
                self.count = last
        self.xs[self.count], self.ys[self.count] = x, y
        self.count += 1

    def trace(
        self,
        start: cython.double[::1],
        reached: cython.double[::1],
        previous: cython.int[::1],
        ends: cython.double[:, ::1],
        view_from: cython.longlong[::1],
        views: cython.longlong[::1],
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the paths from a start to each end, joined, and how many vertices each has.

        ``reached`` and ``previous`` are the start's shortest-path tree over the bends. Each end
        sees the bends ``views[view_from[end]:view_from[end + 1]]``. No path has no vertices.
        """
        sizes = np.zeros(ends.shape[0], dtype=np.longlong)
        size_of: cython.longlong[::1] = sizes
        vertices: cython.double[:, ::1] = np.empty((8 * ends.shape[0], 2))
        used: cython.Py_ssize_t = 0
        end: cython.Py_ssize_t
        slot: cython.Py_ssize_t
        with cython.nogil:
            for end in range(ends.shape[0]):
                x: float = ends[end, 0]
                y: float = ends[end, 1]
                length: float = 0
                last: cython.Py_ssize_t = -1
                if not self.barriers.clear(start[0], start[1], x, y):
                    length = INFINITY
                    for slot in range(view_from[end], view_from[end + 1]):
                        bend: cython.Py_ssize_t = views[slot]
                        if reached[bend] < length:
                            run: float = _norm(self.bends[bend, 0] - x, self.bends[bend, 1] - y)
                            if reached[bend] + run < length:
                                length, last = reached[bend] + run, bend
                    if last < 0:
                        continue
                self.count = 0
                self._append(x, y)
                while last >= 0:
                    self._append(self.bends[last, 0], self.bends[last, 1])
                    last = previous[last]
                self._append(start[0], start[1])
                self._merge_corners(length)
                if used + self.count > vertices.shape[0]:
                    with cython.gil:
                        vertices = np.vstack([vertices, np.empty((used + self.count, 2))])
                for slot in range(self.count):
                    vertices[used + slot, 0] = self.xs[self.count - 1 - slot]
                    vertices[used + slot, 1] = self.ys[self.count - 1 - slot]
                used += self.count
                size_of[end] = self.count
        return np.asarray(vertices)[:used], sizes
