"""What both Nav2 drivers share: an action client, the speed limit, and a check for blindness."""

from __future__ import annotations

import re
from collections.abc import Callable
from importlib import import_module
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient

from sweep_coverage.fleet.messages import RobotState
from sweep_coverage.fleet.robot.agent_io import ClearedRoute
from sweep_coverage.model.errors import InputError
from sweep_coverage.ros import qos
from sweep_coverage.ros.drivers.nav2_keeper import Keeper
from sweep_coverage.ros.nodes.node import FleetNode

OUTCOMES = {GoalStatus.STATUS_SUCCEEDED: "succeeded", GoalStatus.STATUS_CANCELED: "cancelled"}
CAUSES = {
    100: "its controller server failed, perhaps for want of a nav2_goal_checker",
    101: "it has no such controller; set nav2_controller",
    102: "its controller lacks a transform",
    103: "its controller cannot use the path",
    104: "its controller finds no safe way on",
    105: "its controller makes no progress",
    106: "its controller finds no safe way on",
    107: "its local costmap is not being updated",
    202: "its planner lacks a transform",
    203: "the robot is off its map",
    204: "the goal is off its map",
    205: "its costmap has the robot in an obstacle",
    206: "its costmap has the goal in an obstacle",
    207: "its planner ran out of time",
    208: "its planner finds no way",
}
"""By the error codes of FollowPath and ComputePathToPose, which NavigateToPose passes on."""
SPEED_STEP = 0.02
"""The least change of speed limit, in m/s, that Nav2 is told of."""
NO_SPEED_LIMIT = 0.0
UNDER_WAY: tuple[RobotState, ...] = ("driving", "dwelling", "waiting", "blocked")
ONLOOKERS = re.compile(
    r"amcl|slam|cartographer|collision_|global_costmap|rviz|rosbag|ros2cli|rqt|foxglove|rosbridge"
)
"""Nodes that take a scan and steer round nothing. Any other may be a filter before the costmap."""


def nav2_type(kind: str, name: str) -> Any:
    """Return a type of ``nav2_msgs``, such as the ``action`` named ``FollowPath``."""
    try:
        return getattr(import_module(f"nav2_msgs.{kind}"), name)
    except ImportError as error:
        raise InputError(f"a Nav2 driver needs the package nav2_msgs: {error}") from None


class GoalClient:
    """Connects a ``Keeper`` to an action server. It never waits, and cancels only its own goals."""

    keeper: Keeper[Any]

    def __init__(self, node: FleetNode, kind: Any, name: str, fill: Callable[[Any], Any]) -> None:
        self._node, self._fill = node, fill
        self._client = ActionClient(node, kind, name)
        self._running: dict[int, Any] = {}
        self._last_sent = self._last_cancelled = 0

    def is_ready(self) -> bool:
        return bool(self._client.server_is_ready())

    def send(self, ticket: int, goal: Any) -> None:
        self._last_sent = ticket
        answer = self._client.send_goal_async(self._fill(goal))
        answer.add_done_callback(lambda _: self._answered(ticket, answer.result()))

    def cancel(self) -> None:
        self._last_cancelled = self._last_sent
        while self._running:
            self._running.popitem()[1].cancel_goal_async()

    def _answered(self, ticket: int, handle: Any) -> None:
        if handle.accepted and ticket <= self._last_cancelled:
            handle.cancel_goal_async()
        elif handle.accepted:
            self._running[ticket] = handle
            result = handle.get_result_async()
            result.add_done_callback(lambda _: self._ended(ticket, result.result()))
        self.keeper.answered(self._node.now(), ticket, handle.accepted)

    def _ended(self, ticket: int, ending: Any) -> None:
        self._running.pop(ticket, None)
        outcome = OUTCOMES.get(ending.status, "aborted")
        cause = CAUSES.get(ending.result.error_code, "")
        self.keeper.ended(self._node.now(), ticket, outcome, cause)


class SpeedLimiter:
    """Holds Nav2 to the plan's pace, and lifts the limit when somebody else may use Nav2."""

    def __init__(self, node: FleetNode, topic: str) -> None:
        self._type = nav2_type("msg", "SpeedLimit")
        self._publisher = topic and node.create_publisher(self._type, topic, qos.NEWEST)
        self._speed, self._ticket = NO_SPEED_LIMIT, 0

    def update(self, route: ClearedRoute, state: RobotState, ticket: int) -> None:
        """The limit is repeated with each goal, in case Nav2 has restarted."""
        if not route.corners:
            if state not in UNDER_WAY:
                self.lift()
        elif ticket != self._ticket or abs(route.speed - self._speed) > SPEED_STEP:
            self._ticket = ticket
            self._publish(max(route.speed, SPEED_STEP))

    def lift(self) -> None:
        if self._speed != NO_SPEED_LIMIT:
            self._publish(NO_SPEED_LIMIT)

    def _publish(self, speed: float) -> None:
        self._speed = speed
        if self._publisher:
            self._publisher.publish(self._type(speed_limit=float(speed)))


class BlindnessCheck:
    """Tells when no part of Nav2 that steers is listening to the robot's laser."""

    def __init__(self, node: FleetNode, topic: str) -> None:
        self._node, self._topic = node, topic
        self._checks_failed = 0

    def warnings(self, *, is_nav2_up: bool) -> list[str]:
        """Call it once a second. The log gets the warning once, when discovery has had time."""
        if not self._topic:
            return []
        node, own = self._node, (self._node.get_namespace(), self._node.get_name())
        listeners = {
            each.node_name
            for each in node.get_subscriptions_info_by_topic(self._topic)
            if (each.node_namespace, each.node_name) != own
        }
        if not all(map(ONLOOKERS.search, listeners)):
            self._checks_failed = 0
            return []
        but = f" but {', '.join(sorted(listeners))}" if listeners else ""
        warning = (
            f"nothing subscribes to {self._topic}{but}, so Nav2 is blind; "
            "start it with nav2.launch.py, or set scan_topic"
        )
        self._checks_failed += is_nav2_up
        if is_nav2_up and self._checks_failed == 3:
            node.get_logger().warning(warning)
        return [warning]
