"""Docking through the actions of a Create 3, which is the base of a TurtleBot 4."""

from __future__ import annotations

from typing import Any

from sweep_coverage.fleet.robot.agent_io import Senses
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.event import ActionReply
from sweep_coverage.model.geometry import Pose
from sweep_coverage.ros import qos
from sweep_coverage.ros.dockers.docker import Docker
from sweep_coverage.ros.dockers.goal_call import GoalCall
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.settings import AgentSettings


class Create3Docker(Docker):
    """The robot finds its dock by infrared, so it is told no pose."""

    usual_servers = ("dock", "undock")

    def __init__(self, node: FleetNode, settings: AgentSettings) -> None:
        try:
            from irobot_create_msgs.action import Dock, Undock
            from irobot_create_msgs.msg import DockStatus
        except ImportError as error:
            raise InputError(
                f"dock create3 needs the package irobot_create_msgs: {error}"
            ) from None
        self._dock_goal, self._undock_goal = Dock.Goal, Undock.Goal
        self._dock = GoalCall(node, Dock, settings.dock_server, _judge_docking)
        self._undock = GoalCall(node, Undock, settings.undock_server, _judge_undocking)
        self._is_docked: bool | None = None
        if settings.dock_status_topic:
            node.listen(DockStatus, settings.dock_status_topic, self._hear, qos.SENSOR)

    def dock(self, pose: Pose) -> None:
        self._undock.forget()
        self._dock.start(self._dock_goal())

    def undock(self) -> None:
        self._dock.forget()
        self._undock.start(self._undock_goal())

    def cancel(self) -> None:
        self._dock.cancel()
        self._undock.cancel()

    def sense(self, senses: Senses) -> None:
        senses.dock_reply = self._dock.take_reply() or self._undock.take_reply()
        senses.is_docked = self._is_docked

    def _hear(self, status: Any) -> None:
        self._is_docked = status.is_docked


def _judge_docking(succeeded: bool, result: Any) -> ActionReply:
    return ActionReply(result.is_docked, "" if result.is_docked else "it did not reach its dock")


def _judge_undocking(succeeded: bool, result: Any) -> ActionReply:
    is_off = succeeded and not result.is_docked
    return ActionReply(is_off, "" if is_off else "it did not get off its dock")
