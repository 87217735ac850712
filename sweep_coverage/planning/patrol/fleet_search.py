"""The shortest period for a given fleet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sweep_coverage.planning.patrol.regrouping import PatrolFleet, regroup
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.genetic import FEWEST_POINTS_EVOLVED, perfect
from sweep_coverage.planning.routing.improve import improve
from sweep_coverage.planning.routing.routes import RouteSet, best_of
from sweep_coverage.planning.routing.search_context import SearchContext
from sweep_coverage.planning.routing.tours import shorten_all

STEPS_A_POINT_TO_REGROUP = 100
"""With fewer than this, there is no time to balance more than a loop or two."""
KICKS_A_POINT = 40
CLOSE = 1.03
"""Periods within this ratio may change places once both are polished."""


def shortest_period(fleet: PatrolFleet, guesses: Sequence[RouteSet], budget: Budget) -> RouteSet:
    """Make the likeliest loops as short as they get, try others, and polish any that are better."""
    context, best = fleet.context, guesses[0]
    context.report(best.value)
    if context.is_enough(best.value) or budget.is_spent:
        return best
    if len(fleet.travel.robots) == 1:
        return improve(context, best, budget)
    can_regroup = budget.likely_steps >= STEPS_A_POINT_TO_REGROUP * context.locations.point_count
    polishing = budget.part(0.45 if can_regroup else 0.85)
    shared = fleet.with_teams([region.tour for region in fleet.regions])
    if shared is not None and shared.value <= best.value * CLOSE:
        tours = _polished(context, _busy(shared), polishing).orders
        regions = [replace(at, tour=tour) for at, tour in zip(fleet.regions, tours, strict=True)]
        fleet = replace(fleet, regions=regions)
        guesses = fleet.guesses()
        best = best_of(guesses[0], best)
    else:
        best = fleet.with_new_teams(_polished(context, _busy(best), polishing))
    context.report(best.value)
    polished = best
    if can_regroup:
        search = partial(
            regroup, fleet=fleet, guesses=[best, *guesses[1:]], budget=budget.part(0.7)
        )
        best = best_of(best, *context.together(search))
    if best is polished and len(_busy(best).vehicles) == 1:
        return best
    return fleet.with_new_teams(improve(context, best, budget))


def _busy(routes: RouteSet) -> RouteSet:
    loops = [loop for loop in zip(routes.vehicles, routes.orders, strict=True) if len(loop[1])]
    return RouteSet(*zip(*loops, strict=True))


def _polished(context: SearchContext, routes: RouteSet, budget: Budget) -> RouteSet:
    """Shorten each loop on its own, and spend most on those that set the period."""
    if len(routes.vehicles) == 1:
        return improve(context, routes, budget)
    routes = shorten_all(context, routes, budget.part(0.25, 3 * context.locations.point_count))
    orders = list(routes.orders)
    slowest = np.flatnonzero(routes.efforts[:, 0] * CLOSE >= routes.longest).tolist()
    short = [loop for loop in slowest if len(orders[loop]) < FEWEST_POINTS_EVOLVED]
    long = [loop for loop in slowest if len(orders[loop]) >= FEWEST_POINTS_EVOLVED]
    some = RouteSet([routes.vehicles[loop] for loop in short], [orders[loop] for loop in short])
    kicks = budget.part(len(short) / len(slowest), KICKS_A_POINT * sum(map(len, some.orders)))
    for loop, order in zip(short, shorten_all(context, some, kicks).orders, strict=True):
        orders[loop] = order
    for loop, stage in zip(long, budget.stages(len(long)), strict=True):
        orders[loop] = perfect(context, routes.vehicles[loop], orders[loop], stage)
    return RouteSet(routes.vehicles, orders)
