"""The edges of walls and zones, and the places where a shortest path can bend round them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from sweep_coverage.model.geometry import Flags, Floats, Integers
from sweep_coverage.model.occupancy import OccupancyMap

SECTORS = 8
"""Directions in half a turn. A path rounds a corner on a polygon of twice as many sides."""
SECTOR_ANGLE = math.pi / SECTORS
ROUNDING_EXCESS = 1 / math.cos(SECTOR_ANGLE / 2) - 1
"""How far that polygon stands outside its circle, as a share of the radius."""


@dataclass(frozen=True)
class Outline:
    """The boundary of some obstacles."""

    edges: Floats
    """Rows of x, y, x, y."""
    corners: Floats
    """For each convex corner: x, y, its first outward normal's angle, and the turn to its last."""

    @staticmethod
    def join(outlines: Iterable[Outline]) -> Outline:
        parts = [Outline(np.empty((0, 4)), np.empty((0, 4))), *outlines]
        return Outline(
            np.vstack([part.edges for part in parts]), np.vstack([part.corners for part in parts])
        )

    def bends(self, clearance: float) -> tuple[Floats, Integers]:
        """Return the vertices of a polygon round each corner, and the sector of each.

        A row is x, y and the unit normals of the two sides that meet there. A path that bends at
        two vertices in a row is tangent to both, so they lie in the same or adjacent sectors.
        """
        first = self.corners[:, 2:3]
        steps = np.floor(first / SECTOR_ANGLE + 1e-9) + np.arange(SECTORS + 1)
        low = np.maximum(steps * SECTOR_ANGLE, first)
        high = np.minimum((steps + 1) * SECTOR_ANGLE, first + self.corners[:, 3:4])
        used = high - low > 1e-9
        low, high, centres = low[used], high[used], self.corners[np.nonzero(used)[0], :2]
        reach = clearance / np.cos((high - low) / 2)
        places = centres + reach[:, None] * _unit((low + high) / 2)
        return np.hstack([places, _unit(low), _unit(high)]), steps[used].astype(np.int64) % SECTORS


def map_outline(grid: OccupancyMap, *, walled_in: bool) -> Outline:
    """Return the outline of a map's blocked cells. If walled in, all outside it is blocked."""
    blocked = np.pad(grid.blocked, 1, constant_values=walled_in)
    edges = np.vstack([_level_edges(blocked), _level_edges(blocked.T.copy())[:, [1, 0, 3, 2]]])
    # A convex corner has one blocked cell among the four that meet at it. These views are in the
    # order of the quadrant that such a corner faces.
    cells = (blocked[:-1, :-1], blocked[:-1, 1:], blocked[1:, 1:], blocked[1:, :-1])
    alone = sum(view.astype(np.int8) for view in cells) == 1
    corners = []
    for quadrant, view in enumerate(cells):
        places = grid.to_world(np.column_stack(_where(alone & view)[::-1]))
        angles = (grid.origin.yaw + quadrant * math.pi / 2, math.pi / 2)
        corners.append(np.hstack([places, np.tile(angles, (len(places), 1))]))
    return Outline(grid.to_world(edges.reshape(-1, 2)).reshape(-1, 4), np.vstack(corners))


def polygon_outline(area: shapely.Geometry) -> Outline:
    """Return the outline of a polygon or several."""
    outlines = []
    for polygon in shapely.get_parts(area):
        oriented = shapely.geometry.polygon.orient(shapely.remove_repeated_points(polygon))
        for ring in shapely.get_rings(oriented):
            vertices = shapely.get_coordinates(ring)
            steps = np.diff(vertices, axis=0)
            normals = np.arctan2(-steps[:, 0], steps[:, 1])
            turns = (np.roll(normals, -1) - normals) % math.tau
            corners = np.column_stack([vertices[1:], normals, turns])[turns < math.pi]
            outlines.append(Outline(np.hstack([vertices[:-1], vertices[1:]]), corners))
    return Outline.join(outlines)


def _level_edges(blocked: Flags) -> Floats:
    """Return the longest runs of boundary between one row of a padded grid and the next."""
    side = np.diff(blocked.astype(np.int8), axis=0)
    changes = np.diff(side, axis=1) != 0
    rows, starts = _where(changes & (side[:, 1:] != 0))
    _, ends = _where(changes & (side[:, :-1] != 0))
    return np.column_stack([starts, rows, ends, rows]).astype(float)


def _where(flags: Flags) -> tuple[Integers, Integers]:
    """Return the rows and columns that ``np.nonzero`` would, several times sooner."""
    return np.divmod(np.flatnonzero(flags), flags.shape[1])


def _unit(angles: Floats) -> Floats:
    return np.column_stack([np.cos(angles), np.sin(angles)])
