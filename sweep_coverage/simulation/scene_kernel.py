# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="index, name-defined, valid-type"
"""All that is solid in the simulated world: how near it is, and what a laser sees of it."""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, M_PI, cos, fabs, floor, fmod, isfinite, sin, sqrt
from cython.cimports.libc.string import memcpy

BEAMS = cython.declare(cython.int, 360)
PAST_THE_EDGE = cython.declare(cython.double, 1e-6)
"""Cells by which a beam is taken past a square's edge, to be sure that it is in the next cell."""


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _whole(value: float) -> cython.Py_ssize_t:
    return cython.cast(cython.Py_ssize_t, value)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _bearing(x: float, y: float) -> float:
    """``atan2`` in degrees, to within 0.1."""
    wide: float = fabs(x)
    high: float = fabs(y)
    ratio: float = min(wide, high) / (max(wide, high) + 1e-300)
    angle: float = ratio * (45.0 + (1.0 - ratio) * (14.02 + 3.8 * ratio))
    angle = 90.0 - angle if high > wide else angle
    angle = 180.0 - angle if x < 0 else angle
    return -angle if y < 0 else angle


@cython.cfunc
@cython.exceptval(check=False)
def _add_noise(
    ranges: cython.p_double, noise: cython.p_double, cell: float, least: float, most: float
) -> cython.void:
    """Turn true ranges in cells into readings in metres."""
    beam: cython.int
    for beam in range(360):
        exact: float = ranges[beam] * cell
        read: float = exact + noise[beam]
        read = INFINITY if max(exact, read) >= most else read
        ranges[beam] = -INFINITY if read < least else read


def free_squares(blocked: np.ndarray) -> np.ndarray:
    """Return the side of the largest free square that has each cell as its lower left corner.

    There is a flattened table for each quarter turn of the map, which gets a rim of blocked cells.
    """
    row: cython.Py_ssize_t
    column: cython.Py_ssize_t
    tables = np.empty((4, (blocked.shape[0] + 2) * (blocked.shape[1] + 2)), np.uint8)
    free = np.pad(~blocked, 1)
    for quarter in range(4):
        turned = np.rot90(free, quarter)
        table = tables[quarter].reshape(turned.shape)
        table[:] = turned
        sides: cython.uchar[:, ::1] = table
        for row in range(sides.shape[0] - 2, 0, -1):
            for column in range(sides.shape[1] - 2, 0, -1):
                if sides[row, column]:
                    above: cython.int = min(sides[row + 1, column], sides[row + 1, column + 1])
                    sides[row, column] = 1 + min(above, sides[row, column + 1], 254)
    return tables


