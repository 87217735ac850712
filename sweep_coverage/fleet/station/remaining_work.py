"""Between a run in progress and a new plan: what robots have left, and what they are sent."""

from __future__ import annotations

import math
from collections.abc import Iterable, Set
from dataclasses import replace

from sweep_coverage.fleet.station.ledger.ledger import POST_TOLERANCE, Ledger
from sweep_coverage.fleet.station.replan import RECOVERY_SECONDS
from sweep_coverage.fleet.station.roster import Member
from sweep_coverage.model.geometry import Polygon, Pose, Position
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.site.site import site_of

HAND_OVER_SECONDS = 0.5
"""From when every robot has a new schedule until it begins."""


def robot_as_it_stands(member: Member, robot: Robot, ledger: Ledger, time: float) -> Robot:
    """Return ``robot`` at the member's place, with the travel and energy that it has left."""
    start = member.pose or member.robot.start
    mission = member.assignment.mission if member.assignment else None
    if start is not None and ledger.watch is not None:
        post = mission.waypoints[-1].position if mission else ledger.robots[robot.name].sensing_from
        home = member.robot.start.position if member.robot.start else None
        for place in filter(None, (post, home)):
            if math.dist(place, start.position) <= POST_TOLERANCE:
                start = Pose(*place, start.yaw)
                break
    robot = replace(robot, start=start)
    if robot.max_travel is not None:
        robot = replace(robot, max_travel=max(0.0, robot.max_travel - member.travelled))
    if robot.energy is not None:
        record = ledger.robots[robot.name]
        until_then = 0.0 if record.awake_since is None else RECOVERY_SECONDS + HAND_OVER_SECONDS
        robot = replace(robot, energy=max(0.0, robot.energy - record.awake_time(time) - until_then))
    return robot


def docks_in_use(scenario: Scenario, members: Iterable[Member]) -> list[Polygon]:
    """Return a zone round each charger that a robot is bound for, to keep posts off it."""
    if scenario.task not in ("place", "guard") or not scenario.radius:
        return []
    trips = (
        one.assignment.mission for one in members if one.assignment and one.purpose == "charge"
    )
    half = scenario.clearance + POST_TOLERANCE
    return [
        ((x - half, y - half), (x + half, y - half), (x + half, y + half), (x - half, y + half))
        for x, y in (mission.waypoints[-1].position for mission in trips if mission)
    ]


def trip(robot: Robot, goal: Position) -> Mission:
    """Return a mission to one place. Traffic control finds the way."""
    return Mission(robot.name, robot.speed, (Waypoint(*goal),))


def mission_under_way(
    mission: Mission | None, robot: Robot, scenario: Scenario, visited: Set[str]
) -> Mission | None:
    """Fit a new mission to a robot that has moved on, and visited more, while it was planned.

    A sweep that returns goes back to the robot's own start, not to where it was re-planned.
    """
    if scenario.task != "sweep":
        if mission is None:
            return None
        route = mission.waypoints if mission.loop else mission.waypoints[-1:]
        return replace(mission, approach=mission.approach[-1:], waypoints=route)
    waypoints = mission.waypoints if mission else ()
    due = [at for at, stop in enumerate(waypoints) if stop.point and stop.point not in visited]
    route = tuple(
        Waypoint(stop.x, stop.y) if stop.point in visited else stop
        for stop in (waypoints[due[0] : due[-1] + 1] if due else ())
    )
    if scenario.return_to_start and robot.start is not None:
        home = robot.start.position
        way = site_of(scenario).path(route[-1].position, home) if route else None
        route = (*route, *(Waypoint(x, y) for x, y in (way[1:] if way else [home])))
    if not route:
        return None
    return replace(mission or trip(robot, route[0].position), approach=(), waypoints=route)
