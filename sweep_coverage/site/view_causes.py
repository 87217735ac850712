"""Say why a point can be seen from nowhere, and what would mend that."""

from __future__ import annotations

import math

import numpy as np

from sweep_coverage.model.geometry import Position
from sweep_coverage.model.occupancy import FREE
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.site.areas import is_blocked
from sweep_coverage.site.place_causes import is_off_map
from sweep_coverage.site.site import Site
from sweep_coverage.site.viewpoints import ViewpointFinder
from sweep_coverage.site.wall_faces import first_seen, wall_faces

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
    if in_wall and site.map is not None:
        faces = wall_faces(site.map, point.position, FARTHEST_FACE)
        face = first_seen(finder, point, faces, scenario.tolerance)
        if face and (depth := math.dist(face, point.position)) > site.map.resolution:
            column, row = site.map.to_grid(target).astype(int)
            kind = "unknown space" if site.map.cells[row, column] < FREE else "a wall"
            return (
                f"it is in {kind}, {depth:.2g} m behind any face that a robot can see. "
                f"Move it to the face, at {_text(face)}"
            )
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


def _text(place: Position | np.ndarray) -> str:
    return f"({round(place[0], 3):g}, {round(place[1], 3):g})"
