"""What the planner tells a robot that docks by itself."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from sweep_coverage.fleet.messages import Answer, Purpose, staging_place
from sweep_coverage.fleet.station.roster import Member
from sweep_coverage.model.geometry import Pose, Position
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.model.scenario import Charger, Scenario

ON_CHARGER = 0.25
"""Metres from a charger within which a place is on it."""


def trip_to_dock(
    scenario: Scenario, member: Member, purpose: Purpose, mission: Mission | None
) -> tuple[Mission | None, Charger | None]:
    """Return an errand that ends on a charger as the robot must drive it, and what to dock at.

    A robot that docks is sent to the staging place. Any other turns to the charger's yaw on it.
    """
    if mission is None or purpose == "work":
        return mission, None
    charger = _charger_at(scenario, mission.waypoints[-1].position)
    if charger is None:
        return mission, None
    staging, end = _staging(member), replace(mission.waypoints[-1], yaw=charger.yaw)
    if staging is not None and charger.yaw is not None:
        place = staging_place(Pose(charger.x, charger.y, charger.yaw), staging)
        end = Waypoint(*place, yaw=charger.yaw)
    mission = replace(mission, waypoints=(*mission.waypoints[:-1], end))
    return mission, None if staging is None else charger


def with_dock(
    answer: Answer, scenario: Scenario, member: Member, fleet: Iterable[Member]
) -> Answer:
    """Tell a robot which charger it is on. Its own pose may be quiet there."""
    pose = member.pose or member.robot.start
    if _staging(member) is not None and pose and (charger := _charger_at(scenario, pose.position)):
        answer.at_charger = charger
        answer.must_vacate = any(
            other is not member and _is_bound_for(other, charger) for other in fleet
        )
    return answer


def _is_bound_for(member: Member, charger: Charger) -> bool:
    assignment = member.assignment
    if assignment is None or assignment.mission is None or assignment.purpose == "work":
        return False
    goal = assignment.dock or assignment.mission.waypoints[-1]
    return math.dist((goal.x, goal.y), (charger.x, charger.y)) <= ON_CHARGER


def _staging(member: Member) -> float | None:
    return member.status.limits.staging if member.status else None


def _charger_at(scenario: Scenario, place: Position) -> Charger | None:
    def distance(charger: Charger) -> float:
        return math.dist((charger.x, charger.y), place)

    nearest = min(scenario.chargers, key=distance, default=None)
    return nearest if nearest is not None and distance(nearest) <= ON_CHARGER else None
