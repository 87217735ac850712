"""A simulated robot's own docking, such as a Create 3's."""

from __future__ import annotations

import math

from sweep_coverage.fleet.messages import staging_place
from sweep_coverage.fleet.robot.agent_io import DockCommand, Senses
from sweep_coverage.model.event import ActionReply
from sweep_coverage.model.geometry import Pose, wrap_angle
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.simulation.world import World

STAGING = 0.7
SPEED, TURN_RATE, GAIN = 0.15, 1.0, 2.0
SEATED = 0.02
"""Metres from its goal at which the robot has arrived."""
ON_CONTACTS = 0.1
ALIGNED = 0.3
FAILS_AFTER = 2.0
"""Seconds into a docking at which a ``dock`` fault ends it."""


class SimulatedDocker:
    """Drives by the true pose. On the dock the robot's laser and pose go quiet, to save power."""

    def __init__(self, name: str, scenario: Scenario, world: World) -> None:
        self._name, self._world = name, world
        self._running: DockCommand | None = None
        self._began = 0.0
        self._reply: ActionReply | None = None
        here = world.pose(name).position
        self._is_docked = any(
            math.dist(here, (at.x, at.y)) <= ON_CONTACTS for at in scenario.chargers
        )

    def sense(self, senses: Senses) -> None:
        senses.is_docked, senses.dock_reply, self._reply = self._is_docked, self._reply, None
        if self._is_docked:
            senses.pose = senses.scan = None

    def obey(self, command: DockCommand) -> None:
        if command.kind != "cancel":
            self._running, self._began = command, self._world.time
        elif self._running is not None:
            self._end(ActionReply(False, "it was cancelled"))

    def drive(self) -> None:
        command, world = self._running, self._world
        if command is None:
            return
        is_docking, pose = command.kind == "dock", world.pose(self._name)
        if ("dock", self._name) in world.faults.active and (
            not is_docking or world.time >= self._began + FAILS_AFTER
        ):
            self._end(ActionReply(False, "a simulated fault"))
            return
        goal = command.dock.position if is_docking else staging_place(command.dock, STAGING)
        if math.dist(pose.position, goal) > SEATED:
            world.command(self._name, *_velocity_to(pose, *goal, backwards=not is_docking))
            self._is_docked &= math.dist(pose.position, command.dock.position) <= ON_CONTACTS
        else:
            self._is_docked = is_docking
            self._end(ActionReply(True))

    def _end(self, reply: ActionReply) -> None:
        self._running, self._reply = None, reply
        self._world.command(self._name, 0.0, 0.0)


def _velocity_to(pose: Pose, x: float, y: float, *, backwards: bool) -> tuple[float, float]:
    error = wrap_angle(math.atan2(y - pose.y, x - pose.x) + math.pi * backwards - pose.yaw)
    speed = min(SPEED, GAIN * math.hypot(x - pose.x, y - pose.y)) * (abs(error) < ALIGNED)
    return -speed if backwards else speed, max(-TURN_RATE, min(TURN_RATE, GAIN * error))
