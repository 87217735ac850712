# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# mypy: disable-error-code="index, name-defined, valid-type"
"""A robot's scan held against the map, and against the returns that are remembered."""

import cython
import numpy as np
from cython.cimports.libc.math import M_PI, atan2, cos, fabs, sin, sqrt

from sweep_coverage.fleet.traffic import protocol

NEAR_WALL = cython.declare(cython.double, 0.14)
NEAR_WALL_A_METRE = cython.declare(cython.double, 0.03)
"""A return is taken for a mapped wall within so many metres of one, and more at long range."""
LARGEST_SHIFT = 0.25
"""The most pose error, in metres, that is corrected by sliding the scan onto the map."""
SHIFT_COST = cython.declare(cython.double, 0.4)
"""Metres of misfit that a shift of a metre must save, so that a free direction does not slide."""
THROUGH_WALLS = cython.declare(cython.double, 0.2)
"""The share of beams through mapped walls from which a scan's pose is taken to be wrong."""
SAME_RETURN = 0.13
"""Metres within which a new return is of the same thing, and inherits its age."""
FINEST = cython.declare(cython.double, 0.05)
SEEN_PAST = cython.declare(cython.double, 0.2)
"""Metres beyond a return that a beam must reach, to show that it has gone."""

SECTORS = cython.declare(cython.int, protocol.SECTORS)
FARTHEST_UNITS = cython.declare(cython.int, protocol.FARTHEST_UNITS)
RANGE_UNIT = cython.declare(cython.double, protocol.RANGE_UNIT)
COSES = cython.declare(cython.double[120], [cos(2 * M_PI * k / SECTORS) for k in range(SECTORS)])
SINES = cython.declare(cython.double[120], [sin(2 * M_PI * k / SECTORS) for k in range(SECTORS)])


@cython.final
@cython.cclass
class WallTile:
    """Signed metres to a wall's face, for cells that begin at a place and lie at an angle."""

    metres: cython.float[:, ::1]
    x: float
    y: float
    cos: float
    sin: float
    cell: float

    def __init__(self, metres: object, x: float, y: float, yaw: float, cell: float) -> None:
        self.metres, self.x, self.y, self.cell = metres, x, y, cell
        self.cos, self.sin = cos(yaw) / cell, sin(yaw) / cell

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def at(self, x: float, y: float) -> float:
        column: float = (x - self.x) * self.cos + (y - self.y) * self.sin
        row: float = (y - self.y) * self.cos - (x - self.x) * self.sin
        if not (0 <= row < self.metres.shape[0] and 0 <= column < self.metres.shape[1]):
            return 0.0
        return self.metres[cython.cast(cython.int, row), cython.cast(cython.int, column)]


