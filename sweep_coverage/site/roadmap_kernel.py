# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="attr-defined, index, name-defined, valid-type"
"""Exact clearance tests against edges."""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, fabs, floor, sqrt
from cython.cimports.sweep_coverage.site.roadmap_kernel import squared_gap


@cython.final
@cython.cclass
class Barriers:
    """Edges to stay away from, each filed in every square of a grid that it comes near."""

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
                    gap: float = sqrt(squared_gap(column + 0.5 - x, row + 0.5 - y, run_x, run_y))
                    if gap <= reach + 0.7072:
                        square: cython.Py_ssize_t = row * self.columns + column
                        self.first[square] += -1 if store else 1
                        if store:
                            self.filed[self.first[square]] = edge

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def meets(
        self, index: cython.int, x: float, y: float, run_x: float, run_y: float, length: float
    ) -> cython.bint:
        """Whether a run comes too near one edge."""
        edge: cython.p_double = cython.address(self.edges[index, 0])
        from_x: float = edge[0] - x
        from_y: float = edge[1] - y
        to_x: float = edge[2] - x
        to_y: float = edge[3] - y
        from_side: float = run_x * from_y - run_y * from_x
        to_side: float = run_x * to_y - run_y * to_x
        band: float = self.clearance * length
        if min(from_side, to_side) > band or max(from_side, to_side) < -band:
            return False
        limit: float = self.clearance * self.clearance
        edge_x: float = to_x - from_x
        edge_y: float = to_y - from_y
        start_side: float = edge_y * from_x - edge_x * from_y
        end_side: float = start_side + edge_x * run_y - edge_y * run_x
        return (
            (from_side * to_side < 0 and start_side * end_side < 0)
            or squared_gap(from_x, from_y, run_x, run_y) < limit
            or squared_gap(to_x, to_y, run_x, run_y) < limit
            or squared_gap(-from_x, -from_y, edge_x, edge_y) < limit
            or squared_gap(run_x - from_x, run_y - from_y, edge_x, edge_y) < limit
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def clear(self, x: float, y: float, to_x: float, to_y: float) -> cython.bint:
        return self.edge_in_way(x, y, to_x, to_y) < 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def edge_in_way(self, x: float, y: float, to_x: float, to_y: float) -> cython.int:
        """Walk the squares under a run, from its start, to an edge that is too near, or -1."""
        start_x: float = (x - self.left) / self.size
        start_y: float = (y - self.bottom) / self.size
        end_x: float = (to_x - self.left) / self.size
        end_y: float = (to_y - self.bottom) / self.size
        low_y: float = max(min(start_y, end_y), 0)
        high_y: float = min(max(start_y, end_y), self.rows - 1e-9)
        if low_y > high_y:
            return -1
        length: float = sqrt((to_x - x) * (to_x - x) + (to_y - y) * (to_y - y))
        slot: cython.Py_ssize_t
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
                for slot in range(self.first[square], self.first[square + 1]):
                    if self.meets(self.filed[slot], x, y, to_x - x, to_y - y, length):
                        return self.filed[slot]
        return -1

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

    def distances(self, places: cython.double[:, ::1], rings: cython.Py_ssize_t) -> np.ndarray:
        """Return each place's metres to an edge, or infinity if none is within rings of squares."""
        result = np.full(places.shape[0], np.inf)
        metres: cython.double[::1] = result
        at: cython.Py_ssize_t
        ring: cython.Py_ssize_t
        row: cython.Py_ssize_t
        slot: cython.Py_ssize_t
        for at in range(places.shape[0]):
            x: float = places[at, 0]
            y: float = places[at, 1]
            across: float = min(max((x - self.left) / self.size, 0), self.columns - 1)
            up: float = min(max((y - self.bottom) / self.size, 0), self.rows - 1)
            own_column: cython.Py_ssize_t = cython.cast(cython.Py_ssize_t, across)
            own_row: cython.Py_ssize_t = cython.cast(cython.Py_ssize_t, up)
            least: float = INFINITY
            ring = 1
            while ring <= rings:
                west: cython.Py_ssize_t = max(own_column - ring, 0)
                east: cython.Py_ssize_t = min(own_column + ring + 1, self.columns)
                for row in range(max(own_row - ring, 0), min(own_row + ring + 1, self.rows)):
                    first: cython.Py_ssize_t = row * self.columns
                    for slot in range(self.first[first + west], self.first[first + east]):
                        edge: cython.p_double = cython.address(self.edges[self.filed[slot], 0])
                        run_x: float = edge[2] - edge[0]
                        run_y: float = edge[3] - edge[1]
                        least = min(least, squared_gap(x - edge[0], y - edge[1], run_x, run_y))
                if sqrt(least) <= ring * self.size:
                    metres[at] = sqrt(least)
                    break
                ring += 1 + ring // 2
        return result
