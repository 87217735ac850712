"""Patrols whose points have their own limits, and the best of a few points by brute force."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import numpy as np
from support.routing_cases import problem_of

from sweep_coverage.planning.routing.missions import Loop, loop_share
from sweep_coverage.planning.routing.search_context import SearchContext
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.planning.walks.walk_set import WalkFleet
from sweep_coverage.site.site import site_of


def with_limits(scenario, limits):
    """The limits are dealt to the points in turn."""
    limits = np.resize(limits, len(scenario.points)).astype(float).tolist()
    points = (
        replace(at, max_period=limit) for at, limit in zip(scenario.points, limits, strict=True)
    )
    return replace(scenario, points=tuple(points))


def fleet_of(scenario):
    return WalkFleet.of(SearchContext(replace(problem_of(scenario), iterations=10)))


def best_walks(scenario, longest=6):
    """Over every division of the points and robots, and every walk of up to so many visits."""
    travel = Travel(scenario, site_of(scenario))

    @cache
    def together(team, points):
        laps = (
            (points[0], *rest)
            for size in range(len(points) - 1, longest)
            for rest in product(points, repeat=size)
        )
        return min(
            loop_share(travel, Loop(lap, team))
            for lap in laps
            if len(set(lap)) == len(points)
            and (len(lap) == 1 or all(lap[at] != lap[at - 1] for at in range(len(lap))))
        )

    @cache
    def best(robots, points):
        if not (points and robots):
            return math.inf if points else 0.0
        return min(
            max(
                together(team, (points[0], *own)),
                best(_without(robots, team), _without(points[1:], own)),
            )
            for own in _subsets(points[1:])
            for team in _subsets(robots)[1:]
        )

    return best(tuple(range(len(scenario.robots))), tuple(range(len(scenario.points))))


def _subsets(items):
    return [chosen for size in range(len(items) + 1) for chosen in combinations(items, size)]


def _without(items, chosen):
    return tuple(item for item in items if item not in chosen)
