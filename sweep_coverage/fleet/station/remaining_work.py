"""Between a run in progress and a new plan: what robots have left, and what is in use."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from sweep_coverage.fleet.messages import within_limits
from sweep_coverage.fleet.station.ledger.ledger import Ledger
from sweep_coverage.fleet.station.replan import RECOVERY_SECONDS
from sweep_coverage.fleet.station.roster import Member
from sweep_coverage.fleet.tasks import fleet_task
from sweep_coverage.model.geometry import Polygon, Pose
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.model.task import TASKS

NEAR_POST = 0.15
"""A robot this many metres from its post is planned for as if on it, so that it may stay."""


def robots_for(
    scenario: Scenario, members: Mapping[str, Member], ledger: Ledger, time: float
) -> list[Robot]:
    """Return the robots that could work on the scenario in force, or on a changed one."""
    if scenario is ledger.scenario:
        wanted = {name: member.robot for name, member in members.items() if member.can_work}
    else:
        guests = {name: one.robot for name, one in members.items() if one.is_guest}
        wanted = {
            name: as_it_allows(robot, members.get(name))
            for name, robot in (guests | {one.name: one for one in scenario.robots}).items()
            if name not in members or _could_work(members[name])
        }
    return [
        _as_it_stands(members[name], robot, ledger, time) if name in members else robot
        for name, robot in wanted.items()
    ]


def as_it_allows(robot: Robot, member: Member | None) -> Robot:
    """Return a robot within the limits that its agent has stated."""
    return within_limits(robot, member.status.limits) if member and member.status else robot


def _could_work(member: Member) -> bool:
    """A changed scenario gives another chance to a robot that refused, or was taken out."""
    is_away = member.silent or member.recalled or member.is_disabled or member.is_held
    return not is_away and member.probation_until is None


def _as_it_stands(member: Member, robot: Robot, ledger: Ledger, time: float) -> Robot:
    """Return ``robot`` at the member's place, with the travel and energy that it has left."""
    start = member.pose or member.robot.start
    mission = member.assignment.mission if member.assignment else None
    if start is not None and ledger.cover is not None:
        post = mission.waypoints[-1].position if mission else ledger.robots[robot.name].sensing_from
        home = member.robot.start.position if member.robot.start else None
        for place in filter(None, (post, home)):
            if math.dist(place, start.position) <= NEAR_POST:
                start = Pose(*place, start.yaw)
                break
    robot = replace(robot, start=start)
    if robot.max_travel is not None:
        driven = member.travelled - member.earlier_travel
        robot = replace(robot, max_travel=max(0.0, robot.max_travel - driven))
    if robot.energy is not None:
        record = ledger.robots[robot.name]
        lead_time = fleet_task(ledger.scenario.task).lead_time
        until_then = 0.0 if record.awake_since is None else RECOVERY_SECONDS + lead_time
        robot = replace(robot, energy=max(0.0, robot.energy - record.awake_time(time) - until_then))
    return robot


def docks_in_use(scenario: Scenario, members: Iterable[Member]) -> list[Polygon]:
    """Return a zone round each charger that a robot is bound for, to keep posts off it."""
    if not TASKS[scenario.task].holds_posts or not scenario.radius:
        return []
    chargers = (one.charger for one in members if one.charger and one.purpose == "charge")
    half = scenario.clearance + NEAR_POST
    return [
        ((x - half, y - half), (x + half, y - half), (x + half, y + half), (x - half, y + half))
        for x, y in ((charger.x, charger.y) for charger in chargers)
    ]
