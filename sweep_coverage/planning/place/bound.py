"""A weight that no placement exceeds.

In the open plane it holds for posts anywhere. With a map or zones it holds for the candidate posts.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from sweep_coverage.planning.covering.candidates import candidates, lattice_candidates
from sweep_coverage.planning.covering.linear_sensing import SensorModel
from sweep_coverage.planning.covering.location_set import has_all_crossings
from sweep_coverage.planning.covering.prices import find_prices
from sweep_coverage.planning.covering.relaxation import bound_at
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.covering.stages import cover_goal, greedy_picks
from sweep_coverage.planning.covering.time_shares import with_share
from sweep_coverage.planning.place.subareas import weights_of
from sweep_coverage.planning.problem import Problem
from sweep_coverage.site.sensing import SLACK

LEAST_SECONDS = 0.05


def bound(problem: Problem, value: float = 0.0) -> float:
    """Return the Lagrangian bound, or with no time for it the weight within anyone's reach."""
    model, robots, weights = SensorModel.of(problem), Robots.of(problem), weights_of(problem)
    nearest = cKDTree(robots.starts).query(model.targets)[0]
    in_reach = float(weights[nearest <= robots.limits.max() + model.sensing.range + SLACK].sum())
    if value >= in_reach or problem.seconds_left() < LEAST_SECONDS:
        return max(value, in_reach)
    problem = with_share(problem, 0.95)
    found = None
    if not model.site.is_open:
        found = candidates(problem, model, robots)
    elif has_all_crossings(problem, model.optimistic(), robots):
        found = candidates(problem, model.optimistic(), robots)
    if found is None or (model.site.is_open and not found.location_set.all_crossings):
        found, robots = lattice_candidates(problem, model, robots)
    goal = cover_goal(weights)
    choices = found.choices.only(found.choices.strongest(problem))
    known = goal.cost(choices, greedy_picks(choices, weights))
    prices = find_prices(choices, goal, known, with_share(problem, 0.6))
    missed = prices.bound
    if model.site.is_open:
        missed = bound_at(found, model, robots, goal, prices.of_points, problem)
    return max(value, min(in_reach, float(np.sum(weights)) - goal.rounded_up(missed)))
