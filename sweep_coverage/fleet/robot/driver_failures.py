"""Telling a stall from an obstacle, where another driver steers and only says that it failed."""

from __future__ import annotations

import math

from sweep_coverage.fleet.robot.headway import HEADWAY, LONGEST_REST
from sweep_coverage.model.geometry import Pose


class DriverFailures:
    """The first failure in a place is put down to an obstacle, and the robot gets another way.

    If that fails there too, the robot is stalled. It cannot be tested with a turn, so after a rest
    it simply asks for work again.
    """

    def __init__(self) -> None:
        self._gave_up_at: Pose | None = None
        self._stalled_until = -math.inf

    def is_stalled(self, time: float, pose: Pose, *, is_failing: bool, has_given_up: bool) -> bool:
        """``has_given_up`` says that the pilot is waiting for another way."""
        if has_given_up:
            self._gave_up_at = pose
        place = self._gave_up_at
        if place is not None and math.dist(place.position, pose.position) > 2 * HEADWAY:
            self._gave_up_at, self._stalled_until = None, -math.inf
        elif place is not None and is_failing and not has_given_up:
            self._stalled_until = time + LONGEST_REST
        return time < self._stalled_until
