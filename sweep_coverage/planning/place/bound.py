"""Weights that no placement exceeds: one for posts anywhere, and one for the candidate posts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from sweep_coverage.model.geometry import Floats
from sweep_coverage.planning.covering.candidates import candidates, lattice_candidates
from sweep_coverage.planning.covering.choices import Choices
from sweep_coverage.planning.covering.linear_sensing import SensorModel, weights_of
from sweep_coverage.planning.covering.location_set import has_all_crossings
from sweep_coverage.planning.covering.placement import Placement
from sweep_coverage.planning.covering.prices import find_prices
from sweep_coverage.planning.covering.relaxation import bound_at
from sweep_coverage.planning.covering.robots import Robots
from sweep_coverage.planning.covering.stages import cover_goal, greedy_picks
from sweep_coverage.planning.covering.time_shares import with_share
from sweep_coverage.planning.problem import Problem
from sweep_coverage.site.sensing import SLACK
from sweep_coverage.site.site import Site

LEAST_SECONDS = 0.05


def bound(problem: Problem, value: float = 0.0) -> float:
    """Return the Lagrangian bound for posts anywhere. It leaves out walls and zones."""
    in_reach = weight_in_reach(problem)
    if value >= in_reach or problem.seconds_left() < LEAST_SECONDS:
        return in_reach
    problem = replace(with_share(problem, 0.95), site=Site())
    model, robots, weights = SensorModel.of(problem), Robots.of(problem), weights_of(problem)
    found = None
    if has_all_crossings(problem, model.optimistic(), robots):
        found = candidates(problem, model.optimistic(), robots)
    if found is None or not found.location_set.all_crossings:
        found, robots = lattice_candidates(problem, model, robots)
    goal, prices = cover_goal(weights), _prices(problem, found.choices, weights)
    missed = bound_at(found, model, robots, goal, prices, problem)
    return min(in_reach, float(np.sum(weights)) - goal.rounded_up(missed))


def weight_in_reach(problem: Problem) -> float:
    """Return the weight of the points that some robot could get into range."""
    model, robots = SensorModel.of(problem), Robots.of(problem)
    nearest = cKDTree(robots.starts).query(model.targets)[0]
    in_reach = nearest <= robots.limits.max() + model.sensing.range + SLACK
    return float(weights_of(problem)[in_reach].sum())


def candidate_bound(problem: Problem, placement: Placement) -> float:
    """Return the Lagrangian bound for the candidate posts and a placement's own."""
    in_reach = weight_in_reach(problem)
    if placement.merit[0] >= in_reach or problem.seconds_left() < LEAST_SECONDS:
        return in_reach
    problem = with_share(problem, 0.95)
    choices = candidates(problem, placement.model, placement.robots).choices
    return priced_bound(choices, placement, _prices(problem, choices, placement.weights))


def priced_bound(choices: Choices, placement: Placement, prices: Floats) -> float:
    """Return the bound at given prices, with each robot's post added to its choices."""
    best = np.maximum.reduceat((choices.strengths @ prices)[choices.locations], choices.first[:-1])
    own = placement.model.strengths(placement.posts) @ prices
    missed = float(prices.sum() - np.maximum(best, own).sum())
    return float(placement.weights.sum()) - cover_goal(placement.weights).rounded_up(missed)


def _prices(problem: Problem, choices: Choices, weights: Floats) -> Floats:
    goal, strong = cover_goal(weights), choices.only(choices.strongest(problem))
    known = goal.cost(strong, greedy_picks(strong, weights))
    return find_prices(strong, goal, known, with_share(problem, 0.6)).of_points
