"""Refuse points, starts and chargers that no robot can use, saying where one could be."""

from __future__ import annotations

import math

import numpy as np

from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.site.map_geometry import TOLERANCE
from sweep_coverage.site.place_causes import Causes, is_off_map
from sweep_coverage.site.site import Site

MOST_NAMED = 5
MOST_VISITS_AMONG_OBSTACLES = 20_000


def check_places(scenario: Scenario, site: Site) -> None:
    """Raise InputError unless every start, and all that a robot must drive to, is usable."""
    if site.is_open:
        return
    source = f"{scenario.source}: " if scenario.source else ""
    visits = scenario.points if TASKS[scenario.task].visits else ()
    if len(visits) > MOST_VISITS_AMONG_OBSTACLES:
        raise InputError(
            f"{source}points: {len(visits):,} are too many to route round a map or zones; "
            f"the limit is {MOST_VISITS_AMONG_OBSTACLES:,}"
        )
    starts = [(f"robot {r.name!r} starts", r.start.position) for r in scenario.robots if r.start]
    goals = [(f"point {point.name!r} is", point.position) for point in visits]
    goals += [(f"charger {dock.name!r} is", (dock.x, dock.y)) for dock in scenario.chargers]
    # A start or a charger may lie inside the margin, if the body is clear of the wall.
    radii = [robot.radius for robot in scenario.robots if robot.start]
    radii += [math.inf] * len(visits) + [scenario.radius] * len(scenario.chargers)
    places = np.array([position for _, position in starts + goals], dtype=float).reshape(-1, 2)
    tight = np.flatnonzero(~site.is_free(places) & np.isfinite(radii))
    if len(tight):
        tight = tight[site.wall_distance(places[tight]) >= np.take(radii, tight) - TOLERANCE]
        places[tight] = site.exits(places[tight])
    regions = site.regions(places)
    start_regions, goal_regions = np.split(regions, [len(starts)])
    served = set(start_regions[start_regions >= 0].tolist())
    if (not served or len(starts) < len(scenario.robots)) and (goal_regions >= 0).any():
        served.add(int(np.bincount(goal_regions[goal_regions >= 0]).argmax()))
    unusable = [
        (*place, radius)
        for place, radius, region in zip(starts + goals, radii, regions, strict=True)
        if region not in served
    ]
    if TASKS[scenario.task].weighs_points:
        # A target need only be seen, so it may be on a wall or in a zone.
        unusable += [
            (f"point {point.name!r} is", point.position, math.inf)
            for point in scenario.points
            if is_off_map(site, point.position)
        ]
    if unusable:
        anchors = [places[np.argmax(regions == region)] for region in served]
        causes = Causes(scenario, site, np.reshape(anchors, (-1, 2)))
        # What no smaller robot or margin would mend comes first.
        inside = site.is_inside_obstacle([position for _, position, _ in unusable])
        named = [unusable[index] for index in np.argsort(~inside, kind="stable")[:MOST_NAMED]]
        lines = [
            f"{subject} at ({at[0]:g}, {at[1]:g}), {causes.of(at, radius)}; "
            + _remedy(site, at, served)
            for subject, at, radius in named
        ]
        if len(unusable) > MOST_NAMED:
            lines.append(f"and {len(unusable) - MOST_NAMED} more")
        raise InputError(source + "\n".join(lines))


def _remedy(site: Site, position: Position, served: set[int]) -> str:
    # Found with room to spare, so that it is still usable when rounded to centimetres.
    roomy = Site(site.map, site.keepout, site.keepout_mask, site.clearance + 0.01)
    edges = [site.nearest_free(position, region) for region in served or [None]]
    options = [
        (round(inner[0], 2), round(inner[1], 2))
        for edge in edges
        if edge and (inner := roomy.nearest_free(edge))
    ]
    options = [place for place in options if not served or site.regions(place)[0] in served]
    options = options or [edge for edge in edges if edge]
    if not options:
        return f"no place on the site has {site.clearance:g} m of clearance"
    x, y = min(options, key=lambda place: math.dist(place, position))
    return f"the nearest usable place is ({x:.10g}, {y:.10g})"
