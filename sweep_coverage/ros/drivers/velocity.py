"""The driver that steers the robot itself, through velocity commands."""

from __future__ import annotations

from geometry_msgs.msg import Twist, TwistStamped

from sweep_coverage.fleet.robot.agent_io import Senses
from sweep_coverage.model.scenario import Robot
from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.drivers.driver import Driver, DriveRequest
from sweep_coverage.ros.nodes.laser import Laser
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.pose_sources import PoseSource
from sweep_coverage.ros.nodes.simulated_commands import SimulatedCommands
from sweep_coverage.ros.settings import AgentSettings

TYPES = {"Twist": Twist, "TwistStamped": TwistStamped}


class VelocityDriver(Driver):
    """Publishes the agent's velocities, and watches the way ahead with the robot's laser."""

    steered_by_agent = True
    default_tolerance = 0.0

    def __init__(self, node: FleetNode, settings: AgentSettings, poses: PoseSource) -> None:
        self._node = node
        self._settings = settings
        self._type = settings.cmd_vel_type
        self._command = TwistStamped()
        self._command.header.frame_id = settings.base_frame
        self._publisher = node.create_publisher(
            TYPES[self._type], settings.cmd_vel_topic, qos.NEWEST
        )
        self._out = (
            SimulatedCommands(node, self._publisher) if settings.simulated else self._publisher
        )
        self._warned = ""
        self._has_let_go = False
        self._laser = Laser(node, settings, poses)

    def sense(self, now: float, senses: Senses, body: Robot | None) -> None:
        self._laser.sense(senses)

    def drive(self, request: DriveRequest) -> None:
        self._has_let_go = request.output.has_let_go
        if not self._has_let_go:
            self._publish(request.output.linear, request.output.angular)
        elif isinstance(self._out, SimulatedCommands):
            self._out.keep_in_step()

    def halt(self) -> None:
        if not self._has_let_go:
            self._publish(0.0, 0.0)

    def setup_warnings(self, body: Robot | None) -> list[str]:
        return list(filter(None, [self._check_subscribers(), self._missing_limits(body)]))

    def _publish(self, linear: float, angular: float) -> None:
        twist = self._command.twist
        twist.linear.x, twist.angular.z = float(linear), float(angular)
        if self._type == "Twist":
            self._out.publish(twist)
        else:
            self._command.header.stamp = self._node.get_clock().now().to_msg()
            self._publisher.publish(self._command)

    def _missing_limits(self, body: Robot | None) -> str:
        if body is None or self._node.is_simulated:
            return ""
        missing = [
            limit
            for limit in ("turn_rate", "acceleration")
            if not (getattr(self._settings, limit) or getattr(body, limit))
        ]
        return f"no {' or '.join(missing)} is set, so commands may be abrupt" if missing else ""

    def _check_subscribers(self) -> str:
        """Return why commands may not reach the robot, or nothing. Log each new mismatch."""
        topic = self._publisher.topic_name
        other = next(name for name in TYPES if name != self._type)
        subscribers = self._node.get_subscriptions_info_by_topic(topic)
        for subscriber in subscribers:
            if subscriber.topic_type == f"geometry_msgs/msg/{other}":
                warning = (
                    f"{subscriber.node_name} subscribes to {topic} as {other}, but the agent "
                    f"publishes {self._type}; set cmd_vel_type to {other}"
                )
                if warning != self._warned:
                    self._node.get_logger().warning(warning)
                    self._warned = warning
                return warning
        names = [subscriber.node_name for subscriber in subscribers]
        if all(name == topics.WATCHDOG_NODE for name in names):
            return f"nothing subscribes to {topic}"
        if self._settings.command_timeout and topics.WATCHDOG_NODE not in names:
            return "no command watchdog runs, so the base would drive on if the agent died"
        return ""
