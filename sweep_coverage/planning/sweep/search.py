"""The default sweep planner: cut a short tour among the robots, then anneal the routes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sweep_coverage.model.plan import Plan
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.routing import warm
from sweep_coverage.planning.routing.improve import improve
from sweep_coverage.planning.routing.missions import sweep_solution
from sweep_coverage.planning.routing.regions import region_tours, staffed_regions
from sweep_coverage.planning.routing.route_vehicle import NO_POINTS, RouteVehicle
from sweep_coverage.planning.routing.routes import RouteSet
from sweep_coverage.planning.routing.search_context import SearchContext
from sweep_coverage.planning.routing.split_kernel import sharpest_corner
from sweep_coverage.planning.sweep.bound import bound
from sweep_coverage.planning.sweep.few import best_sweep
from sweep_coverage.planning.sweep.first_routes import first_routes
from sweep_coverage.planning.sweep.ranges import out_of_range, refuse_impossible, within_range


def solve(problem: Problem) -> Solution:
    """Return the best sweep found within the problem's limits."""
    context = SearchContext(problem)
    travel, earlier = context.locations.travel, problem.warm_start
    refuse_impossible(context)
    routes = None if earlier else best_sweep(context)
    if routes:
        context.set_bound(routes.value)
        context.report(routes.value)
    else:
        routes = _searched(context, earlier)
    if routes.overrun:
        raise out_of_range(travel, routes)
    orders: list[list[int]] = [[] for _ in travel.robots]
    for vehicle, order in zip(routes.vehicles, routes.orders, strict=True):
        first = sharpest_corner(vehicle, order) if vehicle.is_ring else 0
        orders[vehicle.robots[0]] = np.roll(order, -first).tolist()
    return replace(sweep_solution(travel, orders, reassign=not earlier), bound=context.bound)


def _searched(context: SearchContext, earlier: Plan | None) -> RouteSet:
    regions = staffed_regions(context, context.locations.travel, region_tours(context))
    routes = first_routes(context, regions, context.budget.part(0.1))
    if routes.overrun:
        routes = within_range(context, routes, context.budget.part(0.9 if earlier is None else 0.5))
    context.report(routes.value)
    context.set_bound(bound(context.limited(), routes.value))
    if earlier is None:
        return improve(context, routes, context.budget)
    steps = warm.warm_steps(context.locations)
    mended = warm.mend(
        context, _carried(context, routes.vehicles, earlier), context.budget.part(0.5, steps)
    )
    if mended.value * (1 - warm.WORTH_REPLACING) <= context.goal:
        return mended
    budget = context.budget.part(1.0, math.inf if mended.overrun else steps)
    fresh = best_sweep(context) or improve(context, routes, budget)
    return warm.unless_beaten(mended, fresh, warm.WORTH_REPLACING)


def _carried(context: SearchContext, vehicles: Sequence[RouteVehicle], earlier: Plan) -> RouteSet:
    """Give each robot what it can still reach of its route."""
    locations = context.locations
    by_name = {robots[0]: order for robots, order in warm.carried_routes(locations, earlier)}
    names = [locations.travel.robots[vehicle.robots[0]].name for vehicle in vehicles]
    orders = [by_name.get(name, NO_POINTS) for name in names]
    reachable = [
        order[locations.regions[order] == vehicle.region]
        for vehicle, order in zip(vehicles, orders, strict=True)
    ]
    return RouteSet(vehicles, reachable)
