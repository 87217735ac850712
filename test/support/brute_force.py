"""The best sweep and the best patrol of a few points, by timing every plan's waypoints."""

import math
from functools import cache
from itertools import combinations, permutations

from sweep_coverage.planning.routing.missions import (
    Loop,
    loop_period,
    route_length,
    sweep_time,
    sweep_waypoints,
)
from sweep_coverage.planning.routing.travel import ANY_REGION, Travel
from sweep_coverage.site.site import site_of


def best_sweep(scenario):
    travel = Travel(scenario, site_of(scenario))

    @cache
    def alone(robot, points):
        if not points:
            return 0.0
        if not _connected(travel, points, [robot]):
            return math.inf
        limit = scenario.robots[robot].max_travel or math.inf
        routes = (sweep_waypoints(travel, robot, order) for order in permutations(points))
        times = (sweep_time(travel, robot, at) for at in routes if route_length(at) <= limit)
        return min(times, default=math.inf)

    @cache
    def best(robot, points):
        if robot == len(scenario.robots):
            return math.inf if points else 0.0
        return min(max(alone(robot, own), best(robot + 1, rest)) for own, rest in _splits(points))

    return best(0, tuple(range(len(scenario.points))))


def best_patrol(scenario, back_and_forth=False):
    """Over separate loops with evenly spaced robots, and any that go there and back if asked."""
    travel = Travel(scenario, site_of(scenario))

    @cache
    def together(team, points):
        if not _connected(travel, points, team):
            return math.inf
        laps = [(points[0], *order) for order in permutations(points[1:])]
        if back_and_forth:
            laps += [order + order[-2:0:-1] for order in permutations(points)]
        return min(loop_period(travel, Loop(lap, team)) for lap in laps)

    return best_sharing(scenario, together)


def best_sharing(scenario, together):
    """Return the least of the highest ``together(team, points)``, over all ways to form teams."""

    @cache
    def best(robots, points):
        if not (points and robots):
            return math.inf if points else 0.0
        return min(
            max(together(team, (points[0], *own)), best(others, rest))
            for own, rest in _splits(points[1:])
            for team, others in _splits(robots)
            if team
        )

    return best(tuple(range(len(scenario.robots))), tuple(range(len(scenario.points))))


def _connected(travel, points, robots):
    regions = {*travel.regions[list(points)], *travel.robot_regions[list(robots)]}
    return len(regions - {ANY_REGION}) == 1


def _splits(items):
    for size in range(len(items) + 1):
        for chosen in combinations(items, size):
            yield chosen, tuple(item for item in items if item not in chosen)
