"""Bounds that hold for posts anywhere, where the choices are only a part of those there are."""

from __future__ import annotations

import numpy as np

from sweep_coverage.model.geometry import Floats
from sweep_coverage.planning.covering.candidates import Candidates, reachable
from sweep_coverage.planning.covering.goal import Goal
from sweep_coverage.planning.covering.linear_sensing import Watch
from sweep_coverage.planning.covering.prices import prices_at
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.problem import Problem
from sweep_coverage.site.sensing import SLACK


def bound_at(
    found: Candidates, watch: Watch, robots: Robots, goal: Goal, prices: Floats, problem: Problem
) -> float:
    """Return the Lagrangian bound at some prices, over every spot of a survey with all crossings.

    A post for which a robot has no foot is no nearer than the range allows, and earns no more than
    the best spot near the same point. Out of time, it returns 0.
    """
    if found.complete:
        return prices_at(found.choices, goal, prices).bound
    survey = found.survey
    earnings = survey.strengths @ prices
    best_near = np.zeros(len(prices))
    np.maximum.at(
        best_near, survey.strengths.indices, np.repeat(earnings, survey.strengths.getnnz(axis=1))
    )
    drives = np.hypot(*(survey.positions[: len(survey.owners)] - robots.starts[survey.owners]).T)
    least = np.zeros(len(robots))
    np.minimum.at(least, survey.owners, goal.travel_price * drives - earnings[: len(drives)])
    for robot, (near, metres, _) in enumerate(reachable(robots, survey)):
        if problem.seconds_left() <= 0:
            return 0.0
        nets = [goal.travel_price * metres - earnings[near]]
        if np.isfinite(survey.horizons[robot]):
            apart = np.hypot(*(watch.targets - robots.starts[robot]).T)
            drive = np.maximum(apart - watch.sensing.range - SLACK, 0.0)
            footless = (apart >= survey.horizons[robot] - SLACK) & (drive <= robots.limits[robot])
            nets.append(goal.travel_price * drive[footless] - best_near[footless])
        least[robot] = np.concatenate(nets).min(initial=least[robot])
    return float(least.sum() + prices.sum()) - (goal.allowance or 0.0)
