"""Turn finished routes into missions, as the planners of plain points do with theirs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.motion import SAME_PLACE, stop_indices
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.model.revisits import longest_waits
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.planning.patrol.lateness import LATE, patrol_value
from sweep_coverage.planning.problem import Solution
from sweep_coverage.planning.routing.assignment import nearest_robots
from sweep_coverage.planning.routing.missions import Loop, approach, patrol_solution, sweep_time
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.planning.viewing.course import Course, has_fixed_starts
from sweep_coverage.planning.viewing.visits import Route
from sweep_coverage.site.site import Site


def solution_of(
    scenario: Scenario,
    site: Site,
    courses: Sequence[Course],
    routes: Sequence[Route],
    *,
    reassign: bool = True,
) -> Solution:
    """Return the missions and their exact value. ``reassign`` lets like robots swap routes."""
    if not scenario.robots:
        scenario = scenario.with_fleet(sum(len(course.robots) for course in courses))
        fleet = iter(scenario.robots)
        courses = [replace(at, robots=tuple(next(fleet) for _ in at.robots)) for at in courses]
    numbers = {robot.name: number for number, robot in enumerate(scenario.robots)}
    is_patrol = TASKS[scenario.task].revisits
    # In a sweep of a floor, a robot with no visit may still be needed for what it sees.
    busy = [
        ([numbers[robot.name] for robot in course.robots], route)
        for course, route in zip(courses, routes, strict=True)
        if any(at.point for at in route) or (route and scenario.area and not is_patrol)
    ]
    travel = _FinishedTravel(scenario, site, [route for _, route in busy])
    teams = [team for team, _ in busy]
    if not is_patrol:
        return _sweep(travel, [team[0] for team in teams], reassign)
    loops = [Loop(order, team) for order, team in zip(travel.orders, teams, strict=True)]
    solution = patrol_solution(travel, loops, reassign=reassign)
    return replace(solution, value=patrol_value(scenario, longest_waits(solution.missions)))


def solution_rank(scenario: Scenario, solution: Solution, weight: float = 1.0) -> tuple[float, ...]:
    """Return a key that sorts the best first. A sized fleet must meet its limits, and be small."""
    if scenario.robots:
        return (solution.value * weight,)
    return is_late(scenario, solution), len(solution.missions), solution.value * weight


def is_late(scenario: Scenario, solution: Solution) -> bool:
    """Return whether some point of a patrol waits past its limit."""
    limit = 1.0 if scenario.has_own_limits else scenario.max_period
    return scenario.has_limits and solution.value > (limit or 0.0) * LATE


def _sweep(travel: _FinishedTravel, robots: list[int], reassign: bool) -> Solution:
    scenario, missions, delay = travel.scenario, {}, 0.0
    is_fixed = has_fixed_starts(scenario)
    if reassign and not is_fixed:
        slots = [(robot, order[:1]) for robot, order in zip(robots, travel.orders, strict=True)]
        robots = nearest_robots(travel, slots)
    for number, route in zip(robots, travel.routes, strict=True):
        robot = travel.robots[number]
        if scenario.return_to_start and not is_fixed:
            route = _opened(route)
        delay = max(delay, sweep_time(travel, number, route))
        missions[number] = Mission(
            robot.name,
            robot.speed,
            route,
            approach=() if is_fixed else approach(travel, number, route[0].position),
            turn_rate=robot.turn_rate,
            acceleration=robot.acceleration,
        )
    return Solution(tuple(missions[number] for number in sorted(missions)), delay)


def _opened(ring: Route) -> Route:
    """Begin and end a ring at its sharpest corner, where the turn is then saved."""
    stops = stop_indices(ring, loop=True)
    places = np.array([complex(*ring[at].position) for at in stops])
    moved = np.flatnonzero(np.abs(places - np.roll(places, 1)) > SAME_PLACE)
    if not len(moved):
        return ring
    arriving = places[moved] - places[moved - 1]
    first = stops[moved[np.abs(np.angle(np.roll(arriving, -1) / arriving)).argmax()]]
    return (*ring[first:], *ring[:first], Waypoint(*ring[first].position))


class _FinishedTravel(Travel):
    """Its points are the visits, each in its own place. It has lengths only from the starts."""

    def __init__(self, scenario: Scenario, site: Site, routes: Sequence[Route]) -> None:
        points, visits = {point.name: point for point in scenario.points}, list[Point]()
        self.routes, self.orders = routes, list[list[int]]()
        for route in routes:
            first = len(visits)
            visits += [replace(points[at.point], x=at.x, y=at.y) for at in route if at.point]
            visits += [Point("", *route[0].position)] * (len(visits) == first)
            self.orders.append(list(range(first, len(visits))))
        self._route_of = {order[0]: at for order, at in zip(self.orders, routes, strict=True)}
        super().__init__(replace(scenario, points=tuple(visits)), site)

    def find_legs(self, routes: Iterable[Sequence[int]]) -> None:
        """They are all known."""

    def waypoints(
        self, places: Sequence[int], *, loop: bool = False, share: float = 1.0
    ) -> list[Waypoint]:
        return list(self._route_of[places[0]])

    def lengths_between(self, origins: ArrayLike, ends: ArrayLike) -> Floats:
        if self.is_open:
            return super().lengths_between(origins, ends)
        rows = np.asarray(origins, dtype=np.int64) - self.point_count
        return np.asarray(self._from_starts[rows, np.asarray(ends, dtype=np.int64)])

    @cached_property
    def _from_starts(self) -> Floats:
        return self.site.distances(*np.split(self.positions, [self.point_count])[::-1])
