"""Sight that holds from everywhere in a disc, for a robot that stands a little off its post.

The sight lines from a disc to a target fill the disc and a sector. The sector's tip is the target,
and its sides are the disc's tangents.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.site.areas import is_blocked
from sweep_coverage.site.outline import Outline, map_outline
from sweep_coverage.site.roadmap_kernel import Barriers
from sweep_coverage.site.site import Site

MOST_RAYS = 400_000
"""At a time, to limit memory."""
SEEN_DEPTH = 1.5
"""Cells of wall that ``Site.sees`` lets a sight line cross just before a target in that wall."""


def sees_from_disc(site: Site, centres: Floats, targets: Floats, radius: float) -> Flags:
    """Return whether each target is in sight from everywhere within a radius of its centre.

    A disc that reaches into a wall sees nothing.
    """
    seen = site.sees(centres, targets)
    if site.map is None or radius == 0:
        return seen
    centres, targets = np.broadcast_arrays(centres, targets)
    walls = _widened_walls(site.map, radius)
    seen[seen] = walls.are_clear(centres[seen], centres[seen])
    doubtful = np.flatnonzero(seen)
    doubtful = doubtful[~walls.are_clear(centres[doubtful], targets[doubtful])]
    doubtful = doubtful[np.hypot(*(centres[doubtful] - targets[doubtful]).T) > radius]
    batch = 1 + int(MOST_RAYS / (2 + 2 * radius / site.map.resolution))
    for first in range(0, len(doubtful), batch):
        pairs = doubtful[first : first + batch]
        sectors = _Sectors.towards(centres[pairs], targets[pairs], radius)
        seen[pairs] = ~(sectors.meet_cells(site, site.map) | sectors.meet_corners(site.map))
    return seen


@lru_cache(maxsize=4)
def wall_outline(grid: OccupancyMap) -> Outline:
    """Return the outline of all that blocks sight."""
    return map_outline(grid, walled_in=True)


@lru_cache(maxsize=4)
def corner_tree(grid: OccupancyMap) -> cKDTree:
    """Return an index of that outline's convex corners."""
    return cKDTree(wall_outline(grid).corners[:, :2])


@lru_cache(maxsize=4)
def _widened_walls(grid: OccupancyMap, radius: float) -> Barriers:
    return Barriers(wall_outline(grid).edges, radius * (1 - 1e-6))


@dataclass(frozen=True)
class _Sectors:
    tips: Floats
    headings: Floats
    half_angles: Floats
    lengths: Floats

    @staticmethod
    def towards(centres: Floats, targets: Floats, radius: float) -> _Sectors:
        east, north = (centres - targets).T
        apart = np.hypot(east, north)
        lengths = np.sqrt((apart - radius) * (apart + radius))
        return _Sectors(targets, np.arctan2(north, east), np.arcsin(radius / apart), lengths)

    def meet_cells(self, site: Site, grid: OccupancyMap) -> Flags:
        """Cast rays along both sides, and between them so closely that no cell is missed."""
        counts = 2 + (2 * self.half_angles * self.lengths / grid.resolution).astype(np.int64)
        sector = np.repeat(np.arange(len(counts)), counts)
        rank = np.arange(len(sector)) - (np.cumsum(counts) - counts)[sector]
        turns = self.half_angles[sector] * (2 * rank / (counts[sector] - 1) - 1)
        angles = self.headings[sector] + turns
        rays = self.lengths[sector, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        clear = site.sees(self.tips[sector] + rays, self.tips[sector])
        return np.asarray(np.bincount(sector[~clear], minlength=len(counts)) > 0)

    def meet_corners(self, grid: OccupancyMap) -> Flags:
        """Find what slips between the rays: the corner of a cell that a target is seen through."""
        depth = SEEN_DEPTH * grid.resolution
        in_wall = np.flatnonzero(is_blocked(grid, self.tips, walled_in=True))
        near = cKDTree(self.tips[in_wall]).sparse_distance_matrix(
            corner_tree(grid), depth + 1.5 * grid.resolution, output_type="ndarray"
        )
        sector = in_wall[near["i"]]
        east, north = (corner_tree(grid).data[near["j"]] - self.tips[sector]).T
        inside = (near["v"] >= depth) & (near["v"] <= self.lengths[sector])
        turns = np.arctan2(north, east) - self.headings[sector]
        inside &= np.cos(turns) >= np.cos(self.half_angles[sector])
        return np.asarray(np.bincount(sector[inside], minlength=len(self.tips)) > 0)
