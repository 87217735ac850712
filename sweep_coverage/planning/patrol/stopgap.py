"""A patrol for a changed fleet at once, by keeping the loops that are in force.

A search takes its whole time limit. This finds only the legs that an obstacle has cut.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.plan import Plan, Waypoint
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.checker import check_plan
from sweep_coverage.planning.patrol.lateness import with_lateness
from sweep_coverage.planning.routing.lap import Lap
from sweep_coverage.planning.routing.missions import Loop, patrol_solution
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.planning.walks.walk_set import without_stutters
from sweep_coverage.site.legs import Legs
from sweep_coverage.site.site import Site, site_of

FEWEST_POINTS = 100
"""Below this many, a search is quick enough."""


def stopgap_patrol(scenario: Scenario, earlier: Plan) -> Plan | None:
    """Return the earlier plan's loops shared among the scenario's robots, where that will serve."""
    site = site_of(scenario)
    if site.is_open or scenario.has_views or len(scenario.points) < FEWEST_POINTS:
        return None
    if not set(scenario.points) <= set(earlier.points) or not all(
        at.start for at in scenario.robots
    ):
        return None
    routes = list(dict.fromkeys(mission.waypoints for mission in earlier.missions))
    travel = _KnownTravel(scenario, site, routes)
    if len(set(travel.regions.tolist())) > 1:
        return None
    numbers = {point.name: number for number, point in enumerate(scenario.points)}
    orders = [[numbers[at.point] for at in route if at.point in numbers] for route in routes]
    orders = [without_stutters(np.array(order)).tolist() for order in orders if order]
    while len(orders) > len(scenario.robots):
        _join_nearest(orders, travel.positions)
    solution = with_lateness(scenario, patrol_solution(travel, _share_robots(travel, orders)), 0.0)
    plan = Plan(
        "patrol",
        "stopgap",
        solution.value,
        0.0,
        scenario.points,
        solution.missions,
        solution.figures,
        datum=scenario.datum,
    )
    check_plan(scenario, plan)
    return plan


def _join_nearest(orders: list[list[int]], positions: Floats) -> None:
    """Splice together the two loops that come closest."""
    trees = [KDTree(positions[order]) for order in orders]
    gaps = {
        (one, other): trees[other].query(positions[orders[one]])
        for one, other in combinations(range(len(orders)), 2)
    }
    one, other = min(gaps, key=lambda pair: gaps[pair][0].min())
    metres, nearest = gaps[one, other]
    cut = int(metres.argmin())
    other_cut = int(nearest[cut])
    first, second = orders[one], orders.pop(other)
    orders[one] = first[cut:] + first[:cut] + second[other_cut:] + second[:other_cut]


def _share_robots(travel: Travel, orders: list[list[int]]) -> list[Loop]:
    """Give each loop a robot, and each further robot to the loop whose points are latest."""
    motion, points = travel.robots[0].motion, travel.scenario.points
    laps = [Lap(travel.waypoints(order, loop=True), motion) for order in orders]
    limits = {at.name: travel.scenario.limit_of(at) or 1.0 for at in points}

    @cache
    def need(loop: int, robots: int) -> float:
        if not robots:
            return math.inf
        waits = laps[loop].waits(robots) if laps[loop].moves else {}
        return max((wait / limits[name] for name, wait in waits.items()), default=0.0)

    crews: list[list[int]] = [[] for _ in orders]
    for robot in sorted(range(len(travel.robots)), key=lambda at: -travel.robots[at].speed):
        crews[max(range(len(orders)), key=lambda at: need(at, len(crews[at])))].append(robot)
    return [Loop(order, crew) for order, crew in zip(orders, crews, strict=True)]


class _KnownLegs(Legs):
    """Takes each leg from the earlier routes while it is still clear."""

    def __init__(self, site: Site, positions: Floats, routes: list[tuple[Waypoint, ...]]) -> None:
        super().__init__(site, positions)
        self._known: dict[tuple[Position, Position], list[Position]] = {}
        for route in routes:
            corners = [at.position for at in route] * 2
            clear = site.is_clear(corners[:-1], corners[1:]).tolist()
            visits = [index for index, at in enumerate(route) if at.point is not None]
            for start, end in pairwise([*visits, visits[0] + len(route)]):
                if all(clear[start:end]):
                    self._known[corners[start], corners[end]] = corners[start : end + 1]

    def paths(
        self, starts: Sequence[int], ends: Sequence[int], share: float = 0.0
    ) -> list[list[Position] | None]:
        places = [(x, y) for x, y in self.positions.tolist()]
        pairs = list(zip(starts, ends, strict=True))
        known = [self._known.get((places[start], places[end])) for start, end in pairs]
        cut = [pair for pair, path in zip(pairs, known, strict=True) if path is None]
        found = iter(super().paths([at for at, _ in cut], [to for _, to in cut], share))
        return [path or next(found) for path in known]


class _KnownTravel(Travel):
    """Has lengths only from the robots' starts, which is all that fitting them to loops needs."""

    def __init__(self, scenario: Scenario, site: Site, routes: list[tuple[Waypoint, ...]]) -> None:
        super().__init__(scenario, site)
        self.legs = _KnownLegs(site, self.positions, routes)
        self._from_starts = site.distances(self.positions[self.starts], self.positions)

    def find_legs(self, routes: Iterable[Sequence[int]]) -> None:
        """Leave each leg until it is known to be cut."""

    def lengths_between(self, origins: ArrayLike, ends: ArrayLike) -> Floats:
        rows = np.asarray(origins, dtype=np.int64) - self.point_count
        return np.asarray(self._from_starts[rows, np.asarray(ends, dtype=np.int64)])
