"""Whether walls hide a target from any place near a post.

The planners cast rays at the outline of the walls. Here the whole region that the sight lines sweep
is one shape, which shapely tests against the blocked cells. Lengths are in cells.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import shapely

from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.model.occupancy import OccupancyMap

GRAZING = 1e-7
"""Metres from a wall at which a sight line touches it."""
AT_TARGET = 1e-6
"""The last metres of a sight line, which may touch a wall, so that a target on its face is seen."""
CELLS_INTO_WALL = 1.5
"""The same for a target in a blocked cell."""
PAIRS_AT_A_TIME = 5000
SAMPLES = np.linspace(0.0, 1.0, 66)[1:-1]


def in_sight(grid: OccupancyMap, posts: Floats, targets: Floats, tolerance: float) -> Flags:
    """Return whether each target is seen from everywhere within ``tolerance`` of its post."""
    seen = np.zeros(len(posts), dtype=bool)
    for first in range(0, len(posts), PAIRS_AT_A_TIME):
        part = slice(first, first + PAIRS_AT_A_TIME)
        eyes, ends = grid.to_grid(posts[part]), grid.to_grid(targets[part])
        left = np.flatnonzero(~_plainly_hidden(grid, eyes, ends))
        seen[first + left] = ~_hidden(grid, eyes[left], ends[left], tolerance / grid.resolution)
    return seen


def _plainly_hidden(grid: OccupancyMap, posts: Floats, targets: Floats) -> Flags:
    """Find most hidden pairs cheaply, by a blocked cell under a sample of the line between."""
    offsets = SAMPLES[:, None, None] * (posts - targets)
    counts = np.hypot(offsets[..., 0], offsets[..., 1]) > CELLS_INTO_WALL
    return np.asarray((counts & _in_wall(grid, targets + offsets)).any(axis=0))


def _in_wall(grid: OccupancyMap, places: Floats) -> Flags:
    blocked = _walls(grid)[0]
    cells = np.clip(np.floor(places) + 1, 0, np.array(blocked.shape[::-1]) - 1).astype(int)
    return np.asarray(blocked[cells[..., 1], cells[..., 0]])


def _hidden(grid: OccupancyMap, posts: Floats, targets: Floats, radius: float) -> Flags:
    walls, in_wall = _walls(grid)[1], _in_wall(grid, targets)
    spared = np.where(in_wall, CELLS_INTO_WALL, AT_TARGET / grid.resolution)
    regions = _between_tangents(posts, targets, radius, spared)
    pair, wall = walls.query(regions, "intersects")
    # A region's near side is straight, and so cuts into the circle that is spared.
    doubtful = np.flatnonzero(in_wall[pair])
    overlaps = shapely.intersection(regions[pair[doubtful]], walls.geometries[wall[doubtful]])
    farthest = shapely.hausdorff_distance(shapely.points(targets[pair[doubtful]]), overlaps)
    hidden = np.zeros(len(posts), dtype=bool)
    hidden[np.delete(pair, doubtful[farthest < CELLS_INTO_WALL - 1e-9])] = True
    centres, centre = np.unique(posts, axis=0, return_inverse=True)
    reach = max(radius * (1 - 1e-6) - GRAZING / grid.resolution, 0.0)
    at_wall = walls.query(shapely.points(centres), "dwithin", reach)[0]
    return hidden | np.isin(centre.ravel(), at_wall)


def _between_tangents(
    posts: Floats, targets: Floats, radius: float, spared: Floats
) -> shapely.Geometry:
    """Return the region between the tangents from each target to its post's circle, less its tip.

    With no radius that is a line. A target within the circle has no tangents, and gets the post.
    """
    post, target = posts @ (1, 1j), targets @ (1, 1j)
    squared = np.abs(post - target) ** 2
    outside = squared > radius**2
    length = np.sqrt(np.where(outside, squared - radius**2, 0.0))
    corners = [
        target + (post - target) * (length + side * radius) / np.where(outside, squared, 1) * reach
        for side in (1j, -1j)
        for reach in (length, np.minimum(spared, length))
    ]
    points = np.where(outside, corners, post).T
    return shapely.convex_hull(shapely.linestrings(np.stack([points.real, points.imag], axis=2)))


@lru_cache(maxsize=2)
def _walls(grid: OccupancyMap) -> tuple[Flags, shapely.STRtree]:
    """Return the blocked cells in a blocked frame, and a box for each run of them in a row."""
    blocked = np.pad(grid.blocked, 1, constant_values=True)
    rows, columns = np.nonzero(np.diff(blocked, axis=1, prepend=False, append=False))
    left, right, bottom = columns[::2] - 1, columns[1::2] - 1, rows[::2] - 1
    rim = GRAZING / grid.resolution
    boxes = shapely.box(left - rim, bottom - rim, right + rim, bottom + 1 + rim)
    return blocked, shapely.STRtree(boxes)
