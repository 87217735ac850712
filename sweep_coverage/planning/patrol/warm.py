"""Re-plan a patrol from the loops in force."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sweep_coverage.model.plan import Plan
from sweep_coverage.planning.patrol.few import best_patrol
from sweep_coverage.planning.patrol.fleet_search import shortest_period
from sweep_coverage.planning.patrol.regrouping import PatrolFleet
from sweep_coverage.planning.routing import warm
from sweep_coverage.planning.routing.annealing import completed
from sweep_coverage.planning.routing.route_vehicle import Order
from sweep_coverage.planning.routing.routes import RouteSet


def replanned(fleet: PatrolFleet, guesses: Sequence[RouteSet], earlier: Plan) -> RouteSet:
    """Return the earlier loops, mended, unless fresh ones are much better."""
    context, carried = fleet.context, warm.carried_routes(fleet.context.locations, earlier)
    steps = warm.warm_steps(context.locations)
    routes = fleet.with_teams(_loops(fleet, [order for _, order in carried]))
    assert routes is not None
    routes = fleet.with_new_teams(completed(context.workers[0], routes))
    routes = warm.mend(context, routes, context.budget.part(0.4, steps))
    if routes.value * (1 - warm.WORTH_REPLACING) > context.goal:
        fresh = best_patrol(context.locations, fleet.travel) or shortest_period(
            fleet, guesses, context.budget.part(1.0, steps)
        )
        routes = warm.unless_beaten(routes, fresh, warm.WORTH_REPLACING)
    routes = warm.facing_as_before(routes, [order for _, order in carried])
    return _assigned_as_before(fleet, routes, carried)


def _loops(fleet: PatrolFleet, orders: Sequence[Order]) -> list[Order]:
    """Return each region's part of the loops: its largest, if it has too few robots for all."""
    loops = []
    for region in fleet.regions:
        parts = [order[fleet.context.locations.regions[order] == region.number] for order in orders]
        parts = sorted(filter(len, parts), key=len, reverse=True)[: len(region.robots)]
        loops += parts or [region.tour]
    return loops


def _assigned_as_before(
    fleet: PatrolFleet, routes: RouteSet, carried: Sequence[tuple[list[str], Order]]
) -> RouteSet:
    """Swap like robots, so that each stays with most of its earlier points where it can."""
    travel, loop_of = fleet.travel, np.zeros(fleet.travel.point_count, dtype=int)
    for loop, order in enumerate(routes.orders):
        loop_of[order] = loop
    wanted = {
        name: int(np.bincount(loop_of[order]).argmax())
        for names, order in carried
        if len(order)
        for name in names
    }
    slots, regions = defaultdict(list), travel.robot_regions
    for loop, vehicle in enumerate(routes.vehicles):
        for robot in vehicle.robots:
            slots[travel.robots[robot].motion, regions[robot]].append((loop, robot))
    teams: list[list[int]] = [[] for _ in routes.vehicles]
    for alike in slots.values():
        vacant, waiting = [loop for loop, _ in alike], []
        for _, robot in alike:
            loop = wanted.get(travel.robots[robot].name, -1)
            if loop in vacant:
                vacant.remove(loop)
                teams[loop].append(robot)
            else:
                waiting.append(robot)
        for loop, robot in zip(vacant, waiting, strict=True):
            teams[loop].append(robot)
    vehicles = [
        replace(vehicle, robots=tuple(sorted(team)))
        for vehicle, team in zip(routes.vehicles, teams, strict=True)
    ]
    return RouteSet(vehicles, routes.orders)
