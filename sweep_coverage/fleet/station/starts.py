"""Where robots stand at first, when the scenario leaves that to the plan."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.model.geometry import Pose, Position
from sweep_coverage.model.motion import SAME_PLACE, Motion
from sweep_coverage.model.plan import Mission, Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.routing.lap import Lap
from sweep_coverage.site.site import Site, site_of

ELBOW_ROOM = 0.5
"""Metres between the edges of robots that are placed."""
MOST_RINGS = 60


def with_planned_fleet(scenario: Scenario, plan: Plan) -> Scenario:
    """Return the scenario with the robots that a plan for the smallest fleet came to."""
    size = int(plan.figures.get("fleet", len(plan.missions)))
    return scenario if scenario.robots else scenario.with_fleet(size)


def starting_poses(scenario: Scenario, plan: Plan) -> dict[str, Pose]:
    """Return each robot's start, or else a free place where its mission begins, or close by."""
    scenario, plan = with_planned_fleet(scenario, plan), plan.sustained or plan
    poses = {robot.name: robot.start for robot in scenario.robots if robot.start is not None}
    missions = {mission.robot: mission for mission in plan.missions}
    apart = 2 * scenario.radius + ELBOW_ROOM if scenario.radius else 0.0
    unplaced = [robot.name for robot in scenario.robots if robot.start is None]
    for name in sorted(unplaced, key=lambda name: name not in missions):
        wanted = _beginning(missions.get(name) or plan.missions[0])
        if apart:
            taken = [pose.position for pose in poses.values()]
            wanted = Pose(*_room_near(site_of(scenario), wanted.position, taken, apart), wanted.yaw)
        poses[name] = wanted
    return poses


def _beginning(mission: Mission) -> Pose:
    here, ahead = mission.waypoints[0].position, mission.waypoints
    if mission.loop:
        lap = Lap(ahead, Motion.of(mission))
        passed = sum(arrival <= mission.phase for arrival in lap.table.arrivals)
        here, ahead = lap.position_at(mission.phase), (*ahead[passed:], *ahead[:passed])
    x, y = next((at.position for at in ahead if math.dist(at.position, here) > SAME_PLACE), here)
    return Pose(*here, math.atan2(y - here[1], x - here[0]))


def _room_near(site: Site, wanted: Position, taken: list[Position], apart: float) -> Position:
    region = site.regions(wanted)[0]
    others = np.array(taken).reshape(-1, 2)
    for ring in _rings(wanted, apart / 2):
        clear = (np.linalg.norm(ring[:, None] - others, axis=2) >= apart).all(axis=1)
        if len(usable := np.flatnonzero(clear & (site.regions(ring) == region))):
            return (float(ring[usable[0], 0]), float(ring[usable[0], 1]))
    raise NoPlanError(f"there is no room to place another robot near {wanted}")


def _rings(centre: Position, step: float) -> Iterator[np.ndarray]:
    for number in range(MOST_RINGS):
        angles = np.linspace(0, math.tau, max(1, 8 * number), endpoint=False)
        yield centre + number * step * np.column_stack([np.cos(angles), np.sin(angles)])
