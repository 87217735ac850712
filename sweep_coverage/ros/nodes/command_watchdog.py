"""The node that stops a base whose commands cease, for a base with no timeout of its own.

It listens beside the base, so it guards against any sender and adds no delay.
"""

from __future__ import annotations

import math
import time
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped

from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.spinning import run_node
from sweep_coverage.ros.settings import WatchdogSettings

LOOKS_IN_A_TIMEOUT = 5


class CommandWatchdog(FleetNode):
    def __init__(self, **options: Any) -> None:
        super().__init__(topics.WATCHDOG_NODE, **options)
        settings = self.declare_settings(WatchdogSettings)
        self._type = Twist if settings.cmd_vel_type == "Twist" else TwistStamped
        self._timeout = settings.command_timeout
        self._stop_at = math.inf
        """Infinite while the last command was to stand still."""
        self._publisher = self.create_publisher(self._type, settings.cmd_vel_topic, qos.NEWEST)
        self.listen(self._type, settings.cmd_vel_topic, self._hear, qos.SENSOR)
        self.every_real(self._timeout / LOOKS_IN_A_TIMEOUT, self._look)

    def close(self) -> None:
        """A launch file ends this node as soon as the agent dies."""
        if self._stop_at < math.inf:
            self._stop_base()

    def _hear(self, command: Any) -> None:
        moves = getattr(command, "twist", command) != Twist()
        self._stop_at = time.monotonic() + self._timeout if moves else math.inf

    def _look(self) -> None:
        """It repeats the stop until it hears it."""
        if time.monotonic() >= self._stop_at:
            self._stop_base()
            self.get_logger().warning(
                f"no command on {self._publisher.topic_name} for {self._timeout:g} s, "
                "so the base is stopped",
                throttle_duration_sec=1.0,
            )

    def _stop_base(self) -> None:
        stop = self._type()
        if self._type is TwistStamped:
            stop.header.stamp = self.get_clock().now().to_msg()
        self._publisher.publish(stop)


def main() -> int:
    return run_node(CommandWatchdog)
