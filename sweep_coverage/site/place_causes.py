"""Say what it is that keeps a robot from a place."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.occupancy import FREE
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.site.areas import is_blocked
from sweep_coverage.site.map_geometry import TOLERANCE
from sweep_coverage.site.site import Site

_WALL, _UNKNOWN, _ZONE, _EDGE = "a wall", "unknown space", "a keep-out zone", "the map's edge"
_ROUND_A_CORNER = 1e-5 * np.array([(1, 0.5), (-0.5, 1), (-1, -0.5), (0.5, -1)])


def is_off_map(site: Site, position: Position) -> bool:
    """Say whether the site has a map that a position lies outside."""
    if site.map is None:
        return False
    column, row = site.map.to_grid(position)
    return not (0 <= row < site.map.cells.shape[0] and 0 <= column < site.map.cells.shape[1])


@dataclass
class Causes:
    """``anchors`` has a place in each region of free space that the robots are in."""

    scenario: Scenario
    site: Site
    anchors: Floats

    def of(self, position: Position, radius: float) -> str:
        """``radius`` is that of the body at a place that may be inside the margin, or infinite."""
        site = self.site
        if obstacle := self._obstacle_at(position):
            return "off the map" if obstacle == _EDGE else f"in {obstacle}"
        if not site.is_free(position)[0]:
            room, need = site.wall_distance(position)[0], f"{site.clearance:g} m"
            near = f"{room:.3g} m from {self._nearest_obstacle(position)}"
            if radius == math.inf:
                return f"{near}, where the robot's radius and margin need {need}{self._whose()}"
            if room < radius - TOLERANCE:
                whose = self._whose() if radius == self.scenario.radius else ""
                return f"{near}, where the robot's radius needs {radius:g} m{whose}"
            if not site.is_free(site.exits(position))[0]:
                way = f"no short straight way out to {need} of clearance"
                return f"{near}, with {way}{self._whose()}"
        for cause, other in self._eased_sites:
            goal, *reached = other.regions(np.vstack([other.exits(position), self.anchors]))
            if goal >= 0 and goal in reached:
                return f"out of reach: {cause}"
        return f"out of reach: {self._no_gap}"

    @property
    def _no_gap(self) -> str:
        return f"no gap {2 * self.site.clearance:g} m wide leads there"

    def _whose(self) -> str:
        """Name the robot that sets the clearance, where robots differ in size."""
        robots = self.scenario.robots
        if len({robot.radius for robot in robots}) < 2:
            return ""
        largest = max(robots, key=lambda robot: robot.radius)
        return f" (routes are planned for the largest robot, {largest.name!r})"

    @cached_property
    def _eased_sites(self) -> list[tuple[str, Site]]:
        return list(self._ease())

    def _ease(self) -> Iterator[tuple[str, Site]]:
        """Yield each thing that could close a way, and the site without it."""
        site, grid = self.site, self.site.map
        if self._whose():
            smallest = min(self.scenario.robots, key=lambda robot: robot.radius)
            clearance = replace(self.scenario, robots=(smallest,)).clearance
            cause = f"{self._no_gap}{self._whose()}, though {smallest.name!r} alone would fit"
            yield cause, Site(grid, site.keepout, site.keepout_mask, clearance)
        if site.keepout or site.keepout_mask is not None:
            yield "a keep-out zone closes the way", Site(grid, clearance=site.clearance)
        if grid is not None and (grid.cells < FREE).any():
            known = replace(grid, cells=np.maximum(grid.cells, np.int8(FREE)))
            cause = f"{self._no_gap} except through unknown space"
            yield cause, Site(known, site.keepout, site.keepout_mask, site.clearance)

    def _obstacle_at(self, position: Position) -> str:
        grid = self.site.map
        if is_off_map(self.site, position):
            return _EDGE
        if grid is not None and is_blocked(grid, np.array([position]), walled_in=True)[0]:
            column, row = grid.to_grid(position).astype(int)
            return _UNKNOWN if grid.cells[row, column] < FREE else _WALL
        return _ZONE if self.site.is_inside_obstacle(position)[0] else ""

    def _nearest_obstacle(self, position: Position) -> str:
        """A speck of unknown space is hard to see on a map, so its place is given."""
        edges, place = self.site.edge_tree, shapely.Point(position)
        x, y = shapely.shortest_line(edges.geometries[edges.nearest(place)], place).coords[0]
        found = {self._obstacle_at((x + east, y + north)) for east, north in _ROUND_A_CORNER}
        obstacle = next((kind for kind in (_WALL, _UNKNOWN, _EDGE) if kind in found), _ZONE)
        return f"{obstacle} at ({x:.2f}, {y:.2f})" if obstacle == _UNKNOWN else obstacle
