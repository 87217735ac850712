"""Noticing that a robot does not move when it is told to, and trying whether it can again."""

from __future__ import annotations

import math

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.motion import Motion

PATIENCE = 4.0
"""Seconds of driving without headway that are allowed, beyond those that the headway takes."""
HEADWAY = 0.12
"""Metres, beyond pose noise, that count as having moved."""
LONGEST_STEP = 0.5
TURNED = 0.5
MOST_TURNING = 3 * math.pi
"""Radians of turning in one place that count as headway. Any more is going round in circles."""
TRIAL_TURN_RATE = 0.4
TRIAL_SECONDS = 1.0
TRIAL_TURNED = 0.2
FIRST_REST, LONGEST_REST = 5.0, 15.0
"""Seconds between two tries, which lengthen."""


class Headway:
    """A stalled robot is tried with a slight turn on the spot, which needs no more room."""

    def __init__(self) -> None:
        self.is_stalled = False
        self._anchor: Pose | None = None
        self._yaw = self._turning = self._driven = 0.0
        self._at_full_speed = 0.0
        """The seconds that its driving since the anchor would have taken with no pacing."""
        self._trial_at = self._rest = 0.0
        self._trial_yaw: float | None = None
        self._trial_side = 1.0

    def restart(self) -> None:
        """Count afresh, because the robot has reached a goal or cannot be judged."""
        self._anchor = None

    def watch(
        self, time: float, dt: float, pose: Pose, motion: Motion, pace: float, noise: float
    ) -> None:
        """Account for ``dt`` seconds in which the robot was told to drive."""
        anchor = self._anchor
        reach = HEADWAY + 4 * noise
        if anchor is None or math.hypot(pose.x - anchor.x, pose.y - anchor.y) > reach:
            self._anchor, self._yaw, self._turning, self._driven = pose, pose.yaw, 0.0, 0.0
            self._at_full_speed = 0.0
            return
        dt = min(dt, LONGEST_STEP)
        self._at_full_speed += dt * pace
        if self._at_full_speed > motion.drive_time(reach):
            self._driven += dt
        turn = abs(math.remainder(pose.yaw - self._yaw, math.tau))
        if turn > TURNED and self._turning < MOST_TURNING:
            self._yaw, self._turning = pose.yaw, self._turning + turn
            self._driven = self._at_full_speed = 0.0
        elif self._driven > PATIENCE and self._driven > PATIENCE + motion.turn_time(TURNED):
            self.is_stalled, self._trial_yaw = True, None
            self._trial_at, self._rest = time + FIRST_REST, FIRST_REST

    def try_again(self, time: float, pose: Pose | None, motion: Motion) -> float:
        """Return the turn rate for a stalled robot. Give no pose while it must stand still."""
        if pose is None:
            self._trial_at, self._trial_yaw = max(self._trial_at, time + 1.0), None
        if pose is None or time < self._trial_at:
            return 0.0
        if self._trial_yaw is None:
            self._trial_yaw = pose.yaw
        rate = min(TRIAL_TURN_RATE, motion.turn_rate or math.inf)
        lasts = TRIAL_SECONDS * TRIAL_TURN_RATE / rate
        if time < self._trial_at + lasts:
            return self._trial_side * rate
        if time >= self._trial_at + lasts + TRIAL_SECONDS / 2:
            turned = self._trial_side * math.remainder(pose.yaw - self._trial_yaw, math.tau)
            self.is_stalled, self._anchor = turned < TRIAL_TURNED, None
            self._rest = min(1.5 * self._rest, LONGEST_REST)
            self._trial_at, self._trial_yaw = time + self._rest, None
            self._trial_side = -self._trial_side
        return 0.0
