"""Docking through Nav2's docking server."""

from __future__ import annotations

from typing import Any

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Header

from sweep_coverage.fleet.robot.agent_io import Senses
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.event import ActionReply
from sweep_coverage.model.geometry import Pose
from sweep_coverage.ros.conversions import pose_message
from sweep_coverage.ros.dockers.docker import Docker
from sweep_coverage.ros.dockers.goal_call import GoalCall
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.settings import AgentSettings

ERRORS = {
    902: "dock_type names no plugin of the docking server",
    903: "the robot did not reach the staging pose",
    904: "the dock was not detected",
    905: "the docking server could not steer the robot there",
    906: "charging did not begin",
}


class Nav2Docker(Docker):
    """Gives the charger's pose, so the server needs no database of docks and no navigator."""

    usual_servers = ("dock_robot", "undock_robot")

    def __init__(self, node: FleetNode, settings: AgentSettings) -> None:
        try:
            from nav2_msgs.action import DockRobot, UndockRobot
        except ImportError as error:
            raise InputError(f"dock nav2 needs the package nav2_msgs: {error}") from None
        self._settings, self._dock_goal, self._undock_goal = (
            settings,
            DockRobot.Goal,
            UndockRobot.Goal,
        )
        self._dock = GoalCall(node, DockRobot, settings.dock_server, _judge)
        self._undock = GoalCall(node, UndockRobot, settings.undock_server, _judge_undocking)

    def dock(self, pose: Pose) -> None:
        header = Header(frame_id=self._settings.map_frame)
        self._undock.forget()
        self._dock.start(
            self._dock_goal(
                use_dock_id=False,
                dock_pose=PoseStamped(header=header, pose=pose_message(pose)),
                dock_type=self._settings.dock_type,
                navigate_to_staging_pose=False,
            )
        )

    def undock(self) -> None:
        self._dock.forget()
        self._undock.start(self._undock_goal(dock_type=self._settings.dock_type))

    def cancel(self) -> None:
        self._dock.cancel()
        self._undock.cancel()

    def sense(self, senses: Senses) -> None:
        senses.dock_reply = self._dock.take_reply() or self._undock.take_reply()


def _judge(succeeded: bool, result: Any) -> ActionReply:
    if succeeded:
        return ActionReply(True)
    code = result.error_code
    return ActionReply(False, ERRORS.get(code, f"the docking server gave up, with error {code}"))


def _judge_undocking(succeeded: bool, result: Any) -> ActionReply:
    """The server aborts with no error code when the robot is not on a dock."""
    return _judge(succeeded or not result.error_code, result)
