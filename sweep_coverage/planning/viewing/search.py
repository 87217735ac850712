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
from sweep_coverage.planning.viewing.stops import Solver, stops_on
from sweep_coverage.planning.viewing.walks import best_walks, has_several_limits
from sweep_coverage.planning.viewing.warm import carried_courses

QUICK_REPLAN = 2.0
"""With fewer seconds than this, a patrol whose loop can be kept is not planned afresh."""


def solve(problem: Problem, plain_search: Solver) -> Solution:
    """Return the best plan found. ``plain_search`` is the task's planner of plain points."""
    context, scenario = ViewContext(problem, plain_search), problem.scenario
    budget = context.budget
    if has_several_limits(scenario):
        solution = best_walks(context, lambda part: _fresh(context, part, is_shared=True))
    else:
        kept = _kept(context, budget.part(0.4))
        is_settled = kept and TASKS[scenario.task].revisits and len(kept.courses) == 1
        best = kept if is_settled and problem.time_limit < QUICK_REPLAN else _fresh(context, budget)
        assert best is not None
        best = context.unless_beaten(kept, best, WORTH_REPLACING) if kept else best
        _refuse_overrun(best)
        solution = context.solution(context.topped_up(best).courses, reassign=best is not kept)
    return _with_remarks(context, solution)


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
    best = context.polished(first, budget.part(0.03))
    context.prove(best)
    is_divided = len(scenario.robots) != 1 and not is_shared
    if is_divided or scenario.area:
        best = context.searched(best, budget.part(0.2 if len(best.courses) == 1 else 0.4))
        context.calibrate(best)
    if is_divided:
        other = _divided_afresh(context, best, budget.part(0.08))
        if other and (len(other.courses) > 1 or len(best.courses) > 1):
            other = context.searched(context.polished(other, budget.part(0.03)), budget.part(0.25))
            best = context.unless_beaten(best, other, 0.0)
    best = context.searched(best, budget.part(0.92, budget.steps * 0.7))
    context.calibrate(best)
    return context.polished(best, budget.part(1.0, budget.steps * 0.08))


def _divided_afresh(context: ViewContext, best: Reshaped, budget: Budget) -> Reshaped | None:
    """Share out the places that the search has found, as if they were plain points."""
    stops = stops_on(context.problem.scenario, best.courses)
    if not stops or budget.is_spent:
        return None
    try:
        return context.mended(context.ordered(stops, budget))
    except NoPlanError:
        return None


def _refuse_overrun(best: Reshaped) -> None:
    if (overrun := best.rank[0]) > 1e-7:
        raise NoPlanError(
            "no sweep was found that sees everything within each robot's max_travel; the best "
            f"drives {overrun:.4g} m too far in all. Raise max_travel or within, or add robots"
        )


def _with_remarks(context: ViewContext, solution: Solution) -> Solution:
    """Add the bound, and what is to be said of the fleet's size and the limits."""
    scenario, size = context.problem.scenario, len(solution.missions)
    limit = 1.0 if scenario.has_own_limits else scenario.max_period if scenario.has_limits else None
    is_late = limit is not None and solution.value > limit * (1 + 1e-9)
    figures, warnings = dict(solution.figures), solution.warnings
    if not scenario.robots:
        if is_late:
            raise NoPlanError("no fleet was found that meets max_period: the dwells take too long")
        figures |= {"fleet_size": size, "fleet_bound": min(fleet_bound(context.limited()), size)}
    elif is_late and not scenario.has_own_limits:
        late = f"the revisit period of {solution.value:.6g} s is over max_period {limit:g} s"
        warnings = (*warnings, f"{late}; leave out robots to size the fleet")
    bound = context.bound_for(solution.value, size)
    return replace(solution, bound=bound, figures=figures, warnings=warnings)
