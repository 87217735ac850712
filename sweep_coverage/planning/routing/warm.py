"""Carry the plan in force over to a changed scenario, and keep close to it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from sweep_coverage.model.plan import Plan
from sweep_coverage.planning.routing.annealing import anneal, completed
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.route_vehicle import Locations, Order
from sweep_coverage.planning.routing.routes import RouteSet, best_of
from sweep_coverage.planning.routing.search_context import SearchContext
from sweep_coverage.planning.routing.tours import shorten_all

STEPS_A_POINT = 100
FEWEST_STEPS = 5000
HEAT = 0.3
WORTH_MENDING = 0.01
"""The share by which moving points about must beat leaving them where they are."""
WORTH_REPLACING = 0.05
"""The share by which a fresh plan must beat the mended one."""


def warm_steps(locations: Locations) -> int:
    """Return the steps that a re-plan gives each of mending and starting afresh."""
    return max(FEWEST_STEPS, STEPS_A_POINT * locations.point_count)


def carried_routes(locations: Locations, plan: Plan) -> list[tuple[list[str], Order]]:
    """Return each distinct route of a plan: its robots, and its points that are still wanted."""
    numbers = {point.name: at for at, point in enumerate(locations.travel.scenario.points)}
    teams: dict[tuple[str, ...], list[str]] = {}
    for mission in plan.missions:
        visits = tuple(at.point for at in mission.waypoints if at.point is not None)
        teams.setdefault(visits, []).append(mission.robot)
    return [
        (robots, np.array([numbers.pop(name) for name in visits if name in numbers], np.int32))
        for visits, robots in teams.items()
    ]


def mend(context: SearchContext, routes: RouteSet, budget: Budget) -> RouteSet:
    """Put in the points that the routes lack, and rebalance them if that is worth the change."""
    homes = np.full(context.locations.point_count, -1, dtype=np.int32)
    for route, order in enumerate(routes.orders):
        homes[order] = route
    least_change = completed(context.workers[0], routes)
    context.report(least_change.value)
    if context.is_enough(least_change.value):
        return least_change
    tidy = best_of(least_change, shorten_all(context, least_change, budget.part(0.1, len(homes))))
    cool = partial(anneal, routes=tidy, budget=budget, heat=HEAT, homes=homes)
    mended = best_of(*context.together(cool))
    return unless_beaten(least_change, mended, WORTH_MENDING)


def unless_beaten(kept: RouteSet, other: RouteSet, margin: float) -> RouteSet:
    """Return the first routes, unless the others are better by a share of the value."""
    if kept.overrun or other.overrun:
        return best_of(kept, other)
    return other if other.value < kept.value * (1 - margin) else kept


def facing_as_before(routes: RouteSet, earlier: Sequence[Order]) -> RouteSet:
    """Reverse each ring that mostly runs against the earlier routes, if that costs nothing."""
    following = np.full(routes.vehicles[0].locations.point_count, -1)
    for order in earlier:
        following[order] = np.roll(order, -1)

    def kept(order: Order) -> int:
        return int((following[order] == np.roll(order, -1)).sum())

    orders = [
        order[::-1].copy()
        if vehicle.is_ring and not vehicle.minds_direction and kept(order[::-1]) > kept(order)
        else order
        for vehicle, order in zip(routes.vehicles, routes.orders, strict=True)
    ]
    return RouteSet(routes.vehicles, orders)
