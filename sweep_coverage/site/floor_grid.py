"""The cells of an area's floor: those that a robot's body can come up to."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Flags, Floats, Pose
from sweep_coverage.model.occupancy import FREE, OCCUPIED, OccupancyMap
from sweep_coverage.site.map_geometry import FREE_SPACE_SLACK
from sweep_coverage.site.site import Site

CELL_SIZE = 0.1
MOST_FLOOR_CELLS = 300_000
MOST_GRID_CELLS = 4_000_000


@dataclass(frozen=True)
class FloorGrid:
    """A map whose free cells are the floor."""

    grid: OccupancyMap
    gaps: Floats
    """For each cell of the floor, row by row, the metres to where a robot's centre can be."""
    left_out: int
    """The number of free cells in the polygon that no robot can come up to."""


def floor_grid(
    site: Site, space: shapely.Geometry, outline: shapely.Polygon | None, within: float
) -> FloorGrid:
    """Return the floor round ``space``, where a robot's centre can be, inside any outline."""
    size, origin, shape = _layout(site, space, outline, within)
    grid = OccupancyMap(np.full(shape, OCCUPIED, dtype=np.int8), size, origin)
    rows, columns = np.indices(shape).reshape(2, -1)
    centres = grid.to_world(np.column_stack([columns, rows]) + 0.5)
    cells = np.arange(len(centres))
    if outline is not None:
        cells = np.flatnonzero(shapely.contains_xy(outline, *centres.T))
    cells = cells[~site.is_inside_obstacle(centres[cells])]
    gaps = _gaps(site, space, centres[cells], size)
    grid.cells.ravel()[cells[np.isfinite(gaps)]] = FREE
    return FloorGrid(grid, gaps[np.isfinite(gaps)], int(np.isinf(gaps).sum()))


def _layout(
    site: Site, space: shapely.Geometry, outline: shapely.Polygon | None, within: float
) -> tuple[float, Pose, tuple[int, int]]:
    """Return the cell size, origin and shape. On a map, no centre is on the edge of its cells."""
    area = space.area if outline is None else min(space.area, outline.area)
    least = math.sqrt(area / MOST_FLOOR_CELLS)
    if site.map is None:
        assert outline is not None
        west, south, east, north = outline.bounds
        width, height = east - west, north - south
        usual = min(CELL_SIZE, within / 10, math.sqrt(area) / 30)
        size = max(usual, least, math.sqrt(width * height / MOST_GRID_CELLS))
        size = max(size, max(width, height) / MOST_GRID_CELLS)
        return size, Pose(west, south), (math.ceil(height / size), math.ceil(width / size))
    fine, (height, width) = site.map.resolution, site.map.cells.shape
    finest = max(within / 20, least, fine * math.sqrt(width * height / MOST_GRID_CELLS))
    if (parts := int(fine / finest)) > 1:
        return fine / parts, site.map.origin, (height * parts, width * parts)
    factor = max(
        round(min(CELL_SIZE, within / 10) / fine),
        math.ceil(least / fine),
        math.ceil(math.sqrt(width * height / MOST_GRID_CELLS)),
    )
    x, y = site.map.to_world([0.5 * (factor % 2 == 0)] * 2).tolist()
    shape = (math.ceil(height / factor), math.ceil(width / factor))
    return factor * fine, Pose(x, y, site.map.origin.yaw), shape


def _gaps(site: Site, space: shapely.Geometry, centres: Floats, size: float) -> Floats:
    """Return the metres from each free cell to the space, or infinity if it is not near and seen.

    Near is as far as a room's corner is from the nearest place to stand.
    """
    inside: Flags = shapely.contains_xy(space, *centres.T)
    gaps, outside = np.where(inside, 0.0, np.inf), np.flatnonzero(~inside)
    if not len(outside):
        return gaps
    near = math.sqrt(2) * FREE_SPACE_SLACK * site.clearance + size / 4
    low, high = centres.min(axis=0) - 2 * near, centres.max(axis=0) + 2 * near
    rim = shapely.segmentize(shapely.clip_by_rect(space.boundary, *low, *high), size)
    stands = shapely.get_coordinates(rim)
    metres, nearest = cKDTree(stands).query(centres[outside], distance_upper_bound=near)
    seen = np.isfinite(metres)
    seen[seen] = site.sees(stands[nearest[seen]], centres[outside[seen]])
    gaps[outside[seen]] = metres[seen]
    return gaps
