"""A value, and a fleet size, that no plan with visits from a distance can beat.

They hold for any clear paths and any places that keep the scenario's tolerance. A plain patrol
must have each point on one loop, with that loop's robots evenly spaced. Where points have their
own limits they hold for any patrol at all, by the argument of ``walks.bound``. Of an area, only
the area points count.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from sweep_coverage.formats.limits import MAX_ROBOTS
from sweep_coverage.model.geometry import Flags
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.bounds.ascent import SAFETY
from sweep_coverage.planning.bounds.open_routes import MOST_START_LEGS
from sweep_coverage.planning.bounds.views.allowance import WorkAllowance
from sweep_coverage.planning.bounds.views.demands import discs_of
from sweep_coverage.planning.bounds.views.routes import MOST_REGIONS, Groundwork, RoutesBound
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.viewing.course import has_fixed_starts
from sweep_coverage.planning.walks.urgency import tier_limits

TIERS_TRIED, TIERS_TIGHTENED = 4, 2
MOST_STARTS = MOST_START_LEGS // MOST_REGIONS
"""With more, a sweep is bounded as if its robots could start anywhere."""
OVER_LIMIT = 1 + 1e-5


def bound(problem: Problem, value: float = math.inf, fleet: int | None = None) -> float:
    """Return the bound. ``value``, that of a known plan, only tells it when to stop.

    ``fleet`` is the number of robots, where the scenario leaves that open.
    """
    scenario = problem.scenario
    if not scenario.robots:
        if fleet is None:
            raise ValueError("a scenario with no robots needs a fleet size to bound its value")
        scenario = scenario.with_fleet(fleet)
    return _bound(Groundwork(problem), scenario, WorkAllowance.of(problem), value)


def fleet_bound(problem: Problem) -> int:
    """Return the number of default robots below which no patrol meets the limits."""
    scenario, groundwork, allowance = (
        problem.scenario,
        Groundwork(problem),
        WorkAllowance.of(problem),
    )
    limit = OVER_LIMIT * (1.0 if scenario.has_own_limits else scenario.max_period or math.inf)
    too_few = 0
    # The first search has no time to spend, and leaves few sizes for the second to try.
    for share in (0.0, 0.5):
        step, unproven = 1, MAX_ROBOTS + 1
        while unproven - too_few > 1:
            size = min(too_few + step, (too_few + unproven) // 2)
            fleet = scenario.with_fleet(size)
            if _bound(groundwork, fleet, allowance.share(share), limit * OVER_LIMIT) > limit:
                too_few, step = size, 2 * step
            else:
                unproven = size
    return too_few + 1


def _bound(
    groundwork: Groundwork, scenario: Scenario, allowance: WorkAllowance, value: float
) -> float:
    if scenario.has_own_limits:
        return SAFETY * _share_bound(groundwork, scenario, allowance, value)
    if has_fixed_starts(scenario) and len({at.start for at in scenario.robots}) > MOST_STARTS:
        scenario = replace(scenario, free_starts=True)
    return SAFETY * RoutesBound(groundwork, scenario).least_time(allowance, value)


def _share_bound(
    groundwork: Groundwork, scenario: Scenario, allowance: WorkAllowance, value: float
) -> float:
    limits = np.array([scenario.limit_of(point) for point in scenario.points], dtype=float)
    dwell = np.array([point.dwell for point in scenario.points], dtype=float)
    spans = []
    for limit in sorted({float(limits.min()), *tier_limits(limits, TIERS_TRIED)}):
        is_due = limits <= limit
        spans.append((limit, _span(scenario, is_due), (dwell / limits).sum() * limit))
        if len(scenario.robots) == 1 and not is_due.all():
            is_due[_furthest_other(scenario, is_due)] = True
            spans.append((limit, _span(scenario, is_due), dwell[is_due].sum()))

    def share(number: int, allowance: WorkAllowance) -> float:
        limit, span, dwelling = spans[number]
        return RoutesBound(groundwork, span, dwelling).least_time(allowance, value * limit) / limit

    quick = [share(number, allowance.share(0.0)) for number in range(len(spans))]
    best, hopeful = max(quick), np.argsort(quick, kind="stable")[::-1][:TIERS_TIGHTENED]
    for done, number in enumerate(hopeful):
        if allowance.seconds:
            best = max(best, share(number, allowance.share(1 / (len(hopeful) - done))))
    return best


def _span(scenario: Scenario, is_due: Flags) -> Scenario:
    """Return a sweep of some points by a path for each robot, which for a lone one is closed."""
    points = tuple(scenario.points[index] for index in np.flatnonzero(is_due))
    closed = len(scenario.robots) == 1
    return replace(scenario, task="sweep", points=points, free_starts=True, return_to_start=closed)


def _furthest_other(scenario: Scenario, is_due: Flags) -> int:
    centres, radii = discs_of(scenario, scenario.points)
    apart = KDTree(centres[is_due]).query(centres)[0] - radii
    return int(np.where(is_due, -np.inf, apart).argmax())
