"""Which returns of a robot's scan neither the map nor another robot explains."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt

from sweep_coverage.fleet.traffic.protocol import FARTHEST_UNITS, RANGE_UNIT, SECTORS, Surroundings
from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.site.site import Site

NEAR_WALL = 0.14
NEAR_WALL_A_METRE = 0.03
"""A return is taken for a mapped wall within so many metres of one, and more at long range."""
LARGEST_SHIFT = 0.25
"""The most pose error, in metres, that is corrected by sliding the scan onto the map."""
SHIFT_COST = 0.4
"""Metres of misfit that a shift of a metre must save, so that a free direction does not slide."""
THROUGH_WALLS = 0.2
"""The share of beams through mapped walls from which a scan's pose is taken to be wrong."""
TILE = 256
CAP = 0.5

_ANGLES = np.arange(SECTORS) * (math.tau / SECTORS)
_DIRECTIONS = np.cos(_ANGLES) + 1j * np.sin(_ANGLES)
_STEPS = np.linspace(-LARGEST_SHIFT, LARGEST_SHIFT, 11)
_SHIFTS = (_STEPS[:, None] + 1j * _STEPS).ravel()
Places = NDArray[np.complex128]
"""Positions as x + iy, which keeps the many small operations on them quick."""


@dataclass(frozen=True, slots=True)
class Sighting:
    """A scan in the map frame: its unexplained returns, and how far it saw in each sector."""

    origin: complex
    ranges: Floats
    unmapped: Places

    def sees_past(self, places: Places, margin: float) -> Flags:
        """Say whether the beams at and beside each place went on beyond it."""
        away = places - self.origin
        sector = np.rint(np.angle(away) * (SECTORS / math.tau)).astype(np.intp)
        beside = self.ranges.take(sector + np.array([[-1], [0], [1]]), mode="wrap")
        return np.asarray(beside.min(axis=0) > np.abs(away) + margin)


def sighting_of(
    scan: Surroundings, site: Site, robots: Iterable[tuple[complex, float]]
) -> Sighting | None:
    """Place a scan on the map, or return None where it does not fit.

    ``robots`` are discs, as centre and radius, within which a return may be another robot.
    """
    try:
        units = np.frombuffer(bytes.fromhex(scan.ranges), np.uint8).reshape(SECTORS)
    except ValueError:
        return None
    origin, ranges = complex(scan.x, scan.y), units.astype(float) * RANGE_UNIT
    is_hit = (units > 0) & (units < FARTHEST_UNITS)
    reach = ranges[is_hit]
    hits = origin + reach * _DIRECTIONS[is_hit]
    for centre, radius in robots:
        if len(hits) and abs(centre - origin) < FARTHEST_UNITS * RANGE_UNIT + radius:
            apart = np.abs(hits - centre) > radius
            hits, reach = hits[apart], reach[apart]
    if site.map is None or not len(hits):
        return Sighting(origin, ranges, hits)
    walls, near = wall_distances(site.map), NEAR_WALL + NEAR_WALL_A_METRE * reach
    if not (walls.at(hits, origin) > near).any():
        return Sighting(origin, ranges, hits[:0])
    misfit = np.minimum(walls.at(hits[::2] + _SHIFTS[:, None], origin), NEAR_WALL).sum(axis=1)
    shift = _SHIFTS[np.argmin(misfit + SHIFT_COST * np.abs(_SHIFTS))]
    origin, hits = origin + shift, hits + shift
    unmapped = hits[walls.at(hits, origin) > near]
    if len(unmapped):
        ends = (origin + 0.8 * np.maximum(ranges - 0.3, 0) * _DIRECTIONS)[::3][units[::3] > 0]
        seen = site.sees((origin.real, origin.imag), np.column_stack([ends.real, ends.imag]))
        if (~seen).sum() > THROUGH_WALLS * len(seen):
            return None
    return Sighting(origin, ranges, unmapped)


class WallDistances:
    """Metres to the nearest blocked cell, worked out a tile at a time as robots come by."""

    def __init__(self, grid: OccupancyMap) -> None:
        self._grid = grid
        self._corner = complex(grid.origin.x, grid.origin.y)
        self._to_cells = np.exp(-1j * grid.origin.yaw) / grid.resolution
        reach = FARTHEST_UNITS * RANGE_UNIT + 3 * LARGEST_SHIFT + CAP
        self._border = math.ceil(reach / grid.resolution)
        self._tile = lru_cache(maxsize=256)(self._measure)

    def at(self, places: Places, origin: complex) -> NDArray[np.float32]:
        """Look up places that lie within a scan's reach of its origin."""
        home = (origin - self._corner) * self._to_cells
        column, row = int(home.real // TILE) * TILE, int(home.imag // TILE) * TILE
        low = complex(column - self._border, row - self._border)
        cells = (places - self._corner) * self._to_cells - low
        return self._tile(column, row)[cells.imag.astype(np.intp), cells.real.astype(np.intp)]

    def _measure(self, column: int, row: int) -> NDArray[np.float32]:
        grid, size = self._grid, TILE + 2 * self._border
        rows, columns = (np.arange(size) + first - self._border for first in (row, column))
        height, width = grid.cells.shape
        cells = grid.cells[np.ix_(rows.clip(0, height - 1), columns.clip(0, width - 1))]
        free = (cells >= 0) & (cells < grid.blocked_from)
        free &= ((rows >= 0) & (rows < height))[:, None] & ((columns >= 0) & (columns < width))
        if free.all():
            return np.full(free.shape, CAP, np.float32)
        metres = (distance_transform_edt(free) - 0.5) * grid.resolution
        return np.asarray(metres.clip(0, CAP), np.float32)


wall_distances = lru_cache(maxsize=2)(WallDistances)
