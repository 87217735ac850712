"""Gazebo's robots as a ``World``, which adds what Gazebo lacks: lasers, people, faults and more."""

from __future__ import annotations

import math
from collections.abc import Container
from dataclasses import replace

from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.simulation.gazebo.robot import ODOMETRY_PERIOD
from sweep_coverage.simulation.world import World

COMMAND_TIMEOUT = 0.5
"""Simulated seconds without a command after which a robot is stopped."""
TOUCH = 0.001
"""Solid bodies hardly overlap, so one this many metres from another has touched it."""
AT_REST = 1e-3
"""Slower than this, in m/s or rad/s, is the physics engine's jitter."""


class Mirror(World):
    """Robots appear when Gazebo first reports them."""

    def __init__(self, scenario: Scenario, seed: int = 0) -> None:
        self._unseen = {robot.name: robot for robot in scenario.robots}
        super().__init__(scenario, seed)
        for name in list(self.robots):
            self.remove(name)

    def see(self, name: str, pose: Pose, linear: float, angular: float) -> None:
        """Take a robot's true pose and velocity."""
        if name in self._unseen:
            robot = self._unseen.pop(name)
            self.add(replace(robot, start=pose, radius=robot.radius and robot.radius + TOUCH))
        body = self.bodies[name]
        if abs(linear) >= AT_REST:
            body.add_travel(math.dist(body.pose.position, pose.position))
        body.pose = pose
        body.linear, body.angular = (0.0 if abs(v) < AT_REST else v for v in (linear, angular))

    def _move(self, halted: Container[str], dt: float) -> None:
        """Leave the robots as last seen: Gazebo does the moving."""


class Drives:
    """The command timeout that a real base has, and Gazebo's DiffDrive has not."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._commanded_at: dict[str, float] = {}

    def admit(self, now: float, name: str, linear: float, angular: float) -> tuple[float, float]:
        """Return the velocity to pass on for a command."""
        self._commanded_at[name] = now
        obeys = math.isfinite(linear + angular) and not self._world.is_halted(name)
        return (linear, angular) if obeys else (0.0, 0.0)

    def to_stop(self, now: float) -> list[str]:
        """Return the robots that have just timed out or halted, and any such that still move."""
        heard, world = self._commanded_at, self._world
        ceased = [
            name
            for name, at in heard.items()
            if now - at > COMMAND_TIMEOUT or world.is_halted(name)
        ]
        astray = [name for name in world.robots if name not in heard and any(world.velocity(name))]
        for name in ceased:
            del heard[name]
        return ceased + astray


class Ticks:
    """Counts periods of simulated time from the stamps on the robots' odometry.

    A period is over once every robot has reported it, or any has reported a later one. The count
    goes on rising when Gazebo is reset.
    """

    def __init__(self, robots: int) -> None:
        self.count = 0
        self._robots = robots
        self._stamps: dict[str, int] = {}
        self._newest = self._offset = 0
        self._heard: set[str] = set()

    def hear(self, name: str, stamp: float) -> None:
        period = math.floor(stamp / ODOMETRY_PERIOD + 1e-6)
        if period < self._stamps.get(name, 0):
            self._offset = self._newest + 1 - period
            self._stamps.clear()
        self._stamps[name] = period
        period += self._offset
        if period > self._newest:
            self.count, self._newest, self._heard = period - 1, period, set()
        if period == self._newest:
            self._heard.add(name)
        if len(self._heard) == self._robots:
            self.count = self._newest
