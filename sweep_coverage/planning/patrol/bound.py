"""A period, and a fleet size, that no patrol can beat.

They hold over patrols in which each point is on one loop, robots on a loop are evenly spaced,
and a loop follows the site's legs either once round its points or there and back along them.
Where points have their own limits, the bounds are those of ``walks.bound``.
"""

from __future__ import annotations

import math

import numpy as np

from sweep_coverage.model.geometry import Integers
from sweep_coverage.planning.bounds import few_points
from sweep_coverage.planning.bounds.ascent import MET, SAFETY, share_of_time
from sweep_coverage.planning.bounds.fleet import paces, separate_parts
from sweep_coverage.planning.bounds.loops import LoopBound
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.routing.least_travel import least_travel
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.planning.walks.bound import fewest_robots, share_bound


def bound(
    problem: Problem, value: float = math.inf, fleet: int | None = None, *, any_path: bool = False
) -> float:
    """Return the bound on the period. ``value``, that of a known plan, only tells it when to stop.

    ``fleet`` is the number of robots, where the scenario leaves that open. With ``any_path`` the
    bound is lower, and holds whatever clear paths lead from visit to visit.
    """
    if problem.scenario.has_own_limits:
        return share_bound(problem, fleet)
    travel = least_travel(problem, any_path=any_path)
    if not travel.robots:
        if fleet is None:
            raise ValueError("a scenario with no robots needs a fleet size to bound its period")
        travel = travel.with_fleet(fleet)
    parts = separate_parts(travel)
    return SAFETY * max(
        _part_bound(share_of_time(problem, 1 / (len(parts) - done)), travel, *part, value)
        for done, part in enumerate(parts)
    )


def fleet_bound(problem: Problem, max_period: float) -> int:
    """Return the number of default robots below which no patrol meets ``max_period``."""
    if problem.scenario.has_own_limits:
        return fewest_robots(problem)
    travel = least_travel(problem)
    motion, points = problem.scenario.default_robot.motion, np.arange(travel.point_count)
    if few_points.are_few(points, 1):
        periods = few_points.least_periods(travel, points, motion, few_points.MOST_ROBOTS)
        if periods[-1] * SAFETY <= max_period:
            return int((periods * SAFETY > max_period).sum()) + 1
    loops = LoopBound(travel, points, paces([motion])[0], patrol=True)
    return loops.fewest_robots(problem, max_period)


def _part_bound(
    problem: Problem, travel: Travel, points: Integers, robots: Integers, value: float
) -> float:
    fleets = paces([travel.robots[robot].motion for robot in robots])
    best = 0.0
    if few_points.are_few(points, len(robots)):
        best = few_points.least_periods(travel, points, fleets.pop(0).motion, len(robots))[-1]
    for done, pace in enumerate(fleets):
        if best >= value * (1 - MET):
            break
        limited = share_of_time(problem, 1 / (len(fleets) - done))
        best = max(best, LoopBound(travel, points, pace, patrol=True).least_period(limited, value))
    return float(best)
