"""The driver that leaves the steering to Nav2, through NavigateToPose goals."""

from __future__ import annotations

from typing import Any

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient
from std_msgs.msg import Header

from sweep_coverage.fleet.robot.agent_io import Senses
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Pose
from sweep_coverage.model.scenario import Robot
from sweep_coverage.ros import qos
from sweep_coverage.ros.conversions import pose_message
from sweep_coverage.ros.drivers.driver import Driver, DriveRequest
from sweep_coverage.ros.drivers.nav2_goals import GoalKeeper
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.pose_sources import PoseSource
from sweep_coverage.ros.settings import AgentSettings

OUTCOMES = {GoalStatus.STATUS_SUCCEEDED: "succeeded", GoalStatus.STATUS_CANCELED: "cancelled"}
SPEED_STEP = 0.02
"""The least change of speed limit, in m/s, that Nav2 is told of."""
NO_SPEED_LIMIT = 0.0


class Nav2Driver(Driver):
    """Connects a ``GoalKeeper`` to Nav2's action server. It never waits for the server."""

    steered_by_agent = False
    default_tolerance = 0.3

    def __init__(self, node: FleetNode, settings: AgentSettings, poses: PoseSource) -> None:
        try:
            from nav2_msgs.action import NavigateToPose
            from nav2_msgs.msg import SpeedLimit
        except ImportError as error:
            raise InputError(f"driver nav2 needs the package nav2_msgs: {error}") from None
        self._node = node
        self._goal_type, self._limit_type = NavigateToPose.Goal, SpeedLimit
        # With no stamp, Nav2 uses its newest transform, whatever its clock says.
        self._header = Header(frame_id=settings.map_frame)
        self._client = ActionClient(node, NavigateToPose, settings.nav2_action)
        self._limits = settings.speed_limit_topic and node.create_publisher(
            SpeedLimit, settings.speed_limit_topic, qos.NEWEST
        )
        self._speed = NO_SPEED_LIMIT
        self._running: dict[int, Any] = {}
        self._last_sent = self._last_cancelled = 0
        self.goals = GoalKeeper(self, settings.tolerance, settings.stall_timeout)

    def sense(self, now: float, senses: Senses, body: Robot | None) -> None:
        senses.fault, senses.driver_problem = self.goals.fault, self.goals.problem

    def drive(self, request: DriveRequest) -> None:
        sent, route = self._last_sent, request.cleared_route()
        self.goals.follow(request.now, request.pose, route.corners)
        if route.corners and (
            sent != self._last_sent or abs(route.speed - self._speed) > SPEED_STEP
        ):
            self._limit_speed(max(route.speed, SPEED_STEP))

    def halt(self) -> None:
        """Stop the robot, and hand Nav2 back without a speed limit."""
        self.goals.halt()
        self._limit_speed(NO_SPEED_LIMIT)

    def setup_warnings(self, body: Robot | None) -> list[str]:
        return []

    def is_ready(self) -> bool:
        return bool(self._client.server_is_ready())

    def send(self, ticket: int, goal: Pose) -> None:
        self._last_sent = ticket
        request = self._goal_type(pose=PoseStamped(header=self._header, pose=pose_message(goal)))
        answer = self._client.send_goal_async(request)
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
            result.add_done_callback(lambda _: self._ended(ticket, result.result().status))
        self.goals.answered(self._node.now(), ticket, handle.accepted)

    def _ended(self, ticket: int, status: int) -> None:
        self._running.pop(ticket, None)
        self.goals.ended(self._node.now(), ticket, OUTCOMES.get(status, "aborted"))

    def _limit_speed(self, speed: float) -> None:
        self._speed = speed
        if self._limits:
            self._limits.publish(self._limit_type(speed_limit=float(speed)))
