"""A patrol for a fleet that has grown, on the loops that are being driven."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from sweep_coverage.model.errors import InvalidPlanError
from sweep_coverage.model.motion import Motion, timetable
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.revisits import longest_waits
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.planning.checker import check_plan
from sweep_coverage.planning.patrol.lateness import patrol_value
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.site.floor import share_seen
from sweep_coverage.site.site import site_of

Route = tuple[Waypoint, ...]
MOST_INSERTIONS = 50


def on_same_loops(scenario: Scenario, earlier: Plan) -> Plan | None:
    """Return the earlier loops, in their order, with the new robots shared among them.

    A robot that the earlier plan names stays on its loop, and any other may stand in for one.
    Points that it left out go in where they add least.
    """
    if len(scenario.robots) < len(earlier.missions) or not (routes := _routes(scenario, earlier)):
        return None
    robots = {robot.name: robot for robot in scenario.robots}
    named = {mission.robot for mission in earlier.missions}
    newcomers = [robot for robot in scenario.robots if robot.name not in named]
    crews: dict[Route, list[Mission]] = {}
    for mission in earlier.missions:
        name = mission.robot if mission.robot in robots else newcomers.pop().name
        moved = replace(mission, robot=name, waypoints=routes[mission.waypoints], approach=())
        crews.setdefault(mission.waypoints, []).append(moved)
    for robot in newcomers:
        _add_to_neediest(scenario, list(crews.values()), robot)
    missions = [mission for crew in crews.values() for mission in _evenly_spaced(crew)]
    waits = longest_waits(missions)
    figures = {"longest_wait": max(waits.values())} if scenario.has_own_limits else {}
    if scenario.area is not None:
        figures["share_seen"] = share_seen(scenario, missions)
    plan = replace(
        earlier,
        value=patrol_value(scenario, waits),
        bound=0.0,
        points=scenario.points,
        missions=tuple(missions),
        figures=figures,
        warnings=(),
    )
    try:
        check_plan(scenario, plan)
    except InvalidPlanError:
        return None
    return plan


def _routes(scenario: Scenario, earlier: Plan) -> dict[Route, Route] | None:
    """Return each earlier loop with its legs found afresh, and the points that it is to gain."""
    numbers = {point.name: number for number, point in enumerate(scenario.points)}
    missing = [numbers[at.name] for at in set(scenario.points) - set(earlier.points)]
    is_whole = earlier.missions and set(earlier.points) <= set(scenario.points)
    if not is_whole or len(missing) > MOST_INSERTIONS:
        return None
    if scenario.has_views:
        # Such loops see what they do by their exact shape.
        return None if missing else {at.waypoints: at.waypoints for at in earlier.missions}
    travel = Travel(scenario, site_of(scenario), replanning=True)
    orders = {
        mission.waypoints: [numbers[at.point] for at in mission.waypoints if at.point is not None]
        for mission in earlier.missions
    }
    legs = {
        (numbers[start], numbers[end]): metres
        for route in (orders if missing else ())
        for start, end, metres in _legs(route)
    }
    for place in sorted(missing):
        metres = travel.site.distances(travel.positions[place], travel.positions)[0]
        _, order, index = min(
            (metres[at] + metres[to] - legs[at, to], order, index)
            for order in orders.values()
            for index, (at, to) in enumerate(pairwise([*order, order[0]]))
        )
        at, to = order[index], order[(index + 1) % len(order)]
        legs[at, place], legs[place, to] = metres[at], metres[to]
        order.insert(index + 1, place)
    if any(len(set(travel.regions[order].tolist())) > 1 for order in orders.values()):
        return None
    return {route: tuple(travel.waypoints(order, loop=True)) for route, order in orders.items()}


def _legs(route: Route) -> Iterator[tuple[str, str, float]]:
    """Yield the points at the ends of each leg of a loop, and its length."""
    visits = [(index, at.point) for index, at in enumerate(route * 2) if at.point is not None]
    corners = [at.position for at in route * 2]
    for (first, start), (last, end) in pairwise(visits[: len(visits) // 2 + 1]):
        yield start, end, sum(map(math.dist, corners[first:last], corners[first + 1 : last + 1]))


def _add_to_neediest(scenario: Scenario, crews: list[list[Mission]], robot: Robot) -> None:
    """Where points come up several times a lap, one more robot can be worse than none."""
    for crew in sorted(
        crews, key=lambda crew: -patrol_value(scenario, longest_waits(_evenly_spaced(crew)))
    ):
        grown = [*crew, replace(crew[0], robot=robot.name)]
        before, after = (longest_waits(_evenly_spaced(each)) for each in (crew, grown))
        helps = after != before and all(after[name] <= wait for name, wait in before.items())
        if helps and robot.speed >= crew[0].speed:
            crew.append(grown[-1])
            return


def _evenly_spaced(crew: list[Mission]) -> list[Mission]:
    first = crew[0]
    motion = Motion.of(first)
    headway = timetable(first.waypoints, motion, loop=True).duration / len(crew)
    return [replace(first, robot=at.robot, phase=rank * headway) for rank, at in enumerate(crew)]
