"""The value of a placement, a guarded path or a wake schedule."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

from sweep_coverage.model.errors import InputError, InvalidPlanError
from sweep_coverage.model.geometry import Flags
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario, Sensing
from sweep_coverage.planning.checker.line_of_sight import in_sight
from sweep_coverage.planning.checker.mission_rules import PLACE_SLACK, Route
from sweep_coverage.planning.checker.visits import require_all

SLACK = 1e-6
"""On ranges, probabilities and times."""


def with_tolerance_of(plan: Plan, scenario: Scenario) -> Scenario:
    """Return the scenario with the tolerance that a plan was made for, in place of its own."""
    if scenario.sensing is None or scenario.has_views:
        return scenario
    sensing = replace(scenario.sensing, tolerance=plan.tolerance)
    if fault := sensing.tolerance_fault():
        raise InvalidPlanError(f"tolerance {fault}")
    return replace(scenario, sensing=sensing)


def tolerance_warning(scenario: Scenario, plan: Plan) -> str | None:
    """Return a warning if a plan was made for less tolerance than its scenario asks."""
    if plan.tolerance >= scenario.tolerance or scenario.has_views:
        return None
    return (
        f"the plan was made for a tolerance of {plan.tolerance:g} m, but the scenario asks for "
        f"{scenario.tolerance:g} m. A robot that stops a little off its post may lose cover. "
        "Plan again to mend this."
    )


def covered_weight(scenario: Scenario, routes: list[Route]) -> float:
    """Return the total weight of the points that the posts cover."""
    covered = _covered_from_posts(scenario, routes)
    return math.fsum(scenario.points[index].weight for index in np.flatnonzero(covered))


def total_travel(scenario: Scenario, routes: list[Route]) -> float:
    """Return the metres driven to posts that cover every point."""
    require_all(scenario, _covered_from_posts(scenario, routes), "is not covered")
    return math.fsum(route.length for route in routes)


def lifetime(scenario: Scenario, routes: list[Route]) -> float:
    """Return how long from time zero every point stays covered.

    A robot that wakes for a hand-over counts only once the overlap has passed.
    """
    shifts = []
    for index, route in enumerate(routes):
        route.require_open(from_start=True)
        if route.length > PLACE_SLACK:
            raise route.error("moves, but robots in a schedule stay where they are")
        _check_shifts(route)
        shifts += [
            (index, wake + scenario.overlap if wake > 0 else 0.0, sleep)
            for wake, sleep in route.mission.awake
        ]
    owners, wakes, sleeps = np.array(shifts).reshape(-1, 3).T
    log_misses = _log_misses(scenario, routes)
    changes = np.unique(np.concatenate([[0.0], wakes, sleeps]))
    for begin, end in pairwise(changes):
        if end - begin > SLACK:
            middle = (begin + end) / 2
            awake = owners[(wakes < middle) & (middle < sleeps)].astype(int)
            if not _covered(scenario, log_misses[awake]).all():
                return float(begin)
    return float(changes[-1])


def _check_shifts(route: Route) -> None:
    awake = route.mission.awake
    if any(later < moment - SLACK for moment, later in pairwise(chain.from_iterable(awake))):
        raise route.error("has awake intervals that overlap or are out of order")
    spent, energy = sum(sleep - wake for wake, sleep in awake), route.robot.energy
    if energy is not None and spent > energy * (1 + SLACK) + SLACK:
        raise route.error(f"is awake for {spent:.9g} s, past its energy of {energy:g} s")


def _covered_from_posts(scenario: Scenario, routes: list[Route]) -> Flags:
    for route in routes:
        route.require_open(from_start=True)
    posts = np.array([route.places[-1] for route in routes]).reshape(-1, 2)
    for first, second in sorted(KDTree(posts).query_pairs(2 * scenario.radius)):
        one, other = routes[first], routes[second]
        gap = math.dist(posts[first], posts[second])
        if (one.length or other.length) and gap < one.robot.radius + other.robot.radius - SLACK:
            raise one.error(f"is posted {gap:.3g} m from robot {other.robot.name!r}, touching it")
    return _covered(scenario, _log_misses(scenario, routes))


def _covered(scenario: Scenario, log_misses: csr_matrix) -> Flags:
    detection = -np.expm1(np.asarray(log_misses.sum(axis=0)).ravel())
    return (detection > 0) & (detection >= _sensing(scenario).threshold - SLACK)


def _log_misses(scenario: Scenario, routes: list[Route]) -> csr_matrix:
    """Return the logarithm of the chance that each post misses each point.

    Each robot is taken to stand, within the tolerance, where it is worst for that point.
    """
    sensing, tolerance = _sensing(scenario), scenario.tolerance
    posts = np.array([route.places[-1] for route in routes]).reshape(-1, 2)
    targets = np.array([point.position for point in scenario.points]).reshape(-1, 2)
    pairs = KDTree(posts).sparse_distance_matrix(
        KDTree(targets), sensing.range - tolerance + SLACK, output_type="ndarray"
    )
    if scenario.map is not None and not sensing.through_walls:
        pairs = pairs[in_sight(scenario.map, posts[pairs["i"]], targets[pairs["j"]], tolerance)]
    sure = sensing.range if sensing.sure_range is None else sensing.sure_range
    misses = -np.expm1(-sensing.decay * np.maximum(pairs["v"] + tolerance - sure - SLACK, 0.0))
    logarithms = np.log(np.maximum(misses, 1e-300))
    return csr_matrix((logarithms, (pairs["i"], pairs["j"])), shape=(len(posts), len(targets)))


def _sensing(scenario: Scenario) -> Sensing:
    if scenario.sensing is None:
        raise InputError(f"sensing is missing, and task {scenario.task!r} needs it")
    return scenario.sensing
