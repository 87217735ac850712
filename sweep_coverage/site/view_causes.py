"""Say why a point can be seen from nowhere, and what would mend that."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from sweep_coverage.model.geometry import Position
from sweep_coverage.model.occupancy import FREE, OccupancyMap
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.site.areas import is_blocked
from sweep_coverage.site.place_causes import is_off_map
from sweep_coverage.site.site import Site
from sweep_coverage.site.viewpoints import ViewpointFinder

MOST_FACES_TRIED = 24
FARTHEST_FACE = 3.0
FARTHEST_VIEW = 1000.0


def why_unseen(scenario: Scenario, site: Site, finder: ViewpointFinder, point: Point) -> str:
    """Return the cause and the remedy, to follow "can be seen from nowhere: "."""
    target, within = np.array(point.position), point.within or 0.0
    tolerance = scenario.tolerance_of(point)
    if is_off_map(site, point.position):
        return "it is off the map"
    if finder.space.is_empty:
        return f"no place on the site has {site.clearance:g} m of clearance"
    farthest = max(within, FARTHEST_VIEW)
    if site.map is not None:
        farthest = math.hypot(*site.map.cells.shape) * site.map.resolution
    in_wall = site.map is not None and is_blocked(site.map, target[None], walled_in=True)[0]
    if in_wall and (face := nearest_face(site, finder, point, scenario.tolerance, FARTHEST_FACE)):
        assert site.map is not None
        column, row = site.map.to_grid(target).astype(int)
        kind = "unknown space" if site.map.cells[row, column] < FREE else "a wall"
        depth = math.dist(face, point.position)
        if depth > site.map.resolution:
            return f"it is {depth:.2g} m deep in {kind}. Move it to the face, at {_text(face)}"
    if (place := finder.nearest(target, farthest, scenario.tolerance)) is not None:
        apart = math.dist(place, target)
        needed = max(apart + scenario.tolerance, 2 * scenario.tolerance) + 0.01
        return (
            f"the nearest place with a clear view is {apart:.2f} m off, at {_text(place)}. "
            f"`within: {math.ceil(needed * 10) / 10:g}` would do"
        )
    if tolerance and finder.nearest(target, within, 0.0) is not None:
        return (
            f"it shows only through a gap that a robot {tolerance:g} m off its place would miss. "
            "Lower `sensing.tolerance`, or move the point"
        )
    if in_wall:
        return "it is in a wall or in unknown space, with no face that a robot can see. Move it"
    return "walls hide it from every place that the fleet can reach. Move it, or open a way there"


def nearest_face(
    site: Site, finder: ViewpointFinder, point: Point, tolerance: float, farthest: float
) -> Position | None:
    """Return the nearest place on the face of a point's wall that the fleet can see, if any."""
    assert site.map is not None
    for x, y in _faces(site.map, point.position, farthest):
        if not np.isnan(finder.of([replace(point, x=x, y=y)], tolerance)[0, 0]):
            return (x, y)
    return None


def _faces(grid: OccupancyMap, position: Position, farthest: float) -> list[Position]:
    """Return the middle of the last blocked cell on each way out of a wall, nearest first."""
    angles = np.arange(MOST_FACES_TRIED) * math.tau / MOST_FACES_TRIED + grid.origin.yaw
    steps = np.arange(0.0, farthest + grid.resolution, grid.resolution / 4)
    rays = position + steps[:, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    free = ~is_blocked(grid, rays.reshape(-1, 2), walled_in=True).reshape(len(steps), -1)
    ways = np.flatnonzero(free.any(axis=0))
    last = rays[np.maximum(free.argmax(axis=0)[ways] - 1, 0), ways]
    middles = grid.to_world(np.unique(np.floor(grid.to_grid(last)), axis=0) + 0.5).round(3)
    faces = [(x, y) for x, y in middles.tolist() if math.dist((x, y), position) <= farthest]
    return sorted(faces, key=lambda face: math.dist(face, position))


def _text(place: Position | np.ndarray) -> str:
    return f"({round(place[0], 3):g}, {round(place[1], 3):g})"
