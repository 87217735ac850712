"""Which returns of a robot's scan neither the map nor another robot explains."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from scipy.ndimage import distance_transform_cdt, distance_transform_edt

from sweep_coverage.fleet.traffic.protocol import FARTHEST_UNITS, RANGE_UNIT, Surroundings
from sweep_coverage.fleet.traffic.scan_kernel import LARGEST_SHIFT, Sighting, WallTile
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.site.site import Site

TILE = 256
CAP = 0.5
TELLING_RETURNS = 20
GOOD_FIT = 0.7
"""The share of a scan's returns that must be from mapped walls, to bear a pose out."""


def sighting_of(
    scan: Surroundings, site: Site, robots: Iterable[tuple[float, float, float]]
) -> Sighting | None:
    """Place a scan on the map, or return None where it does not fit.

    ``robots`` are discs, as x, y and radius, within which a return may be another robot.
    """
    try:
        sighting = Sighting(scan.x, scan.y, bytes.fromhex(scan.ranges))
    except ValueError:
        return None
    for disc in robots:
        sighting.leave_out(*disc)
    if site.map is None or sighting.match(wall_distances(site.map).tile_at(scan.x, scan.y)):
        return sighting
    return None


def bears_out(sighting: Sighting, place: Position, rival: Position) -> bool:
    """Say whether a scan was taken from a place, and not from another that is claimed."""
    found = (sighting.x, sighting.y)
    needed = max(TELLING_RETURNS, GOOD_FIT * (sighting.on_walls + sighting.count))
    return sighting.on_walls >= needed and 2 * math.dist(found, place) < math.dist(found, rival)


class WallDistances:
    """Metres to a wall's face, negative inside it, worked out by tiles as robots come by."""

    def __init__(self, grid: OccupancyMap) -> None:
        self._grid = grid
        self._corner = complex(grid.origin.x, grid.origin.y)
        self._cell = cmath.rect(grid.resolution, grid.origin.yaw)
        reach = FARTHEST_UNITS * RANGE_UNIT + 3 * LARGEST_SHIFT + CAP
        self._border = math.ceil(reach / grid.resolution)
        self._tile = lru_cache(maxsize=256)(self._measure)

    def tile_at(self, x: float, y: float) -> WallTile:
        """Return a tile that holds all within a scan's reach of a place."""
        home = (complex(x, y) - self._corner) / self._cell
        return self._tile(int(home.real // TILE) * TILE, int(home.imag // TILE) * TILE)

    def _measure(self, column: int, row: int) -> WallTile:
        grid, size = self._grid, TILE + 2 * self._border
        rows, columns = (np.arange(size) + first - self._border for first in (row, column))
        height, width = grid.cells.shape
        cells = grid.cells[np.ix_(rows.clip(0, height - 1), columns.clip(0, width - 1))]
        free = (cells >= 0) & (cells < grid.blocked_from)
        free &= ((rows >= 0) & (rows < height))[:, None] & ((columns >= 0) & (columns < width))
        metres = np.full(free.shape, CAP, np.float32)
        if not free.all():
            depth = distance_transform_cdt(~free) if free.any() else size
            cells = np.where(free, distance_transform_edt(free) - 0.5, 0.5 - depth)
            metres[:] = (cells * grid.resolution).clip(-CAP, CAP)
        low = self._corner + complex(columns[0], rows[0]) * self._cell
        return WallTile(metres, low.real, low.imag, grid.origin.yaw, grid.resolution)


wall_distances = lru_cache(maxsize=2)(WallDistances)
