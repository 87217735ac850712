"""The default planner of a sweep or a patrol that has points with ``within``, or an area.

Places are first chosen greedily, and ordered by the planner of plain points. The compiled search
then changes the places and the order together.
"""

from __future__ import annotations

from dataclasses import replace

from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.model.task import TASKS
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.warm import WORTH_MENDING, WORTH_REPLACING
from sweep_coverage.planning.viewing.annealing import Reshaped
from sweep_coverage.planning.viewing.bound import fleet_bound
from sweep_coverage.planning.viewing.context import ViewContext
from sweep_coverage.planning.viewing.missions import is_late, solution_rank
from sweep_coverage.planning.viewing.stops import Solver, Stop, stops_on
from sweep_coverage.planning.viewing.walks import best_walks, has_several_limits, walks_through
from sweep_coverage.planning.viewing.warm import carried_courses, unchanged_solution

FEW_POINTS = 50
QUICK_TO_DIVIDE = 2000
"""Corners, of a loop that all the robots share."""
QUICK_REPLAN = 2.0
"""With fewer seconds than this, a patrol whose loop can be kept is not planned afresh."""


def solve(problem: Problem, plain_search: Solver) -> Solution:
    """Return the best plan found. ``plain_search`` is the task's planner of plain points."""
    context, scenario = ViewContext(problem, plain_search), problem.scenario
    unchanged = unchanged_solution(context, problem.warm_start) if problem.warm_start else None
    if unchanged and _is_settled(problem, len({at.waypoints for at in unchanged.missions})):
        return _with_remarks(context, unchanged)
    found = _without_merging(context, context.budget.part(0.15))
    if has_several_limits(scenario):
        found += [best_walks(context, lambda part: _fresh(context, part, is_shared=True))]
    elif (best := _searched(context)) is not None:
        found += [best]
    if not found and unchanged is None:
        raise NoPlanError(
            "no sweep was found that sees everything within each robot's max_travel; raise that "
            "or within, or add robots"
        )
    ranked = [(solution_rank(scenario, solution), solution) for solution in found]
    if unchanged:
        ranked.insert(0, (solution_rank(scenario, unchanged, 1 - WORTH_MENDING), unchanged))
    return _with_remarks(context, min(ranked, key=lambda entry: entry[0])[1])


def _is_settled(problem: Problem, routes: int) -> bool:
    """Whether a warm start with so many routes is taken as it is, to spare waiting robots."""
    is_patrol = TASKS[problem.scenario.task].revisits and problem.scenario.robots
    is_plain = is_patrol and not has_several_limits(problem.scenario)
    return bool(is_plain and routes == 1 and problem.time_limit < QUICK_REPLAN)


def _searched(context: ViewContext) -> Solution | None:
    """Return the best routes for points that are all as urgent, if they are within range."""
    kept = _kept(context, context.budget.part(0.4))
    if kept and _is_settled(context.problem, len(kept.courses)):
        best = kept
    else:
        best = _fresh(context, context.budget)
        best = context.unless_beaten(kept, best, WORTH_REPLACING) if kept else best
    if best.overrun:
        return None
    return context.solution(context.topped_up(best).courses, reassign=best is not kept)


def _without_merging(context: ViewContext, budget: Budget) -> list[Solution]:
    """Plan a few points with a stop for each, so that ``within`` never makes their plan worse."""
    problem, targets = context.problem, context.targets
    scenario, places = problem.scenario, targets.sure_places[targets.of_point].tolist()
    is_simple = len(scenario.robots) == 1 and not has_several_limits(scenario)
    if len(places) > FEW_POINTS or scenario.area or is_simple or problem.warm_start:
        return []
    stops = [Stop((x, y), (number,)) for number, (x, y) in enumerate(places)]
    if has_several_limits(scenario):
        return walks_through(context, stops, scenario, budget)
    try:
        first = context.mended(context.ordered(stops, budget.part(0.6)))
    except NoPlanError:
        return []
    results = [first, context.polished(first, budget)] if first else []
    return [context.solution(result.courses) for result in results if not result.overrun]


def _kept(context: ViewContext, budget: Budget) -> Reshaped | None:
    """Return the routes of the warm start, changed no more than is worth while."""
    earlier = context.problem.warm_start
    courses = carried_courses(context, earlier) if earlier else None
    if not (courses and (least_change := context.mended(courses))):
        return None
    context.prove(least_change)
    return context.unless_beaten(
        least_change, context.polished(least_change, budget), WORTH_MENDING
    )


def _fresh(context: ViewContext, budget: Budget, *, is_shared: bool = False) -> Reshaped:
    scenario = context.problem.scenario
    first = context.mended(context.first_courses(budget.part(0.05)))
    assert first is not None, "every point has a corner that sees it"
    best = context.trimmed(first, budget)
    context.prove(best)
    has_time = context.has_time_for_stages(best, budget)
    # One loop for all may be far from the best, so dividing it is worth even a little time.
    is_divided = len(scenario.robots) != 1 and not is_shared
    is_divided &= has_time or (len(best.courses) == 1 and best.corner_count <= QUICK_TO_DIVIDE)
    if has_time and (is_divided or scenario.area):
        best = context.searched(best, budget.part(0.2 if len(best.courses) == 1 else 0.4))
        context.calibrate(best)
    if is_divided:
        other = _divided_afresh(context, best, budget.part(0.08))
        if other and (len(other.courses) > 1 or len(best.courses) > 1):
            other = context.searched(context.trimmed(other, budget.part(0.3)), budget.part(0.25))
            best = context.unless_beaten(best, other, 0.0)
    best = context.searched(best, budget.part(0.92, budget.steps * 0.7))
    context.calibrate(best)
    return context.polished(best, budget.part(1.0, budget.steps * 0.08))


def _divided_afresh(context: ViewContext, best: Reshaped, budget: Budget) -> Reshaped | None:
    """Share out the places that the search has found, as if they were plain points."""
    stops = stops_on(context.problem.scenario, best.courses)
    if not stops:
        return None
    try:
        return context.mended(context.ordered(stops, budget))
    except NoPlanError:
        return None


def _with_remarks(context: ViewContext, solution: Solution) -> Solution:
    """Add the bound, and what is to be said of the fleet's size and the limits."""
    scenario, size = context.problem.scenario, len(solution.missions)
    figures, warnings = dict(solution.figures), solution.warnings
    if not scenario.robots:
        if is_late(scenario, solution):
            raise NoPlanError("no fleet was found that meets max_period: the dwells take too long")
        figures |= {"fleet_size": size, "fleet_bound": min(fleet_bound(context.limited()), size)}
    elif is_late(scenario, solution) and not scenario.has_own_limits:
        late = f"the revisit period of {solution.value:.6g} s is over max_period"
        late += f" {scenario.max_period:g} s; leave out robots to size the fleet"
        warnings = (*warnings, late)
    bound = context.bound_for(solution.value, size)
    return replace(solution, bound=bound, figures=figures, warnings=warnings)
