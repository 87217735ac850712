"""Refuse points, starts and chargers that no robot can use, saying where one could be."""

from __future__ import annotations

import math

import numpy as np

from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.site.fleet_reach import FleetReach, NeededPlace
from sweep_coverage.site.place_causes import Causes, is_off_map
from sweep_coverage.site.site import Site
from sweep_coverage.site.view_causes import why_unseen
from sweep_coverage.site.viewpoints import reached_regions, viewpoint_finder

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
    reach = FleetReach(scenario, site)
    served = reached_regions(scenario, site, reach)
    unusable = reach.places_outside(served)
    if TASKS[scenario.task].weighs_points:
        # A target need only be seen, so it may be on a wall or in a zone.
        unusable += [
            NeededPlace(f"point {point.name!r} is", point.position, math.inf)
            for point in scenario.points
            if is_off_map(site, point.position)
        ]
    if unusable:
        anchors = [site.region_shapes[region].point_on_surface().coords[0] for region in served]
        causes = Causes(scenario, site, np.reshape(anchors, (-1, 2)))
        # What no smaller robot or margin would mend comes first.
        inside = site.is_inside_obstacle([position for _, position, _ in unusable])
        named = [unusable[index] for index in np.argsort(~inside, kind="stable")[:MOST_NAMED]]
        lines = [
            f"{subject} at ({at[0]:g}, {at[1]:g}), {causes.of(at, radius)}; "
            + _remedy(site, at, served)
            for subject, at, radius in named
        ]
        raise _refusal(source, lines, len(unusable))
    if scenario.has_views:
        finder = viewpoint_finder(site, served)
        viewed = [point for point in visits if point.within]
        hidden = np.flatnonzero(np.isnan(finder.of(viewed, scenario.tolerance)[:, 0]))
        lines = [
            f"point {point.name!r} at ({point.x:g}, {point.y:g}) can be seen from nowhere within "
            f"{point.within:g} m: {why_unseen(scenario, site, finder, point)}"
            for point in (viewed[index] for index in hidden[:MOST_NAMED])
        ]
        if lines:
            raise _refusal(source, lines, len(hidden))


def _refusal(source: str, lines: list[str], count: int) -> InputError:
    more = [f"and {count - len(lines)} more"] * (count > len(lines))
    return InputError(source + "\n".join(lines + more))


def _remedy(site: Site, position: Position, served: frozenset[int]) -> str:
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
