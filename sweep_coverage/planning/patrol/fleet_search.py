"""The shortest period for a given fleet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sweep_coverage.planning.patrol.regrouping import Fleet, regroup
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.genetic import FEWEST_POINTS_BRED, perfect
from sweep_coverage.planning.routing.improve import improve
from sweep_coverage.planning.routing.routes import Routes, best_of
from sweep_coverage.planning.routing.search_context import Workshop
from sweep_coverage.planning.routing.tours import shorten_all

STEPS_A_POINT_TO_REGROUP = 100
"""With fewer than this, there is no time to balance more than a loop or two."""
KICKS_A_POINT = 40
CLOSE = 1.03
"""Periods within this ratio may change places once both are polished."""


def shortest_period(fleet: Fleet, guesses: Sequence[Routes], budget: Budget) -> Routes:
    """Make the likeliest loops as short as they get, try others, and polish any that are better."""
    shop, best = fleet.shop, guesses[0]
    shop.report(best.value)
    if shop.is_enough(best.value) or budget.is_spent:
        return best
    if len(fleet.travel.robots) == 1:
        return improve(shop, best, budget)
    can_regroup = budget.likely_steps >= STEPS_A_POINT_TO_REGROUP * shop.ground.point_count
    polishing = budget.part(0.45 if can_regroup else 0.85)
    shared = fleet.crewed([region.tour for region in fleet.regions])
    if shared is not None and shared.value <= best.value * CLOSE:
        tours = _polished(shop, _busy(shared), polishing).orders
        regions = [replace(at, tour=tour) for at, tour in zip(fleet.regions, tours, strict=True)]
        fleet = replace(fleet, regions=regions)
        guesses = fleet.guesses()
        best = best_of(guesses[0], best)
    else:
        best = fleet.recrewed(_polished(shop, _busy(best), polishing))
    shop.report(best.value)
    polished = best
    if can_regroup:
        search = partial(
            regroup, fleet=fleet, guesses=[best, *guesses[1:]], budget=budget.part(0.7)
        )
        best = best_of(best, *shop.together(search))
    if best is polished and len(_busy(best).drivers) == 1:
        return best
    return fleet.recrewed(improve(shop, best, budget))


def _busy(routes: Routes) -> Routes:
    loops = [loop for loop in zip(routes.drivers, routes.orders, strict=True) if len(loop[1])]
    return Routes(*zip(*loops, strict=True))


def _polished(shop: Workshop, routes: Routes, budget: Budget) -> Routes:
    """Shorten each loop on its own, and spend most on those that set the period."""
    if len(routes.drivers) == 1:
        return improve(shop, routes, budget)
    routes = shorten_all(shop, routes, budget.part(0.25, 3 * shop.ground.point_count))
    orders = list(routes.orders)
    slowest = np.flatnonzero(routes.efforts[:, 0] * CLOSE >= routes.longest).tolist()
    short = [loop for loop in slowest if len(orders[loop]) < FEWEST_POINTS_BRED]
    long = [loop for loop in slowest if len(orders[loop]) >= FEWEST_POINTS_BRED]
    some = Routes([routes.drivers[loop] for loop in short], [orders[loop] for loop in short])
    kicks = budget.part(len(short) / len(slowest), KICKS_A_POINT * sum(map(len, some.orders)))
    for loop, order in zip(short, shorten_all(shop, some, kicks).orders, strict=True):
        orders[loop] = order
    for loop, stage in zip(long, budget.stages(len(long)), strict=True):
        orders[loop] = perfect(shop, routes.drivers[loop], orders[loop], stage)
    return Routes(routes.drivers, orders)
