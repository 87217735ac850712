"""The default patrol planner: one shared loop or several, whichever gives the shorter period."""

from __future__ import annotations

from dataclasses import replace

from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.planning.patrol.bound import bound, fleet_bound
from sweep_coverage.planning.patrol.crowding import crowding
from sweep_coverage.planning.patrol.few import best_patrol
from sweep_coverage.planning.patrol.fleet_search import shortest_period
from sweep_coverage.planning.patrol.regrouping import PatrolFleet
from sweep_coverage.planning.patrol.sizing import ROUNDING, margin_stretch, smallest_fleet
from sweep_coverage.planning.patrol.warm import replanned
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.routing.missions import Loop, patrol_solution
from sweep_coverage.planning.routing.regions import region_tours, staffed_regions
from sweep_coverage.planning.routing.routes import RouteSet
from sweep_coverage.planning.routing.search_context import SearchContext
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.planning.walks import search as walk_search


def solve(problem: Problem) -> Solution:
    """Return the best patrol found. With no robots given, that is for the smallest fleet found."""
    if problem.scenario.has_own_limits:
        return walk_search.solve(problem)
    context, period = SearchContext(problem), problem.scenario.max_period
    if not problem.scenario.robots and period is not None:
        return _sized(context, period)
    solution = _solution(context, context.locations.travel, _for_given_robots(context))
    if period is None or solution.value <= period * ROUNDING:
        return solution
    proven = solution.bound is not None and solution.bound > period
    warning = f"the revisit period of {solution.value:.6g} s is over max_period {period:g} s"
    warning += ", which these robots cannot meet" if proven else ""
    warning += "; leave out robots to size the fleet"
    return replace(solution, warnings=(*solution.warnings, warning))


def _for_given_robots(context: SearchContext) -> RouteSet:
    travel, earlier = context.locations.travel, context.problem.warm_start
    if earlier is None and (routes := best_patrol(context.locations, travel)):
        context.report(routes.value)
        _prove(context, travel, routes.value, is_best=True)
        return routes
    fleet = PatrolFleet(context, travel, staffed_regions(context, travel, region_tours(context)))
    guesses = fleet.guesses()
    context.report(guesses[0].value)
    _prove(context, travel, guesses[0].value)
    if earlier is not None:
        return replanned(fleet, guesses, earlier)
    return shortest_period(fleet, guesses, context.budget)


def _sized(context: SearchContext, period: float) -> Solution:
    fewest = fleet_bound(context.limited(), period)
    tours = region_tours(context)
    aim = period / margin_stretch(context.locations.travel, tours)
    try:
        fleet, routes = smallest_fleet(context, tours, aim, fewest, context.budget.part(0.8))
    except NoPlanError:
        if aim == period:
            raise
        aim = period
        fleet, routes = smallest_fleet(context, tours, aim, fewest, context.budget.part(0.8))
    context.aim(0.0)
    best = best_patrol(context.locations, fleet.travel)
    _prove(context, fleet.travel, (best or routes).value, is_best=best is not None)
    routes = best or shortest_period(fleet, [routes], context.budget)
    if context.problem.warm_start is not None:
        kept = replanned(fleet, [routes], context.problem.warm_start)
        routes = kept if kept.value <= aim * ROUNDING else routes
    solution = _solution(context, fleet.travel, routes)
    size = len(solution.missions)
    return replace(solution, figures={"fleet_size": size, "fleet_bound": min(fewest, size)})


def _prove(context: SearchContext, travel: Travel, value: float, *, is_best: bool = False) -> None:
    # On a map the bound also covers loops that go there and back, which are not enumerated.
    is_proven = is_best and travel.is_open
    context.set_bound(value if is_proven else bound(context.limited(), value, len(travel.robots)))


def _solution(context: SearchContext, travel: Travel, routes: RouteSet) -> Solution:
    loops = [
        Loop(order.tolist(), vehicle.robots)
        for vehicle, order in zip(routes.vehicles, routes.orders, strict=True)
    ]
    solution = patrol_solution(travel, loops, reassign=context.problem.warm_start is None)
    warnings = (*solution.warnings, *crowding(travel, routes.orders))
    return replace(solution, bound=context.bound, warnings=warnings)
