"""A robot's stay at a waypoint: it turns to the heading wanted there, visits, and dwells."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable

from sweep_coverage.fleet.robot.pilot.follower import Follower
from sweep_coverage.model.geometry import wrap_angle
from sweep_coverage.model.motion import Motion
from sweep_coverage.model.plan import Waypoint

AIM = 0.03
"""Radians from its heading at which a robot stops turning."""
YAW_TOLERANCE = 0.3
"""Radians from its heading that will do, for a robot that has come to rest no closer."""
CLOSER = 0.01
"""Radians by which a turn must improve on its best, to be getting anywhere."""
AT_REST, TURN_PATIENCE = 0.7, 15.0
"""Seconds without getting closer after which a turn has ended, and after which it has failed."""
CARRIED_OFF = 0.4
"""Metres beyond its tolerance at which a robot has been taken away in mid-turn."""


class Stay:
    """Works through the waypoints that lie where the robot stands."""

    def __init__(self, follower: Follower, yaw_tolerance: float) -> None:
        self.until = -math.inf
        """When the dwell ends."""
        self.ahead: deque[Waypoint] = deque()
        """Those that are reached and not yet faced."""
        self.visits: tuple[Waypoint, ...] = ()
        self.unfaced: tuple[Waypoint, ...] = ()
        """The points that it gave up turning to. The pilot empties this and ``visits``."""
        self._follower, self._yaw_tolerance = follower, yaw_tolerance
        self._best, self._best_at, self._turned_at = math.inf, 0.0, -math.inf

    def begin(self, waypoints: Iterable[Waypoint]) -> None:
        self.ahead.extend(waypoints)

    def seconds_left(self, now: float, motion: Motion) -> tuple[float, float]:
        """Return how long the robot will stay, and the heading that it will then have."""
        seconds, yaw = max(self.until - now, 0.0), self._follower.pose.yaw
        for waypoint in self.ahead:
            facing = yaw if waypoint.yaw is None else waypoint.yaw
            seconds, yaw = seconds + motion.turn_time(facing - yaw) + waypoint.dwell, facing
        return seconds, yaw

    def turn(self, now: float) -> bool:
        """Set the turn rate for the first waypoint ahead, and return False once that is over."""
        waypoint, follower = self.ahead[0], self._follower
        is_faced = True
        if waypoint.yaw is not None:
            if math.dist(follower.position(), waypoint.position) > follower.leeway + (
                follower.tolerance + CARRIED_OFF
            ):
                self.ahead.clear()
                return False
            error = wrap_angle(waypoint.yaw - follower.pose.yaw)
            is_faced, stuck_for = abs(error) <= self._yaw_tolerance, self._stuck_for(now, error)
            is_aimed = abs(error) + follower.unseen_turn() <= min(AIM, self._yaw_tolerance)
            if not is_aimed and stuck_for < (AT_REST if is_faced else TURN_PATIENCE):
                follower.turn_on_the_spot(error)
                return True
        self.ahead.popleft()
        self._best = math.inf
        if is_faced:
            self.until = max(self.until, now + waypoint.dwell)
        if waypoint.point is not None and is_faced:
            self.visits += (waypoint,)
        elif waypoint.point is not None:
            self.unfaced += (waypoint,)
        return False

    def _stuck_for(self, now: float, error: float) -> float:
        """Time in which the robot was not asked to turn does not count."""
        if abs(error) < self._best - CLOSER or now - self._turned_at > AT_REST:
            self._best, self._best_at = abs(error), now
        self._turned_at = now
        return now - self._best_at
