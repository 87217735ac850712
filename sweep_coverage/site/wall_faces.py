"""Bring a point that was put a little too deep in a wall out to the wall's face."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from sweep_coverage.model.geometry import Position
from sweep_coverage.model.occupancy import OccupancyMap
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.site.areas import is_blocked
from sweep_coverage.site.site import site_of
from sweep_coverage.site.viewpoints import ViewpointFinder, reached_regions, viewpoint_finder

_log = logging.getLogger(__name__)

DEEPEST_SLIP = 0.3
"""Metres by which a click may miss the face of a wall."""
WAYS_OUT = 24


def with_points_on_faces(scenario: Scenario) -> Scenario:
    """Move each point that only its own wall hides to the nearest face, and warn of that.

    Its ``within`` is cut by as much, so that the place that was given stays in range. A point is
    never taken through a wall to its further side.
    """
    grid, points = scenario.map, list(scenario.points)
    if grid is None or not scenario.has_views:
        return scenario
    in_wall = is_blocked(grid, np.array([point.position for point in points]), walled_in=False)
    rows = [row for row in np.flatnonzero(in_wall).tolist() if points[row].within]
    if not rows:
        return scenario
    site = site_of(scenario)
    finder = viewpoint_finder(site, reached_regions(scenario, site))
    hidden = np.isnan(finder.of([points[row] for row in rows], scenario.tolerance)[:, 0])
    moved = []
    for row in np.array(rows)[hidden].tolist():
        if on_face := _on_face(grid, finder, points[row], scenario.tolerance):
            moved.append(row)
            points[row] = on_face
    if not moved:
        return scenario
    given, first = scenario.points[moved[0]], points[moved[0]]
    _log.warning(
        "%s: %r is %.2g m deep in a wall, so it is taken to be on the face, at (%g, %g)%s.",
        f"{scenario.source}: points" if scenario.source else "points",
        given.name,
        math.dist(given.position, first.position),
        *first.position,
        f". So {'is' if len(moved) == 2 else 'are'} {len(moved) - 1:,} more" * (len(moved) > 1),
    )
    return replace(scenario, points=tuple(points))


def _on_face(
    grid: OccupancyMap, finder: ViewpointFinder, point: Point, tolerance: float
) -> Point | None:
    faces = wall_faces(grid, point.position, DEEPEST_SLIP)
    depths = [math.dist(face, point.position) for face in faces]
    for face, depth in zip(faces, depths, strict=True):
        within = math.floor(((point.within or 0.0) - depth) * 1000) / 1000
        is_near = depth <= depths[0] + grid.resolution and within > 0
        if is_near and first_seen(finder, replace(point, within=within), [face], tolerance):
            return replace(point, x=face[0], y=face[1], within=within)
    return None


def first_seen(
    finder: ViewpointFinder, point: Point, places: Iterable[Position], tolerance: float
) -> Position | None:
    """Return the first of some places at which a point could be seen."""
    for x, y in places:
        if not np.isnan(finder.of([replace(point, x=x, y=y)], tolerance)[0, 0]):
            return (x, y)
    return None


def wall_faces(grid: OccupancyMap, position: Position, farthest: float) -> list[Position]:
    """Return the middle of the last blocked cell on each way out of a wall, nearest first."""
    angles = np.arange(WAYS_OUT) * math.tau / WAYS_OUT + grid.origin.yaw
    steps = np.arange(0.0, farthest + grid.resolution, grid.resolution / 4)
    rays = position + steps[:, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    free = ~is_blocked(grid, rays.reshape(-1, 2), walled_in=True).reshape(len(steps), -1)
    ways = np.flatnonzero(free.any(axis=0))
    last = rays[np.maximum(free.argmax(axis=0)[ways] - 1, 0), ways]
    middles = grid.to_world(np.unique(np.floor(grid.to_grid(last)), axis=0) + 0.5).round(3)
    faces = [(x, y) for x, y in middles.tolist() if math.dist((x, y), position) <= farthest]
    return sorted(faces, key=lambda face: math.dist(face, position))
