# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="index, name-defined, valid-type"
"""All that is solid in the simulated world: how near it is, and what a laser sees of it."""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, M_PI, cos, fabs, sin, sqrt

BEAMS = cython.declare(cython.int, 360)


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
@cython.inline
@cython.exceptval(check=False)
def _squared_gap(box: cython.p_double, x: float, y: float) -> float:
    across: float = max(box[0] - x, x - box[2], 0.0)
    along: float = max(box[1] - y, y - box[3], 0.0)
    return across * across + along * along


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
    edges: cython.double[:, ::1]
    boxes: cython.double[:, ::1]
    nodes: cython.longlong[:, ::1]
    blocked: cython.uchar[:, ::1]
    has_walls: cython.bint
    left: float
    bottom: float
    yaw: float
    cos_yaw: float
    sin_yaw: float
    cell: float
    # One scan's working values, in the grid's frame and in cells.
    x: float
    y: float
    turn: float
    reach: float
    fan_x: cython.double[360]
    fan_y: cython.double[360]
    beam_x: cython.double[360]
    beam_y: cython.double[360]
    depth: cython.double[360]

    def __init__(self, occupancy: object, outline: object) -> None:
        self.resize(0)
        self.noise = np.zeros(BEAMS)
        self.cell = self.cos_yaw = 1.0
        self.has_walls = occupancy is not None
        if self.has_walls:
            self.blocked, self.edges, self.boxes, self.nodes = outline
            self.left, self.bottom = occupancy.origin.position
            self.yaw, self.cell = occupancy.origin.yaw, occupancy.resolution
            self.cos_yaw, self.sin_yaw = cos(self.yaw), sin(self.yaw)
        beam: cython.int
        for beam in range(BEAMS):
            self.fan_x[beam] = cos((beam - 180) * M_PI / 180)
            self.fan_y[beam] = sin((beam - 180) * M_PI / 180)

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
        squared: float = (limit / self.cell) * (limit / self.cell)
        nearest: float = self._nearest(0, squared)
        return sqrt(nearest) * self.cell if nearest < squared else limit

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
        self._stand_at(x, y)
        yaw -= self.yaw
        ahead_x: float = cos(yaw)
        ahead_y: float = sin(yaw)
        self.turn = (yaw * 180 / M_PI + 180) % 360
        self.reach = range_max / self.cell
        for beam in range(BEAMS):
            self.beam_x[beam] = self.fan_x[beam] * ahead_x - self.fan_y[beam] * ahead_y
            self.beam_y[beam] = self.fan_x[beam] * ahead_y + self.fan_y[beam] * ahead_x
            self.depth[beam] = self.reach
        if self.has_walls:
            self._draw_node(0)
        for row in range(self.rows.shape[0]):
            if row != own and self.rows[row, 4] > 0:
                self._draw_shape(cython.address(self.rows[row, 0]))
        ranges = np.empty(BEAMS)
        out: cython.double[::1] = ranges
        noise: cython.p_double = cython.address(self.noise[first_noise])
        for beam in range(BEAMS):
            metres: float = self.depth[beam] * self.cell + noise[beam]
            metres = -INFINITY if metres < range_min else metres
            out[beam] = metres if self.depth[beam] < self.reach and metres < range_max else INFINITY
        return ranges

    @cython.cfunc
    @cython.exceptval(check=False)
    def _stand_at(self, x: float, y: float) -> cython.void:
        self.x = ((x - self.left) * self.cos_yaw + (y - self.bottom) * self.sin_yaw) / self.cell
        self.y = ((y - self.bottom) * self.cos_yaw - (x - self.left) * self.sin_yaw) / self.cell

    @cython.cfunc
    @cython.exceptval(check=False)
    def _is_in_wall(self) -> cython.bint:
        if not (0 < self.x < self.blocked.shape[1] and 0 < self.y < self.blocked.shape[0]):
            return True
        return self.blocked[cython.cast(cython.int, self.y), cython.cast(cython.int, self.x)]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _nearest(self, node: cython.longlong, squared: float) -> float:
        edge: cython.longlong
        child: cython.longlong = self.nodes[node, 2]
        if _squared_gap(cython.address(self.boxes[node, 0]), self.x, self.y) >= squared:
            return squared
        if child:
            return self._nearest(child + 1, self._nearest(child, squared))
        for edge in range(self.nodes[node, 0], self.nodes[node, 1]):
            gap: float = _squared_gap(cython.address(self.edges[edge, 0]), self.x, self.y)
            squared = min(squared, gap)
        return squared

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _span(self, x1: float, y1: float, x2: float, y2: float, beams: cython.p_int) -> cython.void:
        """Find the first beam, and how many, from one direction anticlockwise to another."""
        start: float = _bearing(x1, y1)
        width: float = _bearing(x2, y2) - start
        width = width + 360 if width < -1 else width
        start += 1080 - self.turn
        first: cython.int = cython.cast(cython.int, start + 0.88)
        beams[0] = first % BEAMS
        beams[1] = cython.cast(cython.int, start + width + 1.12) - first

    @cython.cfunc
    @cython.exceptval(check=False)
    def _is_hidden(self, box: cython.p_double) -> cython.bint:
        """Say whether every beam towards a box already ends short of it."""
        beams = cython.declare(cython.int[2])
        gap: float = sqrt(_squared_gap(box, self.x, self.y))
        if gap >= self.reach or gap == 0:
            return gap > 0
        left: float = box[0] - self.x
        low: float = box[1] - self.y
        right: float = box[2] - self.x
        high: float = box[3] - self.y
        self._span(
            right if low > 0 or (right < 0 and high >= 0) else left,
            low if left > 0 or (low > 0 and right >= 0) else high,
            left if low > 0 or (left > 0 and high >= 0) else right,
            high if left > 0 or (high < 0 and right >= 0) else low,
            beams,
        )
        beam: cython.int = beams[0]
        for _ in range(beams[1]):
            if self.depth[beam] > gap:
                return False
            beam = beam + 1 if beam < BEAMS - 1 else 0
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def _draw_node(self, node: cython.longlong) -> cython.void:
        """Shorten the beams that meet a node's edges, nearer nodes first."""
        edge: cython.longlong
        child: cython.longlong = self.nodes[node, 2]
        if self._is_hidden(cython.address(self.boxes[node, 0])):
            return
        if not child:
            for edge in range(self.nodes[node, 0], self.nodes[node, 1]):
                self._draw_edge(cython.address(self.edges[edge, 0]))
            return
        second: cython.bint = _squared_gap(
            cython.address(self.boxes[child + 1, 0]), self.x, self.y
        ) < _squared_gap(cython.address(self.boxes[child, 0]), self.x, self.y)
        self._draw_node(child + second)
        self._draw_node(child + 1 - second)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _draw_edge(self, edge: cython.p_double) -> cython.void:
        left: float = edge[0] - self.x
        low: float = edge[1] - self.y
        right: float = edge[2] - self.x
        high: float = edge[3] - self.y
        if (low if edge[1] == edge[3] else left) * edge[4] < 0:
            self._draw_line(left, low, right, high)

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
