"""Decide which robots work in each connected part of the site, and tour each part."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.planning.routing.route_vehicle import Order, loop_vehicle
from sweep_coverage.planning.routing.search_context import SearchContext
from sweep_coverage.planning.routing.split_kernel import measure
from sweep_coverage.planning.routing.tours import first_tour, shorten
from sweep_coverage.planning.routing.travel import ANY_REGION, Travel, slowness

TOUR_SHARE = 0.4
MOST_POINTS_KICKED = 8000


@dataclass(frozen=True, eq=False)
class Region:
    """A part of the site that has points."""

    number: int
    tour: Order
    robots: list[int]
    """Fastest first."""


def region_tours(context: SearchContext) -> dict[int, Order]:
    """Return a short cycle through each region's points, with those that coincide together."""
    travel, position_ids, distinct, tours = (
        context.locations.travel,
        context.locations.position_ids,
        context.locations.distinct,
        {},
    )
    travel = travel if travel.robots else travel.with_fleet(1)
    fastest = min(range(len(travel.robots)), key=lambda robot: slowness(travel.robots[robot]))
    for region, points in travel.points_by_region().items():
        ring = loop_vehicle(context.locations, travel, [fastest], region)
        share = context.budget.part(TOUR_SHARE * len(points) / travel.point_count)
        tour = first_tour(context.workers[0], ring, distinct[np.isin(distinct, points)], share)
        kicks = len(tour) if len(tour) <= MOST_POINTS_KICKED else 0
        tour = shorten(context.workers[0], ring, tour, share.part(0.2, kicks))
        turn_of_position = np.zeros(position_ids.max() + 1, dtype=int)
        turn_of_position[position_ids[tour]] = np.arange(len(tour))
        tours[region] = points[
            np.argsort(turn_of_position[position_ids[points]], kind="stable")
        ].astype(np.int32)
    return tours


def staffed_regions(
    context: SearchContext, travel: Travel, tours: dict[int, Order]
) -> list[Region]:
    """Keep robots where they start, and send each other one to where the work is heaviest."""
    robots, starts_in = travel.robots, travel.robot_regions
    by_speed = sorted(range(len(robots)), key=lambda robot: slowness(travel.robots[robot]))
    teams = {region: [at for at in by_speed if starts_in[at] == region] for region in tours}
    speeds = {region: sum(robots[at].speed for at in team) for region, team in teams.items()}
    work = {
        region: measure(loop_vehicle(context.locations, travel, by_speed[:1], region), tour)[0]
        * (np.mean(travel.limits[tour] ** -2.0) ** 0.5 if travel.scenario.has_own_limits else 1.0)
        for region, tour in tours.items()
    }
    for robot in by_speed:
        if starts_in[robot] == ANY_REGION:
            region = max(tours, key=lambda at: (not teams[at], work[at] / (speeds[at] or 1.0)))
            teams[region].append(robot)
            speeds[region] += robots[robot].speed
    for region, team in teams.items():
        if not team:
            name = travel.scenario.points[tours[region][0]].name
            raise NoPlanError(
                f"no robot is left for point {name!r}: the points lie in {len(tours)} parts of "
                "the site with no way between them"
            )
        team.sort(key=lambda robot: slowness(travel.robots[robot]))
    return [Region(region, tour, teams[region]) for region, tour in tours.items()]