@cython.final
@cython.cclass
class SolidScene:
    """Walls, and ``shapes``: rows of (x, y, x, y, radius), each a line with a thickness.

    A disc has both ends at its centre. A row with a negative radius is absent.
    """

    shapes = cython.declare(object, visibility="readonly")
    noise = cython.declare(cython.double[::1], visibility="public")
    """A series of range errors, of which each scan uses a stretch."""
    rows: cython.double[:, ::1]
    squares: cython.uchar[:, ::1]
    width: cython.Py_ssize_t
    height: cython.Py_ssize_t
    has_walls: cython.bint
    left: float
    bottom: float
    yaw: float
    cos_yaw: float
    sin_yaw: float
    cell: float
    # Working values, in cells from the rim's corner. Beam 0 is the first past the grid's x axis.
    x: float
    y: float
    first_angle: float
    reach: float
    fan_x: cython.double[90]
    fan_y: cython.double[90]
    per_x: cython.double[90]
    per_y: cython.double[90]
    beam_x: cython.double[360]
    beam_y: cython.double[360]
    depth: cython.double[360]

    def __init__(self, occupancy: Any, squares: object) -> None:
        self.resize(0)
        self.noise = np.zeros(BEAMS)
        self.cell = self.cos_yaw = 1.0
        self.has_walls = occupancy is not None
        if self.has_walls:
            self.squares = squares
            self.height, self.width = (side + 2 for side in occupancy.cells.shape)
            self.left, self.bottom = occupancy.origin.position
            self.yaw, self.cell = occupancy.origin.yaw, occupancy.resolution
            self.cos_yaw, self.sin_yaw = cos(self.yaw), sin(self.yaw)
        beam: cython.int
        for beam in range(90):
            self.fan_x[beam] = cos(beam * M_PI / 180)
            self.fan_y[beam] = sin(beam * M_PI / 180)

    def resize(self, count: int) -> None:
        """Make room for that many shapes, and keep those that there are."""
        shapes = np.full((count, 5), -1.0)
        if count:
            shapes[: len(self.shapes)] = self.shapes
        self.rows = self.shapes = shapes

    @cython.ccall
    def put(self, row: cython.int, x: float, y: float, radius: float) -> cython.void:
        """Make a row a disc."""
        self.rows[row, 0] = self.rows[row, 2] = x
        self.rows[row, 1] = self.rows[row, 3] = y
        self.rows[row, 4] = radius

    def stretch(self, row: cython.int, run_x: float, run_y: float) -> None:
        """Draw a disc out into a line."""
        self.rows[row, 2] += run_x
        self.rows[row, 3] += run_y

    @cython.ccall
    @cython.exceptval(check=False)
    def wall_distance(self, x: float, y: float, limit: float) -> float:
        """Return the metres to the nearest blocked cell or the map's edge, up to a limit."""
        if not self.has_walls or limit <= 0:
            return limit
        self._stand_at(x, y)
        if self._is_in_wall():
            return 0.0
        cells: float = limit / self.cell
        nearest: float = self._nearest_wall(cells)
        return nearest * self.cell if nearest < cells else limit

    @cython.ccall
    @cython.exceptval(check=False)
    def shape_distance(self, row: cython.int, x: float, y: float) -> float:
        """Return the metres to a shape's edge, which are negative inside it."""
        shape: cython.p_double = cython.address(self.rows[row, 0])
        if shape[4] < 0:
            return INFINITY
        run_x: float = shape[2] - shape[0]
        run_y: float = shape[3] - shape[1]
        x -= shape[0]
        y -= shape[1]
        along: float = x * run_x + y * run_y
        if along > 0:
            along = min(1.0, along / (run_x * run_x + run_y * run_y))
            x -= along * run_x
            y -= along * run_y
        return sqrt(x * x + y * y) - shape[4]

    @cython.ccall
    @cython.exceptval(check=False)
    def distance(self, x: float, y: float, limit: float, own: cython.int) -> float:
        """Return the metres to the nearest wall or shape but for one row, up to a limit."""
        row: cython.int
        limit = self.wall_distance(x, y, limit)
        for row in range(self.rows.shape[0]):
            shape: cython.p_double = cython.address(self.rows[row, 0])
            if fabs(x - shape[0]) < limit + shape[4] + fabs(shape[2] - shape[0]) and row != own:
                limit = min(limit, self.shape_distance(row, x, y))
        return limit

    @cython.ccall
    def scan(
        self,
        x: float,
        y: float,
        yaw: float,
        own: cython.int,
        range_min: float,
        range_max: float,
        first_noise: cython.int,
    ) -> object:
        """Return 360 ranges, a degree apart from straight behind, with noise added.

        As in REP 117, no return is infinity, and one that is too near is minus infinity.
        """
        beam: cython.int
        row: cython.int
        if not isfinite(x + y + yaw):
            return np.full(BEAMS, np.nan)
        self._stand_at(x, y)
        behind: float = fmod(yaw - self.yaw, 2 * M_PI) * 180 / M_PI + 540
        self._aim(behind - floor(behind))
        self.reach = range_max / self.cell
        if self.has_walls and not self._is_in_wall():
            self._cast(0, self.x, self.y, self.width)
            self._cast(1, self.y, self.width - self.x, self.height)
            self._cast(2, self.width - self.x, self.height - self.y, self.width)
            self._cast(3, self.height - self.y, self.x, self.height)
        else:
            for beam in range(BEAMS):
                self.depth[beam] = 0.0 if self.has_walls else INFINITY
        for row in range(self.rows.shape[0]):
            if row != own and self.rows[row, 4] > 0:
                self._draw_shape(cython.address(self.rows[row, 0]))
        ranges = np.empty(BEAMS)
        out: cython.double[::1] = ranges
        noise: cython.p_double = cython.address(self.noise[first_noise])
        first: cython.int = cython.cast(cython.int, behind) % BEAMS
        memcpy(cython.address(out[0]), cython.address(self.depth[first]), 8 * (BEAMS - first))
        memcpy(cython.address(out[0]) + BEAMS - first, self.depth, 8 * first)
        _add_noise(cython.address(out[0]), noise, self.cell, range_min, range_max)
        return ranges

    @cython.cfunc
    @cython.exceptval(check=False)
    def _stand_at(self, x: float, y: float) -> cython.void:
        x, y = (x - self.left) / self.cell, (y - self.bottom) / self.cell
        self.x = 1 + x * self.cos_yaw + y * self.sin_yaw
        self.y = 1 + y * self.cos_yaw - x * self.sin_yaw

    @cython.cfunc
    @cython.exceptval(check=False)
    def _is_in_wall(self) -> cython.bint:
        if not (1 < self.x < self.width - 1 and 1 < self.y < self.height - 1):
            return True
        return not self.squares[0, _whole(self.y) * self.width + _whole(self.x)]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _nearest_wall(self, limit: float) -> float:
        """Search the square within ``limit``, and step over what is known to be free."""
        left: cython.Py_ssize_t = _whole(max(0.0, self.x - limit))
        right: cython.Py_ssize_t = _whole(min(self.width - 1.0, self.x + limit))
        row: cython.Py_ssize_t = _whole(max(0.0, self.y - limit))
        top: cython.Py_ssize_t = _whole(min(self.height - 1.0, self.y + limit))
        squared: float = INFINITY
        while row <= top:
            column: cython.Py_ssize_t = left
            rise: cython.Py_ssize_t = 255
            while column <= right:
                side: cython.Py_ssize_t = self.squares[0, row * self.width + column]
                if not side:
                    across: float = max(column - self.x, self.x - column - 1, 0.0)
                    along: float = max(row - self.y, self.y - row - 1, 0.0)
                    squared, side = min(squared, across * across + along * along), 1
                column, rise = column + side, min(rise, side)
            row += rise
        return sqrt(squared)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _aim(self, first_angle: float) -> cython.void:
        beam: cython.int
        self.first_angle = first_angle
        ahead_x: float = cos(first_angle * M_PI / 180)
        ahead_y: float = sin(first_angle * M_PI / 180)
        for beam in range(90):
            x: float = max(self.fan_x[beam] * ahead_x - self.fan_y[beam] * ahead_y, 1e-12)
            y: float = max(self.fan_x[beam] * ahead_y + self.fan_y[beam] * ahead_x, 1e-12)
            self.per_x[beam], self.per_y[beam] = 1 / x, 1 / y
            self.beam_x[beam] = self.beam_y[beam + 90] = x
            self.beam_y[beam] = self.beam_x[beam + 270] = y
            self.beam_x[beam + 180] = self.beam_y[beam + 270] = -x
            self.beam_y[beam + 180] = self.beam_x[beam + 90] = -y

    @cython.cfunc
    @cython.exceptval(check=False)
    def _cast(
        self, quarter: cython.int, x: float, y: float, width: cython.Py_ssize_t
    ) -> cython.void:
        """Take a quarter's beams from one free square to the next, until each meets a wall.

        The beams take turns and the loop has no branch, so the processor overlaps their work.
        """
        flying = cython.declare(cython.int[90])
        sides: cython.p_uchar = cython.address(self.squares[quarter, 0])
        depth: cython.p_double = cython.address(self.depth[90 * quarter])
        reach: float = self.reach
        count: cython.int = 90
        index: cython.int
        side: cython.Py_ssize_t = sides[_whole(y) * width + _whole(x)]
        across: float = max(0.0, _whole(x) + side - x)
        along: float = max(0.0, _whole(y) + side - y)
        for index in range(90):
            flying[index] = index
            depth[index] = (
                min(across * self.per_x[index], along * self.per_y[index]) + PAST_THE_EDGE
            )
        while count:
            kept: cython.int = 0
            for index in range(count):
                beam: cython.int = flying[index]
                column: cython.Py_ssize_t = _whole(x + depth[beam] * self.beam_x[beam])
                row: cython.Py_ssize_t = _whole(y + depth[beam] * self.beam_y[beam])
                side = sides[row * width + column]
                leaves: float = min(
                    (column + side - x) * self.per_x[beam], (row + side - y) * self.per_y[beam]
                )
                leaves = max(leaves, depth[beam]) + PAST_THE_EDGE
                depth[beam], flying[kept] = leaves, beam
                kept += (side > 0) & (leaves < reach)
            count = kept

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _span(self, x1: float, y1: float, x2: float, y2: float, beams: cython.p_int) -> cython.void:
        """Find the first beam, and how many, from one direction anticlockwise to another."""
        start: float = _bearing(x1, y1)
        width: float = _bearing(x2, y2) - start
        width = width + 360 if width < -1 else width
        start += 720 - self.first_angle
        first: cython.int = cython.cast(cython.int, start + 0.88)
        beams[0] = first % BEAMS
        beams[1] = cython.cast(cython.int, start + width + 1.12) - first

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _draw_line(self, x1: float, y1: float, x2: float, y2: float) -> cython.void:
        beams = cython.declare(cython.int[2])
        area: float = x1 * y2 - y1 * x2
        if area < 0:
            x1, y1, x2, y2, area = x2, y2, x1, y1, -area
        self._span(x1, y1, x2, y2, beams)
        beam: cython.int = beams[0]
        for _ in range(beams[1]):
            past_start: float = x1 * self.beam_y[beam] - y1 * self.beam_x[beam]
            before_end: float = y2 * self.beam_x[beam] - x2 * self.beam_y[beam]
            slant: float = past_start + before_end
            if past_start >= -1e-9 and before_end >= -1e-9 and area < self.depth[beam] * slant:
                self.depth[beam] = area / slant
            beam = beam + 1 if beam < BEAMS - 1 else 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _draw_shape(self, shape: cython.p_double) -> cython.void:
        from_x: float = self.x
        from_y: float = self.y
        radius: float = shape[4] / self.cell
        self._stand_at(shape[0], shape[1])
        x1: float = self.x - from_x
        y1: float = self.y - from_y
        self._stand_at(shape[2], shape[3])
        x2: float = self.x - from_x
        y2: float = self.y - from_y
        self.x, self.y = from_x, from_y
        self._draw_disc(x1, y1, radius)
        if x1 != x2 or y1 != y2:
            self._draw_disc(x2, y2, radius)
            scale: float = radius / sqrt((x2 - x1) * (x2 - x1) + (y2 - y1) * (y2 - y1))
            aside_x: float = (y1 - y2) * scale
            aside_y: float = (x2 - x1) * scale
            self._draw_line(x1 + aside_x, y1 + aside_y, x2 + aside_x, y2 + aside_y)
            self._draw_line(x1 - aside_x, y1 - aside_y, x2 - aside_x, y2 - aside_y)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _draw_disc(self, x: float, y: float, radius: float) -> cython.void:
        beams = cython.declare(cython.int[2])
        squared_tangent: float = x * x + y * y - radius * radius
        if not 0 < squared_tangent < self.reach * (self.reach + 2 * radius):
            return
        spread: float = radius / sqrt(squared_tangent)
        self._span(x + y * spread, y - x * spread, x - y * spread, y + x * spread, beams)
        beam: cython.int = beams[0]
        for _ in range(beams[1]):
            along: float = x * self.beam_x[beam] + y * self.beam_y[beam]
            if along > 0 and along * along >= squared_tangent:
                along -= sqrt(along * along - squared_tangent)
                self.depth[beam] = min(self.depth[beam], along)
            beam = beam + 1 if beam < BEAMS - 1 else 0
