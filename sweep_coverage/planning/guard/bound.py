"""A total travel that no cover of the path goes under, wherever its posts are.

Sensors are rounded up to the strength at the inner edge of their ring, so that a finite set of
locations stands for the plane. Walls and zones are left out, and so are some samples of a fine
path. Each of these steps only makes the task easier.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from sweep_coverage.planning.covering.candidates import candidates
from sweep_coverage.planning.covering.goal import PickGoal
from sweep_coverage.planning.covering.linear_sensing import SensorModel
from sweep_coverage.planning.covering.location_set import has_all_crossings, points_in_range
from sweep_coverage.planning.covering.prices import find_prices
from sweep_coverage.planning.covering.program import least_cost
from sweep_coverage.planning.covering.relaxation import bound_at
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.covering.time_shares import with_share
from sweep_coverage.planning.problem import Problem
from sweep_coverage.site.sensing import SLACK

LEAST_SECONDS = 0.05
MOST_NODES = 50
MOST_CHOICES = 2000
SAMPLES_IN_RANGE = 7
CLOSE = 1e-3


def bound(problem: Problem, value: float) -> float:
    """Return the bound, given the travel of some cover."""
    model = SensorModel.of(problem).optimistic()
    robots = replace(Robots.of(problem), site=model.site)
    least = _far_apart_bound(model, robots)
    if least >= value or problem.seconds_left() < LEAST_SECONDS:
        return least
    problem, count = with_share(problem, 0.95), len(model.targets)
    coarse = max(1, round(count * SAMPLES_IN_RANGE / points_in_range(model)))
    for size in [coarse, count] if coarse < 0.8 * count else [count]:
        if least < value * (1 - CLOSE) and problem.seconds_left() >= LEAST_SECONDS:
            least = max(least, _bound_on_some(problem, model, robots, size, value))
    return least


def _far_apart_bound(model: SensorModel, robots: Robots) -> float:
    """Return the drives into range of points so far apart that no robot serves two of them."""
    reach = model.sensing.range + SLACK
    drives = cKDTree(robots.starts).query(model.targets)[0] - reach
    tree, total = cKDTree(model.targets), 0.0
    while drives[farthest := drives.argmax()] > 0:
        total += drives[farthest]
        drives[tree.query_ball_point(model.targets[farthest], 2 * reach)] = 0.0
    return float(total)


def _bound_on_some(
    problem: Problem, model: SensorModel, robots: Robots, size: int, value: float
) -> float:
    """Return the bound for covering so many evenly picked samples, or fewer if time is short."""
    samples = model.targets
    while True:
        model = replace(
            model, targets=samples[np.linspace(0, len(samples) - 1, size).round().astype(int)]
        )
        if size == 1 or has_all_crossings(with_share(problem, 0.9), model, robots):
            break
        size = math.floor(0.8 * size)
    found = candidates(problem, model, robots)
    if not found.location_set.all_crossings:
        return 0.0
    goal = PickGoal(np.full(size, value), allowance=0.0)
    prices = find_prices(found.choices, goal, value, with_share(problem, 0.6))
    least = bound_at(found, model, robots, goal, prices.of_points, problem)
    if not found.complete or least > goal.to_beat(value):
        return least
    # Past the known cover, so that a model which wrongly rules that out gives a bound that fails.
    ceiling = value * (1 + CLOSE) + CLOSE
    if len(found.choices) > MOST_CHOICES:
        # Picks that use any choice left out cost more than this.
        ceiling = min(ceiling, prices.bound + np.sort(prices.regrets)[MOST_CHOICES - 1])
    viable = found.choices.only(np.flatnonzero(prices.viable(ceiling)))
    return max(least, least_cost(viable, goal, ceiling, problem, MOST_NODES))
