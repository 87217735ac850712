"""The checks that an agent makes before it follows a mission."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import shapely

from sweep_coverage.fleet.messages import FARTHEST, MOTION_LIMITS, Assignment, Limits
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Polygon, Position
from sweep_coverage.model.plan import Mission

MOST_WAYPOINTS = 200_000
LONGEST_TIME = 1e12


class AllowedArea:
    """Where a robot may drive, whatever the planner says."""

    def __init__(self, corners: Polygon) -> None:
        finite = all(math.isfinite(x + y) for x, y in corners)
        if len(corners) < 3 or not finite or not shapely.Polygon(corners).is_valid:
            raise InputError(
                "the allowed area must be a polygon of three or more corners that does not cross"
                f" itself, not {[list(corner) for corner in corners]}"
            )
        self._shape = shapely.Polygon(corners).buffer(1e-6)
        shapely.prepare(self._shape)

    def holds(self, way: Sequence[Position]) -> bool:
        """Say whether the straight runs between positions stay inside."""
        if len(set(way)) < 2:
            return not way or bool(shapely.contains_xy(self._shape, *way[0]))
        return bool(self._shape.covers(shapely.LineString(way)))


def cause_to_refuse(assignment: Assignment, limits: Limits, area: AllowedArea | None) -> str | None:
    """Return in words why a robot must not follow an assignment, or None if it may."""
    body, mission = assignment.body, assignment.mission
    for named in (body.name, mission.robot if mission else body.name):
        if named != assignment.robot:
            return f"it is meant for {named[:80]!r}"
    for holder in (body, mission or body):
        for name in MOTION_LIMITS:
            value = getattr(holder, name)
            if value is not None and not 1e-6 <= value <= 1e6:
                return f"its {name} is {value:g}, which is no usable limit"
    if not 0 <= body.radius <= 1e3:
        return f"its radius is {body.radius:g} m"
    if mission is None:
        return None
    top_speed = min(body.speed, limits.speed or math.inf)
    if mission.speed > top_speed * (1 + 1e-9):
        return f"it is too fast, at {mission.speed:g} m/s for a robot that does {top_speed:g} m/s"
    if limits.radius is not None and limits.radius > body.radius + 1e-9:
        return (
            f"it allows for a radius of {body.radius:g} m, and the robot's is {limits.radius:g} m"
        )
    dock = assignment.dock
    if area and dock and not area.holds([(dock.x, dock.y)]):
        return f"the charger {dock.name[:80]} is outside the allowed area"
    return _malformed(mission) or (_strays(mission, area) if area else None)


def _malformed(mission: Mission) -> str | None:
    waypoints = (*mission.approach, *mission.waypoints)
    if not mission.waypoints:
        return "it has no waypoints"
    if len(waypoints) > MOST_WAYPOINTS:
        return f"it is too large, at {len(waypoints):,} waypoints against {MOST_WAYPOINTS:,}"
    for at in waypoints:
        if not (abs(at.x) <= FARTHEST and abs(at.y) <= FARTHEST):
            return f"it has a waypoint at ({at.x:g}, {at.y:g})"
        if at.yaw is not None and not math.isfinite(at.yaw):
            return f"it has a waypoint with a yaw of {at.yaw:g}"
    shifts = (time for shift in mission.awake for time in shift)
    for time in (mission.phase, mission.depart, *shifts, *(at.dwell for at in waypoints)):
        if not 0 <= time <= LONGEST_TIME:
            return f"it has a time of {time:g} s"
    for start, end in mission.awake:
        if end < start:
            return f"it has a shift from {start:g} s back to {end:g} s"
    return None


def _strays(mission: Mission, area: AllowedArea) -> str | None:
    closing = mission.waypoints[:1] if mission.loop else ()
    for route in (mission.approach, (*mission.waypoints, *closing)):
        way = [at.position for at in route]
        if not area.holds(way):
            x, y = next(leg for leg in pairwise([way[0], *way]) if not area.holds(leg))[1]
            return f"it leaves the allowed area on the way to ({x:.2f}, {y:.2f})"
    return None
