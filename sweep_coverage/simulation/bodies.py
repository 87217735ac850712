"""The true motion of a simulated differential-drive robot, and the pose that it reports."""

from __future__ import annotations

import math
import random

from sweep_coverage.model.geometry import Pose, Position
from sweep_coverage.model.scenario import Robot

YAW_NOISE_PER_METRE = 0.5
"""Radians of heading noise for each metre of position noise."""
LAST_STRETCH = 0.02
"""Metres from its post within which an ideal point that stops is on it."""


class Body:
    """A robot that obeys velocity commands as far as its limits allow.

    With no turn limit it makes each step's whole turn first, as the papers' ideal point does.
    """

    def __init__(self, robot: Robot, pose: Pose, noise: float = 0.0, seed: int = 0) -> None:
        self.robot = robot
        self.pose = pose
        self.linear = 0.0
        self.angular = 0.0
        self.travelled = 0.0
        self.post: Position | None = None
        """Set for an ideal point only, which stops more exactly than any controller could."""
        self.error = (0.0, 0.0, 0.0)
        """What drift and jumps add to the x, y and yaw that it reports."""
        self._noise = noise
        self._random = random.Random(f"{seed} {robot.name}")

    def step(self, linear: float, angular: float, dt: float) -> None:
        """Move for ``dt`` seconds. A command that is not finite counts as a stop."""
        robot = self.robot
        if not math.isfinite(linear + angular):
            linear = angular = 0.0
        linear = _within(linear, robot.speed)
        if robot.acceleration is not None:
            linear = self.linear + _within(linear - self.linear, robot.acceleration * dt)
        if robot.turn_rate is not None:
            angular = _within(angular, robot.turn_rate)
        self.linear, self.angular = linear, angular
        if not (linear or angular):
            if self.post is not None and math.dist(self.post, self.pose.position) <= LAST_STRETCH:
                self.pose = Pose(*self.post, self.pose.yaw)
            return
        pose, turn, distance = self.pose, angular * dt, linear * dt
        heading = pose.yaw + (turn if robot.turn_rate is None else turn / 2)
        self.pose = Pose(
            pose.x + distance * math.cos(heading),
            pose.y + distance * math.sin(heading),
            math.remainder(pose.yaw + turn, math.tau),
        )
        self.travelled += abs(distance)

    def sensed_pose(self) -> Pose:
        """Return the pose with fresh Gaussian noise on each coordinate."""
        pose, noise, gauss = self.pose, self._noise, self._random.gauss
        if any(error := self.error):
            yaw = math.remainder(pose.yaw + error[2], math.tau)
            pose = Pose(pose.x + error[0], pose.y + error[1], yaw)
        if not noise:
            return pose
        yaw = math.remainder(gauss(pose.yaw, noise * YAW_NOISE_PER_METRE), math.tau)
        return Pose(gauss(pose.x, noise), gauss(pose.y, noise), yaw)


def _within(value: float, limit: float) -> float:
    return limit if value > limit else -limit if value < -limit else value
