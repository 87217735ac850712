"""Which NavigateToPose goal Nav2 should have. There is no ROS in here.

Nav2 plans its own way to a goal, so the goal always lies on the stretch that traffic control has
cleared, and no farther than the next corner. Near a corner it slides round it, and the new goal
pre-empts the old one before Nav2 brakes.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from shapely import LineString, Point

from sweep_coverage.model.geometry import Pose, Position, wrap_angle
from sweep_coverage.ros.drivers.nav2_keeper import SAME_GOAL, Keeper, Navigator

STRAIGHT = 0.05
"""A corner within this many metres of the straight way past it is no corner."""
HAIRPIN = math.radians(135)
"""A turn too sharp to be rounded, as seen from the robot."""
LOOKAHEAD = 2.5
"""Tolerances from a corner at which the goal moves past it. A right angle is then cut by less
than one tolerance, which is the room that traffic control reserves."""


def goal_on(route: Sequence[Position], here: Position, lookahead: float) -> Pose:
    """Return the next corner or, where that is near, the place ``lookahead`` along the route."""
    while len(route) > 1 and _distance_to((here, route[1]), route[0]) < STRAIGHT:
        route = route[1:]
    left, yaw = lookahead, 0.0
    for index, corner in enumerate(route):
        length = math.dist(here, corner)
        onward = math.atan2(corner[1] - here[1], corner[0] - here[0]) if length else yaw
        if index and abs(wrap_angle(onward - yaw)) > HAIRPIN:
            break
        yaw = onward
        if length >= left:
            reach = left if index else length
            return Pose(here[0] + reach * math.cos(yaw), here[1] + reach * math.sin(yaw), yaw)
        here, left = corner, left - length
    return Pose(*here, yaw)


def _distance_to(route: Sequence[Position], place: Position) -> float:
    return float(LineString(route).distance(Point(place)))


class GoalKeeper(Keeper[Pose]):
    """Keeps Nav2 driving along the cleared route, and only there."""

    def __init__(self, navigator: Navigator[Pose], tolerance: float, stall_timeout: float) -> None:
        super().__init__(navigator, stall_timeout)
        self._lookahead = LOOKAHEAD * tolerance

    def follow(
        self, now: float, pose: Pose | None, route: Sequence[Position], speed: float = math.inf
    ) -> None:
        """Steer along the cleared route. With no route or no pose, stand still."""
        if pose is None or not route or self.fault:
            self._rest()
        elif self._may_send(now, pose, speed):
            wanted, lane = goal_on(route, pose.position, self._lookahead), [pose.position, *route]
            if self._goal is None or self._is_outdated(now, self._goal, wanted, lane):
                self._send(now, wanted)

    def turn(self, now: float, pose: Pose, yaw: float) -> None:
        """Turn to a heading where the robot stands."""
        if self.fault:
            self._rest()
        elif self._may_send(now, pose, math.inf) and (self._goal is None or self._goal.yaw != yaw):
            self._send(now, Pose(pose.x, pose.y, yaw))

    def _is_outdated(self, now: float, goal: Pose, wanted: Pose, lane: Sequence[Position]) -> bool:
        shift = math.dist(goal.position, wanted.position)
        if shift <= SAME_GOAL:
            return False
        if _distance_to(lane, goal.position) > self._lookahead / 4:
            return True
        is_last = math.dist(wanted.position, lane[-1]) <= SAME_GOAL
        return self._may_preempt(now) and (is_last or shift > self._lookahead / 4)
