"""A patrol with views in which points have different limits.

The planner of plain points decides how often each place comes up. Each of those visits then slides
to its own best place, and the least urgent points are seen wherever is cheapest.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.problem import Solution
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.warm import WORTH_REPLACING
from sweep_coverage.planning.viewing.annealing import Annealing, Reshaped
from sweep_coverage.planning.viewing.context import POLISH_HEATS, ViewContext
from sweep_coverage.planning.viewing.course import KEPT, LOOSE, NO_POINT, Course
from sweep_coverage.planning.viewing.missions import solution_rank
from sweep_coverage.planning.viewing.stops import Stop, stop_limits, stops_on
from sweep_coverage.planning.viewing.targets import Targets
from sweep_coverage.planning.viewing.visits import routes_of
from sweep_coverage.planning.viewing.warm import carried_courses

SLIDING_HEATS = (0.02, 1e-5)
AS_URGENT = 1.5
"""Limits within this ratio of the tightest have their places chosen together."""
WORTH_ONE_FEWER = 1.25


def has_several_limits(scenario: Scenario) -> bool:
    return scenario.has_own_limits and bool(np.ptp(stop_limits(scenario)) > 0)


def best_walks(context: ViewContext, plain_loops: Callable[[Budget], Reshaped]) -> Solution:
    """Return the best of the warm start, loops that treat all points alike, and walks."""
    scenario, budget = context.problem.scenario, context.budget
    earlier = context.problem.warm_start
    carried = carried_courses(context, earlier, with_passing=True) if earlier else None
    kept = _slid(context, carried, budget.part(0), reassign=False) if carried else None
    loops = context.topped_up(plain_loops(budget.part(0.4)))
    found = [context.solution(loops.courses)]
    stops = _stops(context, loops, budget.part(0.1))
    found += walks_through(context, stops, scenario, budget.part(1.0 if scenario.robots else 0.6))
    best = min(found, key=lambda solution: solution_rank(scenario, solution))
    size = len(best.missions)
    if not scenario.robots and size > 1 and best.value * size / (size - 1) < WORTH_ONE_FEWER:
        found += walks_through(context, stops, scenario.with_fleet(size - 1), budget)
        best = min(found, key=lambda solution: solution_rank(scenario, solution))
    if kept and solution_rank(scenario, kept, 1 - WORTH_REPLACING) <= solution_rank(scenario, best):
        best = kept
    if scenario.robots and best.value > 1 and len(loops.courses) == 1:
        enough = math.ceil(loops.seconds[0] / context.tightest_limit)
        best = replace(best, figures={"robots_needed": enough})
    return best


def walks_through(
    context: ViewContext, stops: Sequence[Stop], fleet: Scenario, budget: Budget
) -> list[Solution]:
    """Return a fleet's walks through some stops, if any are found."""
    try:
        courses = context.ordered(stops, budget.part(0.6), fleet, with_limits=True)
    except NoPlanError:
        return []
    solution = _slid(context, courses, budget)
    return [solution] if solution else []


def _stops(context: ViewContext, loops: Reshaped, budget: Budget) -> list[Stop]:
    """Return the loops' corners, and a place for each point that is more urgent than the rest."""
    scenario, limits = context.problem.scenario, stop_limits(context.problem.scenario)
    places = _visited_from(context.annealing, loops.courses)
    places |= _urgent_places(context, limits, budget)
    is_slow = limits == limits.max()
    stops = [
        Stop(stop.position, tuple(point for point in stop.points if is_slow[point]))
        for stop in stops_on(scenario, loops.courses)
    ]
    stops = [stop for stop in stops if stop.points or scenario.area]
    own = set(np.flatnonzero(~is_slow).tolist()) | ({int(limits.argmax())} if not stops else set())
    return stops + [Stop(places[scenario.points[at].name], (at,)) for at in sorted(own)]


def _urgent_places(context: ViewContext, limits: Floats, budget: Budget) -> dict[str, Position]:
    """Return where a loop of the most urgent points alone would visit them."""
    scenario = context.problem.scenario
    is_urgent = (limits <= AS_URGENT * limits.min()) & (limits < limits.max())
    points = tuple(at for at, urgent in zip(scenario.points, is_urgent, strict=True) if urgent)
    if len(points) < 2 or not any(point.within for point in points):
        return {}
    urgent = context.for_points(points)
    try:
        first = urgent.mended(urgent.first_courses(budget.part(0.3)))
    except NoPlanError:
        return {}
    return _visited_from(urgent.annealing, urgent.searched(first, budget).courses) if first else {}


def _visited_from(annealing: Annealing, courses: Sequence[Course]) -> dict[str, Position]:
    routes = routes_of(annealing.targets, annealing.sights[0], courses)
    return {at.point: at.position for route in routes for at in route if at.point}


def _slid(
    context: ViewContext, courses: Sequence[Course], budget: Budget, *, reassign: bool = True
) -> Solution | None:
    """Shorten walks without changing the order of their urgent visits."""
    scenario, limits = context.problem.scenario, stop_limits(context.problem.scenario)
    is_passed = [point.is_seen_in_passing for point in scenario.points] & (limits == limits.max())
    visits = np.concatenate([course.points for course in courses])
    held = visits[(visits != NO_POINT) & ~is_passed[visits]]
    targets = Targets(scenario, context.problem.site, held.tolist())
    annealing = context.annealing.keeping_order(targets)
    courses = [
        replace(at, holds=np.where((at.points == NO_POINT) | is_passed[at.points], LOOSE, KEPT))
        for at in courses
    ]
    if (first := context.mended(courses, annealing)) is None:
        return None
    slid = annealing.improved(first, budget.part(0.8), *SLIDING_HEATS)
    slid = annealing.improved(slid, budget, *POLISH_HEATS)
    results = [first] if slid is first else [first, slid]
    solutions = [
        context.solution(context.topped_up(at, annealing).courses, annealing, reassign=reassign)
        for at in results
    ]
    return min(solutions, key=lambda solution: solution.value)
