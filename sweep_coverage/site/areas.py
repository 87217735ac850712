"""Maps and zones as shapely polygons."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import shapely

from sweep_coverage.model.geometry import Flags, Floats, Polygon
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.site.offset_kernel import GrownCells
from sweep_coverage.site.outline import map_outline


def zone_area(polygons: Iterable[Polygon]) -> shapely.Geometry:
    """Return the union of keep-out polygons. One that crosses itself or is flat still blocks."""
    shapes = [shapely.Polygon(polygon) for polygon in polygons]
    return shapely.union_all(
        [
            shape if shape.is_valid else shapely.make_valid(shape).buffer(1e-6, quad_segs=1)
            for shape in shapes
        ]
    )


def is_blocked(grid: OccupancyMap, positions: Floats, *, walled_in: bool) -> Flags:
    """Return whether each position is in a blocked cell. If walled in, so is all off the map."""
    columns, rows = np.floor(grid.to_grid(positions)).T
    height, width = grid.cells.shape
    inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
    values = grid.cells[rows[inside].astype(int), columns[inside].astype(int)]
    blocked = np.full(len(positions), walled_in)
    blocked[inside] = (values < 0) | (values >= grid.blocked_from)
    return blocked


def area_clear_of(grid: OccupancyMap, reach: float, *, walled_in: bool) -> shapely.Geometry:
    """Return all that is ``reach`` metres or more from the blocked cells.

    Unless the grid is walled in, that ends at a frame some way outside it.
    """
    grown = GrownCells(np.pad(grid.blocked, 1, constant_values=walled_in), reach / grid.resolution)
    vertices = grown.outline()
    lines = list(shapely.linestrings(vertices[:, :2], indices=vertices[:, 2].astype(np.intp)))
    if not walled_in:
        lines.append(shapely.LineString(_frame(grid, reach).exterior))
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(lines)]))
    samples = shapely.get_coordinates(shapely.point_on_surface(faces))
    return _in_world(grid, shapely.MultiPolygon(list(faces[~grown.covers(samples)])))


def area_near(grid: OccupancyMap, reach: float) -> shapely.Geometry:
    """Return all that is within ``reach`` metres of the blocked cells."""
    clear = area_clear_of(grid, reach, walled_in=False)
    return _in_world(grid, _frame(grid, reach)).difference(clear)


def _frame(grid: OccupancyMap, reach: float) -> shapely.Polygon:
    """Return a box, in the cells of the padded grid, that is everywhere out of reach of it."""
    (height, width), room = grid.cells.shape, reach / grid.resolution + 2
    return shapely.box(-room, -room, width + room, height + room)


def _in_world(grid: OccupancyMap, shape: shapely.Geometry) -> shapely.Geometry:
    return shapely.transform(shape, lambda padded: grid.to_world(padded - 1))


def cell_area(grid: OccupancyMap, *, blocked: bool) -> shapely.Geometry:
    """Return the union of a map's blocked cells, or of its free ones."""
    edges = map_outline(grid, walled_in=not blocked).edges
    faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(edges.reshape(-1, 2, 2))))
    samples = shapely.get_coordinates(shapely.point_on_surface(faces))
    return shapely.MultiPolygon(list(faces[is_blocked(grid, samples, walled_in=True) == blocked]))
