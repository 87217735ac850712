"""Bounds that hold for posts anywhere, where the choices are only a part of those there are."""

from __future__ import annotations

import numpy as np

from sweep_coverage.model.geometry import Floats
from sweep_coverage.planning.covering.candidates import Candidates, reachable
from sweep_coverage.planning.covering.goal import PickGoal
from sweep_coverage.planning.covering.linear_sensing import SensorModel
from sweep_coverage.planning.covering.prices import prices_at
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.problem import Problem
from sweep_coverage.site.sensing import SLACK


def bound_at(
    found: Candidates,
    model: SensorModel,
    robots: Robots,
    goal: PickGoal,
    prices: Floats,
    problem: Problem,
) -> float:
    """Return the Lagrangian bound at some prices, over a location set that has all crossings.

    A post for which a robot has no foot is no nearer than the range allows, and earns no more than
    the best location near the same point. Out of time, it returns 0.
    """
    if found.complete:
        return prices_at(found.choices, goal, prices).bound
    location_set = found.location_set
    earnings = location_set.strengths @ prices
    best_near = np.zeros(len(prices))
    np.maximum.at(
        best_near,
        location_set.strengths.indices,
        np.repeat(earnings, location_set.strengths.getnnz(axis=1)),
    )
    drives = np.hypot(
        *(location_set.positions[: len(location_set.owners)] - robots.starts[location_set.owners]).T
    )
    least = np.zeros(len(robots))
    np.minimum.at(least, location_set.owners, goal.travel_price * drives - earnings[: len(drives)])
    for robot, (near, metres, _) in enumerate(reachable(robots, location_set)):
        if problem.seconds_left() <= 0:
            return 0.0
        nets = [goal.travel_price * metres - earnings[near]]
        if np.isfinite(location_set.horizons[robot]):
            apart = np.hypot(*(model.targets - robots.starts[robot]).T)
            drive = np.maximum(apart - model.sensing.range - SLACK, 0.0)
            footless = (apart >= location_set.horizons[robot] - SLACK) & (
                drive <= robots.limits[robot]
            )
            nets.append(goal.travel_price * drive[footless] - best_near[footless])
        least[robot] = np.concatenate(nets).min(initial=least[robot])
    return float(least.sum() + prices.sum()) - (goal.allowance or 0.0)
