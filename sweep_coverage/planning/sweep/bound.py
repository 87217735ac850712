"""A delay that no sweep can beat, if it goes from visit to visit by the site's legs."""

from __future__ import annotations

import math
from itertools import product

from sweep_coverage.model.geometry import Integers
from sweep_coverage.planning.bounds import few_points, prizes
from sweep_coverage.planning.bounds.ascent import MET, SAFETY, share_of_time
from sweep_coverage.planning.bounds.fleet import paces, separate_parts
from sweep_coverage.planning.bounds.loops import LoopBound
from sweep_coverage.planning.bounds.open_routes import OpenRouteBound
from sweep_coverage.planning.bounds.spread import farthest_point, outer_points, shared_pair
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.routing.least_travel import least_travel
from sweep_coverage.planning.routing.travel import Travel


def bound(problem: Problem, value: float = math.inf, *, any_path: bool = False) -> float:
    """Return the bound. ``value``, that of a known plan, only tells it when to stop.

    With ``any_path`` it is lower, and holds whatever clear paths lead from visit to visit.
    """
    travel = least_travel(problem, any_path=any_path)
    parts = separate_parts(travel)
    return SAFETY * max(
        _part_bound(share_of_time(problem, 1 / (len(parts) - done)), travel, *part, value)
        for done, part in enumerate(parts)
    )


def _part_bound(
    problem: Problem, travel: Travel, points: Integers, robots: Integers, value: float
) -> float:
    if few_points.are_few(points, len(robots)):
        return few_points.least_delay(travel, points, robots)
    fleets = paces([travel.robots[robot].motion for robot in robots])
    best = max(
        farthest_point(travel, points, robots),
        shared_pair(travel, points, robots, fleets[0].motion),
    )
    short_routes = prizes.applies(travel, points, robots)
    attempts = list(product([points, *outer_points(travel, points, robots)], fleets))
    for done, (subset, pace) in enumerate(attempts):
        if best >= value * (1 - MET) or (done and not problem.seconds_left()):
            break
        limited = share_of_time(problem, 1 / (len(attempts) + short_routes - done))
        if travel.scenario.free_starts and travel.scenario.return_to_start:
            loops = LoopBound(travel, subset, pace, patrol=False)
            best = max(best, loops.least_period(limited, value))
        else:
            best = max(
                best, OpenRouteBound(travel, subset, robots, pace).least_delay(limited, value)
            )
    if short_routes and best < value * (1 - MET):
        best = prizes.raise_bound(problem, travel, points, robots, fleets[-1], best)
    return best
