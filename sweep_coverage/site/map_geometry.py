"""The part of a site that comes from its maps. It is costly, and outlasts changes of zones."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely

from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.site.areas import area_clear_of, area_near, is_blocked
from sweep_coverage.site.outline import Outline, map_outline
from sweep_coverage.site.roadmap import Roadmap
from sweep_coverage.site.roadmap_kernel import Barriers

TOLERANCE = 1e-7
FREE_SPACE_SLACK = 1.03
"""Free space keeps this multiple of the clearance, so that paths join all of each part of it."""
HORIZON = 1e7
"""Half the width in metres of free space where there is no map."""


@dataclass(frozen=True)
class MapGeometry:
    """A map and a keep-out mask, either of which may be absent, at one clearance."""

    map: OccupancyMap | None
    mask: OccupancyMap | None
    clearance: float

    def is_blocked(self, positions: Floats) -> Flags:
        blocked = np.zeros(len(positions), dtype=bool)
        for grid, walled_in in self._grids:
            blocked |= is_blocked(grid, positions, walled_in=walled_in)
        return blocked

    @cached_property
    def outline(self) -> Outline:
        return Outline.join(map_outline(grid, walled_in=walled) for grid, walled in self._grids)

    @cached_property
    def barriers(self) -> Barriers:
        return Barriers(self.outline.edges, self.clearance - TOLERANCE)

    @cached_property
    def sight_barriers(self) -> Barriers:
        """The map's walls alone, with no clearance."""
        return Barriers(MapGeometry(self.map, None, 0.0).outline.edges, TOLERANCE)

    @cached_property
    def roadmap(self) -> Roadmap:
        bends, sectors = self.outline.bends(self.clearance)
        places = np.ascontiguousarray(bends[:, :2])
        free = self.barriers.are_clear(places, places) & ~self.is_blocked(places)
        nothing = Roadmap.empty(self.barriers, self.clearance)
        return nothing.extended(self.barriers, self.barriers, bends[free], sectors[free])

    @cached_property
    def free_space(self) -> shapely.Geometry:
        reach = FREE_SPACE_SLACK * self.clearance
        if self.map is None:
            space = shapely.box(-HORIZON, -HORIZON, HORIZON, HORIZON)
        else:
            space = area_clear_of(self.map, reach, walled_in=True)
        if self.mask is None:
            return space
        return space.difference(area_near(self.mask, reach))

    @property
    def _grids(self) -> list[tuple[OccupancyMap, bool]]:
        """Each grid, and whether all that lies outside it is blocked."""
        grids = ((self.map, True), (self.mask, False))
        return [(grid, walled_in) for grid, walled_in in grids if grid is not None]


map_geometry_of = lru_cache(maxsize=4)(MapGeometry)
