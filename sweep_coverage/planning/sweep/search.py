"""The default sweep planner: cut a short tour among the robots, then anneal the routes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sweep_coverage.model.plan import Plan
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.routing import warm
from sweep_coverage.planning.routing.driver import NO_POINTS, Driver
from sweep_coverage.planning.routing.improve import improve
from sweep_coverage.planning.routing.missions import sweep_solution
from sweep_coverage.planning.routing.regions import region_tours, staffed_regions
from sweep_coverage.planning.routing.routes import Routes
from sweep_coverage.planning.routing.search_context import Workshop
from sweep_coverage.planning.routing.split_kernel import sharpest_corner
from sweep_coverage.planning.sweep.bound import bound
from sweep_coverage.planning.sweep.few import best_sweep
from sweep_coverage.planning.sweep.first_routes import first_routes
from sweep_coverage.planning.sweep.ranges import out_of_range, refuse_impossible, within_range


def solve(problem: Problem) -> Solution:
    """Return the best sweep found within the problem's limits."""
    shop = Workshop(problem)
    travel, earlier = shop.ground.travel, problem.warm_start
    refuse_impossible(shop)
    routes = None if earlier else best_sweep(shop)
    if routes:
        shop.set_bound(routes.value)
        shop.report(routes.value)
    else:
        routes = _searched(shop, earlier)
    if routes.overrun:
        raise out_of_range(travel, routes)
    orders: list[list[int]] = [[] for _ in travel.robots]
    for driver, order in zip(routes.drivers, routes.orders, strict=True):
        first = sharpest_corner(driver, order) if driver.is_ring else 0
        orders[driver.robots[0]] = np.roll(order, -first).tolist()
    return replace(sweep_solution(travel, orders, reassign=not earlier), bound=shop.bound)


def _searched(shop: Workshop, earlier: Plan | None) -> Routes:
    regions = staffed_regions(shop, shop.ground.travel, region_tours(shop))
    routes = first_routes(shop, regions, shop.budget.part(0.1))
    if routes.overrun:
        routes = within_range(shop, routes, shop.budget.part(0.9 if earlier is None else 0.5))
    shop.report(routes.value)
    shop.set_bound(bound(shop.limited(), routes.value))
    if earlier is None:
        return improve(shop, routes, shop.budget)
    steps = warm.warm_steps(shop.ground)
    mended = warm.mend(shop, _carried(shop, routes.drivers, earlier), shop.budget.part(0.5, steps))
    if mended.value * (1 - warm.WORTH_REPLACING) <= shop.goal:
        return mended
    budget = shop.budget.part(1.0, math.inf if mended.overrun else steps)
    fresh = best_sweep(shop) or improve(shop, routes, budget)
    return warm.unless_beaten(mended, fresh, warm.WORTH_REPLACING)


def _carried(shop: Workshop, drivers: Sequence[Driver], earlier: Plan) -> Routes:
    """Give each robot what it can still reach of its route."""
    ground = shop.ground
    by_name = {robots[0]: order for robots, order in warm.carried_routes(ground, earlier)}
    names = [ground.travel.robots[driver.robots[0]].name for driver in drivers]
    orders = [by_name.get(name, NO_POINTS) for name in names]
    reachable = [
        order[ground.regions[order] == driver.region]
        for driver, order in zip(drivers, orders, strict=True)
    ]
    return Routes(drivers, reachable)
