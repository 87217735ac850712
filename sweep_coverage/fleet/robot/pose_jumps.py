"""Distrust of a pose that moves further than the robot can have."""

from __future__ import annotations

import math

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.motion import Motion

JUMP = 0.3
"""Metres, beyond driving and pose noise, that no small correction of the pose explains."""
TURN = 0.6
"""The same in radians."""
DOUBT_SECONDS = 5.0
"""How long a pose that has jumped must last to be taken for a true correction."""
LONGEST_REPEAT = 1.0
"""Seconds of driving that one reading may catch up on, after others that did not change."""
WARM_UP = 10
"""Readings before the noise is known well enough to tell a jump."""


class PoseJumps:
    """A pose that jumps is doubted until it comes back, or has lasted."""

    def __init__(self) -> None:
        self.doubted: Pose | None = None
        self.distance = 0.0
        """Metres by which it jumped."""
        self.motion = Motion(1.0)
        self._trusted: Pose | None = None
        self._changed_at = self._read_at = self._doubted_at = 0.0
        self._readings = 0

    def believes(self, time: float, pose: Pose, noise: float, is_refuted: bool) -> bool:
        """Take a reading. ``is_refuted`` is the planner's word on the last one that was doubted."""
        last, motion = self._trusted, self.motion
        self._readings += 1
        if last is None or self._readings <= WARM_UP:
            self._trusted, self._changed_at, self._read_at = pose, time, time
            return True
        metres = math.hypot(pose.x - last.x, pose.y - last.y)
        turn = abs(math.remainder(pose.yaw - last.yaw, math.tau))
        if self.doubted is None and metres < JUMP and turn < TURN:
            is_believed = True
        else:
            # A robot that doubts its pose brakes, so it has not gone on at speed.
            seconds = max(time - self._read_at, min(time - self._changed_at, LONGEST_REPEAT))
            if self.doubted is not None:
                seconds = 0.5 + motion.speed / (motion.acceleration or math.inf) / 2
            is_believed = metres <= JUMP + 6 * noise + motion.speed * seconds and (
                turn <= TURN + (motion.turn_rate or math.inf) * max(seconds, 0.01)
            )
            if self.doubted is None:
                self._doubted_at, self.distance = time, metres
            elif _has_stayed(self.doubted, pose, noise):
                is_believed = time >= self._doubted_at + DOUBT_SECONDS and not is_refuted
            elif not is_believed:
                self._doubted_at = time
        if not is_believed:
            self.doubted = pose
            return False
        if metres or turn:
            self._changed_at = time
        self._trusted, self._read_at, self.doubted = pose, time, None
        return True


def _has_stayed(before: Pose, pose: Pose, noise: float) -> bool:
    turn = abs(math.remainder(pose.yaw - before.yaw, math.tau))
    return math.dist(before.position, pose.position) < JUMP / 2 + 6 * noise and turn < TURN