@cython.final
@cython.cclass
class Sighting:
    """A scan in the map frame. At first all of its returns count as unmapped."""

    count = cython.declare(cython.int, visibility="readonly")
    """Of the returns that nothing explains."""
    on_walls = cython.declare(cython.int, visibility="readonly")
    x = cython.declare(cython.double, visibility="readonly")
    y = cython.declare(cython.double, visibility="readonly")
    ranges: cython.double[120]
    sectors: cython.int[120]
    easts: cython.double[120]
    norths: cython.double[120]

    def __init__(self, x: float, y: float, units: bytes) -> None:
        sector: cython.int
        if len(units) != SECTORS:
            raise ValueError(f"{len(units)} sectors")
        self.x, self.y = x, y
        for sector in range(SECTORS):
            reading: cython.uchar = units[sector]
            self.ranges[sector] = reading * RANGE_UNIT
            self.easts[sector] = self.ranges[sector] * COSES[sector]
            self.norths[sector] = self.ranges[sector] * SINES[sector]
            self.sectors[self.count] = sector
            self.count += 0 < reading < FARTHEST_UNITS

    def leave_out(self, x: float, y: float, radius: float) -> None:
        """Drop the returns within a disc, where another robot may be."""
        index: cython.int
        kept: cython.int = 0
        for index in range(self.count):
            sector: cython.int = self.sectors[index]
            east: float = self.x + self.easts[sector] - x
            north: float = self.y + self.norths[sector] - y
            self.sectors[kept] = sector
            kept += east * east + north * north > radius * radius
        self.count = kept

    def match(self, walls: WallTile) -> bool:
        """Slide the scan onto the map, drop the returns from walls, and say whether it fits."""
        index: cython.int = 0
        kept: cython.int = 0
        while index < self.count and self._is_wall(walls, self.sectors[index]):
            index += 1
        if index < self.count:
            self._slide(walls)
            for index in range(self.count):
                self.sectors[kept] = self.sectors[index]
                kept += not self._is_wall(walls, self.sectors[index])
        self.count, self.on_walls = kept, self.count - kept
        return not (kept and self._sees_through(walls))

    def merge(self, known: cython.double[:, ::1], now: float) -> np.ndarray:
        """Return the remembered returns, less those seen to have gone, and with these added.

        Each is a row of x, y, when it was first and last seen, and whether it stopped a robot.
        """
        merged = np.empty((known.shape[0] + self.count, 5))
        rows: cython.double[:, ::1] = merged
        firsts = cython.declare(cython.double[120])
        stopped = cython.declare(cython.double[120])
        same: float = SAME_RETURN
        index: cython.int
        column: cython.int
        self._thin()
        for index in range(self.count):
            firsts[index], stopped[index] = now, 0.0
        kept: cython.int = 0
        for row in range(known.shape[0]):
            east: float = known[row, 0] - self.x
            north: float = known[row, 1] - self.y
            is_kept: cython.bint = True
            if east * east + north * north < (FARTHEST_UNITS * RANGE_UNIT + same) ** 2:
                is_kept = not self._sees_past(east, north)
                for index in range(self.count):
                    x: float = east - self.easts[self.sectors[index]]
                    y: float = north - self.norths[self.sectors[index]]
                    if x * x + y * y < same * same:
                        firsts[index] = min(firsts[index], known[row, 2])
                        stopped[index], is_kept = max(stopped[index], known[row, 4]), False
            for column in range(5):
                rows[kept, column] = known[row, column]
            kept += is_kept
        for index in range(self.count):
            rows[kept, 0] = self.x + self.easts[self.sectors[index]]
            rows[kept, 1] = self.y + self.norths[self.sectors[index]]
            rows[kept, 2], rows[kept, 3], rows[kept, 4] = firsts[index], now, stopped[index]
            kept += 1
        return merged[:kept]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _thin(self) -> cython.void:
        """Drop each return that is very near the one before."""
        index: cython.int
        kept: cython.int = min(self.count, 1)
        for index in range(1, self.count):
            east: float = self.easts[self.sectors[index]] - self.easts[self.sectors[kept - 1]]
            north: float = self.norths[self.sectors[index]] - self.norths[self.sectors[kept - 1]]
            self.sectors[kept] = self.sectors[index]
            kept += east * east + north * north >= FINEST * FINEST
        self.count = kept

    @cython.cfunc
    @cython.exceptval(check=False)
    def _sees_past(self, east: float, north: float) -> cython.bint:
        """Say whether the beams at and beside a place went on beyond it."""
        turned: float = atan2(north, east) * SECTORS / (2 * M_PI) + SECTORS - 0.5
        first: cython.int = cython.cast(cython.int, turned)
        least: float = min(self.ranges[first % SECTORS], self.ranges[(first + 2) % SECTORS])
        least = min(least, self.ranges[(first + 1) % SECTORS])
        return least > sqrt(east * east + north * north) + SEEN_PAST

    @cython.cfunc
    @cython.exceptval(check=False)
    def _is_wall(self, walls: WallTile, sector: cython.int) -> cython.bint:
        near: float = NEAR_WALL + NEAR_WALL_A_METRE * self.ranges[sector]
        return walls.at(self.x + self.easts[sector], self.y + self.norths[sector]) <= near

    @cython.cfunc
    def _slide(self, walls: WallTile) -> cython.void:
        """Try shifts on a lattice, from none outwards."""
        pitch: float = LARGEST_SHIFT / 5
        least: float = 1e9
        best_x: float = 0.0
        best_y: float = 0.0
        across: cython.int
        along: cython.int
        for across in range(11):
            for along in range(11):
                x: float = pitch * ((across + 1) // 2) * (1 if across % 2 else -1)
                y: float = pitch * ((along + 1) // 2) * (1 if along % 2 else -1)
                misfit: float = SHIFT_COST * sqrt(x * x + y * y)
                index: cython.int = 0
                while index < self.count and misfit < least:
                    sector: cython.int = self.sectors[index]
                    east: float = self.x + x + self.easts[sector]
                    off: float = fabs(walls.at(east, self.y + y + self.norths[sector]))
                    misfit += min(off, NEAR_WALL)
                    index += 2
                if misfit < least:
                    least, best_x, best_y = misfit, x, y
        self.x += best_x
        self.y += best_y

    @cython.cfunc
    @cython.exceptval(check=False)
    def _sees_through(self, walls: WallTile) -> cython.bint:
        sector: cython.int
        beams: cython.int = 0
        through: cython.int = 0
        for sector in range(0, SECTORS, 3):
            beams += self.ranges[sector] > 0
            metres: float = 0.0
            while metres < 0.8 * (self.ranges[sector] - 0.3):
                x: float = self.x + metres * COSES[sector]
                room: float = walls.at(x, self.y + metres * SINES[sector])
                if room <= 0:
                    through += 1
                    break
                metres += max(room - walls.cell, walls.cell / 2)
        return through > THROUGH_WALLS * beams


def clusters(xs: cython.double[::1], ys: cython.double[::1], gap: float) -> np.ndarray:
    """Number the places from 0, so that two within a gap of each other have the same number."""
    count: cython.Py_ssize_t = xs.shape[0]
    found = np.empty(count, np.intp)
    labels: cython.Py_ssize_t[::1] = found
    # The places are kept in one list: those done, those to spread from, and those not yet reached.
    order: cython.Py_ssize_t[::1] = np.arange(count, dtype=np.intp)
    reached: cython.Py_ssize_t = 0
    label: cython.Py_ssize_t = -1
    done: cython.Py_ssize_t
    other: cython.Py_ssize_t
    for done in range(count):
        if done == reached:
            label, reached = label + 1, reached + 1
        labels[order[done]] = label
        for other in range(reached, count):
            east: float = xs[order[other]] - xs[order[done]]
            north: float = ys[order[other]] - ys[order[done]]
            if east * east + north * north <= gap * gap:
                order[reached], order[other] = order[other], order[reached]
                reached += 1
    return found
