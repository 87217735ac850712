"""The driver that steers the robot itself, through velocity commands."""

from __future__ import annotations

from geometry_msgs.msg import Twist, TwistStamped

from sweep_coverage.ros import qos
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.settings import AgentSettings

TYPES = {"Twist": Twist, "TwistStamped": TwistStamped}


class VelocityDriver:
    def __init__(self, node: FleetNode, settings: AgentSettings) -> None:
        self._node = node
        self._type = settings.cmd_vel_type
        self._command = TwistStamped()
        self._command.header.frame_id = settings.base_frame
        self._publisher = node.create_publisher(
            TYPES[self._type], settings.cmd_vel_topic, qos.NEWEST
        )
        self._warned = ""

    def drive(self, linear: float, angular: float) -> None:
        twist = self._command.twist
        twist.linear.x, twist.angular.z = float(linear), float(angular)
        if self._type == "Twist":
            self._publisher.publish(twist)
        else:
            self._command.header.stamp = self._node.get_clock().now().to_msg()
            self._publisher.publish(self._command)

    def halt(self) -> None:
        self.drive(0.0, 0.0)

    def check_subscribers(self) -> str:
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
        return "" if subscribers else f"nothing subscribes to {topic}"
