"""The default planner of a patrol in which points have their own limits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from sweep_coverage.planning.patrol.crowding import crowding
from sweep_coverage.planning.patrol.sizing import ROUNDING
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.missions import patrol_solution
from sweep_coverage.planning.routing.regions import Region
from sweep_coverage.planning.routing.search_context import SearchContext
from sweep_coverage.planning.walks.bound import fewest_robots, share_bound
from sweep_coverage.planning.walks.driven_legs import DrivenLegs
from sweep_coverage.planning.walks.head_on import finished
from sweep_coverage.planning.walks.plain_loops import plain_loops, search_share
from sweep_coverage.planning.walks.race import best_walks, polished
from sweep_coverage.planning.walks.sizing import (
    SizedFleet,
    ample_fleet,
    likely_size,
    smallest_fleet,
)
from sweep_coverage.planning.walks.walk_set import WalkFleet, WalkSet
from sweep_coverage.planning.walks.warm import carried_over, replanned, walks_of

STEPS_A_PAIR = 1500
FEWEST_STEPS = 10_000
"""A few points need no more than these."""
KEPT_BACK, KEPT_BACK_TO_GROW = 0.12, 0.45
"""Shares of the work: for a last polish, and for finding how many robots would do."""
WORTH_NARROWING = 1.2


def solve(problem: Problem) -> Solution:
    """Return the best patrol found. With no robots given, that is for the smallest fleet found."""
    fleet = WalkFleet.of(SearchContext(problem))
    travel = fleet.travel
    budget = fleet.context.budget.part(1.0, max(FEWEST_STEPS, STEPS_A_PAIR * travel.point_count**2))
    return _for_given_robots(fleet, budget) if travel.robots else _sized(fleet, budget)


def _for_given_robots(fleet: WalkFleet, budget: Budget) -> Solution:
    context, regions = fleet.context, fleet.regions()
    context.set_bound(share_bound(context.limited(0.05)))
    share = search_share(fleet) if context.problem.warm_start is None else 0.0
    known = plain_loops(fleet, regions, budget.part(share) if share else None)
    context.report(known[0].value)
    size = len(fleet.travel.robots)
    looks_short = known[0].value > 1 and context.problem.warm_start is None
    kept_back = KEPT_BACK_TO_GROW if looks_short and likely_size(fleet) > size else KEPT_BACK
    best, is_kept = _searched(fleet, regions, known, budget.part(1 - kept_back))
    figures = {}
    if ROUNDING < best.value < WORTH_NARROWING and fleet.travel.site.has_preferred_margin:
        narrow = replace(fleet, legs=DrivenLegs(fleet.travel, share=0.0))
        narrowed = polished(narrow, best, budget.part(KEPT_BACK * 3))
        fleet, best = (narrow, narrowed) if narrowed.value <= ROUNDING else (fleet, best)
    if best.value > ROUNDING and fleet.travel.point_count > 1:
        guess = math.ceil(size * min(best.value, 20))
        larger = smallest_fleet(
            fleet.travel.with_more, SizedFleet(fleet, best), size, guess, budget
        )
        figures = {"robots_needed": larger.size} if larger else {}
    if not is_kept:
        best = finished(fleet, best, replace(budget, steps=budget.steps * KEPT_BACK))
    solution = _solution(fleet, best, is_kept)
    if not is_kept and solution.value > known[0].value:
        solution = min(solution, _solution(fleet, known[0], is_kept), key=lambda at: at.value)
    return replace(solution, figures=figures)


def _searched(
    fleet: WalkFleet, regions: Sequence[Region], known: Sequence[WalkSet], budget: Budget
) -> tuple[WalkSet, bool]:
    """Return the best walks, and whether they are those of the warm start."""
    earlier = fleet.context.problem.warm_start
    if earlier and (kept := carried_over(fleet, regions, walks_of(fleet, earlier))):
        return replanned(fleet, regions, known, kept, budget)
    return best_walks(fleet, regions, known, budget), False


def _sized(fleet: WalkFleet, budget: Budget) -> Solution:
    context = fleet.context
    fewest, ample = fewest_robots(context.limited(0.05)), ample_fleet(fleet)
    too_few = max(fewest, len(fleet.tours)) - 1
    sized = partial(smallest_fleet, fleet.travel.with_fleet, ample, too_few, likely_size(fleet))
    found = sized(budget.part(0.75)) or ample
    fleet = replace(found.fleet, context=context)
    context.set_bound(share_bound(context.limited(), found.size))
    left = replace(budget, steps=budget.steps / 4)
    best, is_kept = _searched(fleet, fleet.regions(), [found.walks], left.part(0.8))
    best = best if is_kept else finished(fleet, best, replace(left, steps=left.steps / 5))
    solution = _solution(fleet, best, is_kept)
    if solution.value > ROUNDING:
        solution = _solution(fleet, found.walks, is_kept=False)
    size = len(solution.missions)
    return replace(solution, figures={"fleet_size": size, "fleet_bound": min(fewest, size)})


def _solution(fleet: WalkFleet, walks: WalkSet, is_kept: bool) -> Solution:
    travel = fleet.travel
    solution = patrol_solution(travel, walks.loops, reassign=not is_kept)
    warnings = (*solution.warnings, *crowding(travel, [walk.order for walk in walks.walks]))
    return replace(solution, bound=fleet.context.bound, warnings=warnings)
