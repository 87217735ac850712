"""A share of the limits, and a fleet size, that no patrol can beat, however its robots move.

If no point waits more than z times its limit, every span of z times some limit has a visit to
each point whose limit is no longer. So in each such span the robots drive a path apiece that
together take in those points, and they also dwell at every point at its own rate. A lone robot
closes a tour of those points, and of any one other, within the gap of one of them. And k robots
cannot beat the best plain loops round them by more than a factor of 2 - 2/k (Afshani and others,
"On Cyclic Solutions to the Min-Max Latency Multi-Robot Patrolling Problem", 2022).
"""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from sweep_coverage.formats.limits import MAX_ROBOTS
from sweep_coverage.model.geometry import Integers
from sweep_coverage.planning.bounds.ascent import SAFETY, share_of_time
from sweep_coverage.planning.bounds.fleet import Pace, paces, separate_parts
from sweep_coverage.planning.bounds.forests import least_paths
from sweep_coverage.planning.bounds.loops import LoopBound
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.routing.least_travel import least_travel
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.planning.walks.urgency import tier_limits

TIERS_TRIED, TIERS_TIGHTENED = 5, 2
MOST_GAINED = 1.3
"""Penalties seldom raise a bound by more than this ratio."""


def share_bound(problem: Problem, fleet: int | None = None) -> float:
    """Return the bound on the value. ``fleet`` is the number of robots, where none are given."""
    travel = least_travel(problem, any_path=True)
    if not travel.robots:
        if fleet is None:
            raise ValueError("a scenario with no robots needs a fleet size to bound its value")
        travel = travel.with_fleet(fleet)
    cases = [
        (points, pace, limit)
        for points, robots in separate_parts(travel)
        for pace in paces([travel.robots[robot].motion for robot in robots])
        for limit in {travel.limits[points].min(), *tier_limits(travel.limits[points], TIERS_TRIED)}
    ]
    at_once = _at_once(problem)
    quick = [_tier_bound(at_once, travel, *case) for case in cases]
    best = max(quick)
    # Robots are waiting for a re-plan, and have no use for a tighter bound.
    hopeful = np.argsort(quick)[::-1][: TIERS_TIGHTENED if problem.warm_start is None else 0]
    for done, at in enumerate(hopeful):
        limited = share_of_time(problem, 1 / (len(hopeful) - done))
        if limited.seconds_left() and quick[at] * MOST_GAINED > best:
            best = max(best, _tier_bound(limited, travel, *cases[at]))
    return float(SAFETY * best)


def fewest_robots(problem: Problem) -> int:
    """Return the number of default robots below which no patrol meets the limits."""
    at_once = _at_once(problem)
    low, high = 0, 1
    while high < MAX_ROBOTS and share_bound(at_once, high) > 1:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if share_bound(at_once, middle) > 1 else (low, middle)
    while high < MAX_ROBOTS and share_bound(share_of_time(problem, 0.5), high) > 1:
        high += 1
    return high


def _at_once(problem: Problem) -> Problem:
    """Return the problem with no time for penalties."""
    return replace(problem, deadline=time.monotonic())


def _tier_bound(
    problem: Problem, travel: Travel, points: Integers, pace: Pace, limit: float
) -> float:
    tier, robots = points[travel.limits[points] <= limit], len(pace.shares)
    dwelling = (pace.dwell(travel.dwell[points]) / travel.limits[points]).sum()
    # With no dwell, the loops of one or two robots prove more than their paths can.
    some_time = share_of_time(problem, 0.4) if dwelling or robots > 2 else _at_once(problem)
    driving = least_paths(some_time, travel, tier, pace) if robots < len(tier) else 0.0
    share = float(driving / limit + dwelling) / float(pace.shares.sum())
    if robots > 1 and robots < len(tier) and pace.shares.min() == 1:
        loops = LoopBound(travel, tier, pace, patrol=False).least_period(problem, np.inf)
        # The theorem lets a robot stand at a point, so a period that one dwell sets proves nothing.
        if loops > travel.dwell[tier].max() * (1 + 1e-6):
            share = max(share, loops / (2 - 2 / robots) / limit)
    if robots > 1 or len(points) == 1:
        return share
    some = tier[:: -(-len(tier) // 50)]
    farthest = points[travel.lengths_between(some[:, None], points).min(axis=0).argmax()]
    if len(toured := np.union1d(tier, [farthest])) == 1:
        return share
    tour = LoopBound(travel, toured, pace, patrol=False).least_period(problem, np.inf)
    return max(share, tour / limit)
