# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="index, name-defined, valid-type"
"""Grow a grid's blocked cells by a disc, in time that the slivers between them do not add to."""

import cython
import numpy as np
from cython.cimports.libc.math import ceil, floor

CHORDS = cython.declare(cython.int, 6)
"""The disc is a polygon with this many sides in a quarter turn, and its vertices on the circle."""
ROUNDING = cython.declare(cython.double, 1e-7)


@cython.final
@cython.cclass
class GrownCells:
    """All lengths are in cells. The grid has a rim of one cell, which stands for all outside it."""

    blocked: cython.uchar[:, ::1]
    blocked_before: cython.int[:, ::1]
    disc: cython.double[:, ::1]
    reach: float
    vertices: cython.double[:, ::1]
    count: cython.Py_ssize_t
    lines: cython.Py_ssize_t
    drawing: cython.bint
    x: float
    y: float

    def __init__(self, blocked: np.ndarray, reach: float) -> None:
        self.blocked, self.reach = np.ascontiguousarray(blocked).view(np.uint8), reach
        before = np.zeros((blocked.shape[0], blocked.shape[1] + 1), dtype=np.intc)
        np.cumsum(blocked, axis=1, dtype=np.intc, out=before[:, 1:])
        self.blocked_before = before
        angles = np.arange(4 * CHORDS + 1) * (np.pi / 2 / CHORDS)
        self.disc = reach * np.column_stack([np.cos(angles), np.sin(angles)]).round(15)

    def covers(self, places: cython.double[:, ::1]) -> np.ndarray:
        """Return whether each place is in the grown cells, or on their edge."""
        result = np.empty(places.shape[0], dtype=np.uint8)
        flags: cython.uchar[::1] = result
        at: cython.Py_ssize_t
        for at in range(places.shape[0]):
            x: float = places[at, 0]
            y: float = places[at, 1]
            flags[at] = self._hides(x, y, x, y, -ROUNDING)
        return result.view(bool)

    def outline(self) -> np.ndarray:
        """Return lines that take in the whole edge of the grown cells, as rows of x, y and line.

        They follow the walls at the disc's radius. Nearly all that lies inside is left out, but
        ends overshoot where two lines cross.
        """
        seen: cython.uchar[:, ::1] = np.zeros_like(self.blocked)
        row: cython.Py_ssize_t
        column: cython.Py_ssize_t
        self.vertices, self.count, self.lines = np.empty((1024, 3)), 0, 0
        with cython.nogil:
            for row in range(1, self.blocked.shape[0]):
                for column in range(self.blocked.shape[1]):
                    if (
                        self.blocked[row, column]
                        > self.blocked[row - 1, column] + seen[row, column]
                    ):
                        self._follow_wall(column, row, seen)
        return np.asarray(self.vertices)[: self.count]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _follow_wall(
        self, column: cython.Py_ssize_t, row: cython.Py_ssize_t, seen: cython.uchar[:, ::1]
    ) -> cython.void:
        """Go once round a wall with it on the left, starting east along the foot of a cell."""
        east: cython.int = 1
        north: cython.int = 0
        side: cython.int = 3 * CHORDS
        chord: cython.int
        straight: cython.bint = False
        self.x, self.y, self.drawing = column, row - self.reach, False
        while not (east == 1 and seen[row, column]):
            if east == 1:
                seen[row, column] = True
            column, row = column + east, row + north
            left: cython.bint = self.blocked[row - (north + east < 0), column - (east - north < 0)]
            right: cython.bint = self.blocked[row - (north - east < 0), column - (east + north < 0)]
            x: float = column + self.disc[side, 0]
            y: float = row + self.disc[side, 1]
            # A small disc reaches into an inner corner, so the line can turn there unbroken.
            mitred: cython.bint = right and self.reach < 0.5
            self._draw(x - mitred * east * self.reach, y - mitred * north * self.reach, straight)
            straight = left and not right
            if right:
                east, north, side = north, -east, (side + 3 * CHORDS) % (4 * CHORDS)
                if not mitred:
                    self.x, self.y = column + self.disc[side, 0], row + self.disc[side, 1]
                    self.drawing = False
            elif not left:
                for chord in range(side + 1, side + CHORDS + 1):
                    self._draw(column + self.disc[chord, 0], row + self.disc[chord, 1], False)
                east, north, side = -north, east, (side + CHORDS) % (4 * CHORDS)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _draw(self, x: float, y: float, straight_on: cython.bint) -> cython.void:
        """Move the pen, which is lifted where the move is hidden."""
        if self._hides(self.x, self.y, x, y, ROUNDING):
            self.drawing = False
        else:
            if not self.drawing:
                self.lines += 1
                self._add(self.x, self.y)
            elif straight_on:
                self.count -= 1
            self._add(x, y)
            self.drawing = True
        self.x, self.y = x, y

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _add(self, x: float, y: float) -> cython.void:
        if self.count == self.vertices.shape[0]:
            with cython.gil:
                self.vertices = np.vstack([self.vertices, self.vertices])
        self.vertices[self.count, 0], self.vertices[self.count, 1] = x, y
        self.vertices[self.count, 2] = self.lines - 1
        self.count += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _hides(self, x: float, y: float, to_x: float, to_y: float, depth: float) -> cython.bint:
        """Whether one grown cell holds both ends of a segment, at least so deep inside."""
        middle: cython.Py_ssize_t = cython.cast(cython.Py_ssize_t, floor((y + to_y) / 2))
        last_row: cython.Py_ssize_t = self.blocked.shape[0] - 1
        last_column: float = self.blocked.shape[1] - 1
        step: cython.Py_ssize_t
        for step in range(2 * cython.cast(cython.Py_ssize_t, self.reach) + 3):
            row: cython.Py_ssize_t = middle + (-((step + 1) >> 1) if step & 1 else step >> 1)
            rise: float = max(row - y, y - row - 1) + depth
            to_rise: float = max(row - to_y, to_y - row - 1) + depth
            if max(rise, to_rise) >= self.reach:
                continue
            half: float = self._half_width(rise) - depth
            to_half: float = self._half_width(to_rise) - depth
            low: float = floor(max(x - half, to_x - to_half))
            high: float = ceil(min(x + half, to_x + to_half))
            if low < high:
                before: cython.p_int = cython.address(
                    self.blocked_before[min(max(row, 0), last_row), 0]
                )
                first: cython.int = cython.cast(cython.int, min(max(low, 0), last_column))
                end: cython.int = cython.cast(cython.int, min(max(high, 1), last_column + 1))
                if before[end] > before[first]:
                    return True
        return False

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _half_width(self, rise: float) -> float:
        """Of the disc, at a height above its centre that is less than its radius."""
        if rise <= 0:
            return self.reach
        chord: cython.int = 1
        while chord < CHORDS and self.disc[chord, 1] < rise:
            chord += 1
        share: float = (self.disc[chord, 1] - rise) / (
            self.disc[chord, 1] - self.disc[chord - 1, 1]
        )
        return self.disc[chord, 0] + share * (self.disc[chord - 1, 0] - self.disc[chord, 0])
