"""Which goal Nav2 should have, and what to do when it fails. There is no ROS in here.

Nav2 plans its own way to a goal, so the goal always lies on the stretch that traffic control has
cleared, and no farther than the next corner. Near a corner it slides round it, and the new goal
pre-empts the old one before Nav2 brakes.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Protocol

from shapely import LineString, Point

from sweep_coverage.model.geometry import Pose, Position, wrap_angle

RETRY_DELAYS = (0.5, 1.0, 2.0, 4.0)
"""Seconds before the next goal, by the number of failures in a row."""
ANSWER_TIMEOUT = 5.0
SHORTEST_GOAL_INTERVAL = 0.3
HEADWAY = 0.1
"""Metres that a robot must move within the stall timeout."""
SAME_GOAL = 0.02
STRAIGHT = 0.05
"""A corner within this many metres of the straight way past it is no corner."""
HAIRPIN = math.radians(135)
"""A turn too sharp to be rounded, as seen from the robot."""
LOOKAHEAD = 2.5
"""Tolerances from a corner at which the goal moves past it. A right angle is then cut by less
than one tolerance, which is the room that traffic control reserves."""


class Navigator(Protocol):
    """A NavigateToPose client. It reports back through the ``GoalKeeper``, by ticket."""

    def is_ready(self) -> bool: ...

    def send(self, ticket: int, goal: Pose) -> None: ...

    def cancel(self) -> None: ...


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


class GoalKeeper:
    """Keeps Nav2 driving along the cleared route, and only there."""

    def __init__(self, navigator: Navigator, tolerance: float, stall_timeout: float) -> None:
        self._navigator = navigator
        self._lookahead = LOOKAHEAD * tolerance
        self._stall_timeout = stall_timeout
        self._ticket = 0
        self._goal: Pose | None = None
        self._accepted = False
        self._sent_at = self._retry_at = -math.inf
        self._failures = 0
        self._last_headway: tuple[float, Position] = (0.0, (math.inf, math.inf))
        self.problem = ""
        """Why the robot makes no headway, or nothing."""

    @property
    def fault(self) -> str:
        """Why no goal can be sent, or nothing."""
        return "" if self._navigator.is_ready() else "Nav2's action server is not up"

    def follow(self, now: float, pose: Pose | None, route: Sequence[Position]) -> None:
        """Steer along the cleared route. With no route or no pose, stand still."""
        if pose is None or not route or self.fault:
            self.halt()
            self._failures, self.problem = 0, ""
            return
        if math.dist(pose.position, self._last_headway[1]) > HEADWAY:
            self._last_headway = (now, pose.position)
            if self._goal and self._accepted:
                self._failures, self.problem = 0, ""
        lane = [pose.position, *route]
        if self._goal:
            self._watch(now)
        if now < self._retry_at:
            return
        wanted = goal_on(route, pose.position, self._lookahead)
        if self._goal is None:
            self._last_headway = (now, pose.position)
        if self._goal is None or self._is_outdated(now, self._goal, wanted, lane):
            if not self._failures:
                self.problem = ""
            self._ticket += 1
            self._goal, self._sent_at, self._accepted = wanted, now, False
            self._navigator.send(self._ticket, wanted)

    def halt(self) -> None:
        if self._goal:
            self._goal = None
            self._navigator.cancel()

    def answered(self, now: float, ticket: int, accepted: bool) -> None:
        if ticket == self._ticket and self._goal:
            self._accepted = accepted
            if not accepted:
                self._fail(now, "Nav2 rejected the goal")

    def ended(self, now: float, ticket: int, outcome: str) -> None:
        """Take a goal's end. That of a pre-empted goal, which Nav2 calls aborted, is no failure."""
        if ticket != self._ticket or self._goal is None:
            return
        if outcome != "succeeded":
            self._fail(now, f"Nav2 {outcome} the goal")
            return
        # Only the pose decides whether the robot has arrived. If it has not, the goal is resent.
        self._goal, self._retry_at = None, now + RETRY_DELAYS[min(self._failures, 1)]
        self._failures += 1
        if self._failures > len(RETRY_DELAYS):
            self.problem = "Nav2 reports success short of the goal; raise the tolerance"

    def _watch(self, now: float) -> None:
        if not self._accepted and now - self._sent_at > ANSWER_TIMEOUT:
            self._fail(now, "Nav2 does not answer")
        elif now - self._last_headway[0] > self._stall_timeout:
            self._fail(now, f"Nav2 has made no headway for {self._stall_timeout:g} s")

    def _is_outdated(self, now: float, goal: Pose, wanted: Pose, lane: Sequence[Position]) -> bool:
        shift = math.dist(goal.position, wanted.position)
        if shift <= SAME_GOAL:
            return False
        if _distance_to(lane, goal.position) > self._lookahead / 4:
            return True
        is_last = math.dist(wanted.position, lane[-1]) <= SAME_GOAL
        is_due = self._accepted and now - self._sent_at >= SHORTEST_GOAL_INTERVAL
        return is_due and (is_last or shift > self._lookahead / 4)

    def _fail(self, now: float, problem: str) -> None:
        self.halt()
        self._retry_at = now + RETRY_DELAYS[min(self._failures, len(RETRY_DELAYS) - 1)]
        self._failures += 1
        self.problem = problem
