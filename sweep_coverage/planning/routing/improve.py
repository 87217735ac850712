"""Spend a budget on making routes better, with the methods that suit their number and size."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from sweep_coverage.planning.routing.annealing import anneal
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.genetic import perfect
from sweep_coverage.planning.routing.routes import RouteSet, best_of
from sweep_coverage.planning.routing.search_context import SearchContext, Worker
from sweep_coverage.planning.routing.tours import shorten_all, shorten_each
from sweep_coverage.planning.routing.travel import NO_START

HOTTEST = 3.0
"""In typical legs. This is enough to melt which start serves which area."""
HOTTEST_WITHOUT_STARTS = 0.7
STEPS_A_POINT_TO_MELT = 120
"""With fewer than this, routes that melted would not set again in time."""
STEPS_A_POINT_TO_ANNEAL = 60
"""With fewer than this, kicks within each route gain more than annealing."""
REHEAT = 0.08
"""As a share of the first heat."""
LEVELLING_HEAT = 0.025
FIRST_RUN_A_PAIR = 1.5
SHORTEST_RUN = 3000
GROWTH = 1.25
AGREEMENTS = 7


def improve(context: SearchContext, routes: RouteSet, budget: Budget) -> RouteSet:
    """Return routes for the same vehicles that are at least as good."""
    count, vehicle = context.locations.point_count, routes.vehicles[0]
    context.report(routes.value)
    if budget.is_spent or context.is_enough(routes.value):
        return routes
    if len(routes.vehicles) == 1:
        is_plain = vehicle.motion.turn_rate is None and (
            vehicle.max_travel == math.inf or context.locations.times(vehicle.motion) is None
        )
        order = perfect(context, vehicle, routes.orders[0], budget.part(1.0 if is_plain else 0.15))
        routes = best_of(routes, RouteSet([vehicle], [order]))
        if is_plain:
            return routes
    depth = budget.likely_steps / count
    if depth < STEPS_A_POINT_TO_ANNEAL:
        routes = _shortened(context, routes, budget.part(0.6))
    has_starts = any(vehicle.start != NO_START for vehicle in routes.vehicles)
    heat = HOTTEST if has_starts else HOTTEST_WITHOUT_STARTS
    heat = max(LEVELLING_HEAT, heat * min(1.0, depth / STEPS_A_POINT_TO_MELT) ** 3)
    explore = partial(_explore, routes=routes, heat=heat, budget=budget.part(0.8))
    routes = best_of(*context.together(explore))
    steps = max(SHORTEST_RUN, 2 * count**2)
    routes = _cooled(context, routes, budget.part(0.5, steps), max(LEVELLING_HEAT, heat * REHEAT))
    routes = _shortened(context, routes, budget.part(0.6, 20 * count))
    return _cooled(context, routes, budget.part(1.0, steps / 2), LEVELLING_HEAT)


def _cooled(context: SearchContext, routes: RouteSet, budget: Budget, heat: float) -> RouteSet:
    return best_of(*context.together(partial(anneal, routes=routes, budget=budget, heat=heat)))


def _shortened(context: SearchContext, routes: RouteSet, budget: Budget) -> RouteSet:
    routes = best_of(routes, shorten_all(context, routes, budget))
    context.report(routes.value)
    return routes


def _explore(worker: Worker, routes: RouteSet, heat: float, budget: Budget) -> RouteSet:
    """Anneal afresh, for longer each time, until enough runs agree on the best value."""
    count = worker.context.locations.point_count
    steps, left = max(SHORTEST_RUN, FIRST_RUN_A_PAIR * count**2), budget.steps
    best, agreements = routes, 0
    while left > 0 and agreements < AGREEMENTS and not budget.is_spent:
        run = replace(budget, steps=min(steps, left))
        routes = anneal(worker, routes, run, heat, keep_start=False)
        routes = best_of(routes, shorten_each(worker, routes, run.part(0.1, count)))
        if routes.rank[:2] <= best.rank[:2]:
            agreements = agreements + 1 if routes.rank[:2] == best.rank[:2] else 1
        best = best_of(best, routes)
        if worker.context.is_enough(best.value):
            break
        steps, left = steps * GROWTH, left - steps
    return best
