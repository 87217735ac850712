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
REPEAT_SECONDS = 2.0
"""For how long a stop is repeated. Each end of a topic discovers the other in its own time."""


class CommandWatchdog(FleetNode):
    """Until it hears a command it takes the base to be moving: the sender may be dead already."""

    def __init__(self, **options: Any) -> None:
        super().__init__(topics.WATCHDOG_NODE, **options)
        settings = self.declare_settings(WatchdogSettings)
        self._type = Twist if settings.cmd_vel_type == "Twist" else TwistStamped
        self._timeout = settings.command_timeout
        period = self._timeout / LOOKS_IN_A_TIMEOUT
        self._stop_at = time.monotonic() + self._timeout
        """Infinite while the sender's last command was to stand still."""
        self._stops_sent, self._most_stops = 0, 1 + math.ceil(REPEAT_SECONDS / period)
        self._listeners = 0
        self._has_heard_motion = False
        self._publisher = self.create_publisher(self._type, settings.cmd_vel_topic, qos.NEWEST)
        self.listen(self._type, settings.cmd_vel_topic, self._hear, qos.SENSOR)
        self.every_real(period, self._look)

    def close(self) -> None:
        """A launch file ends this node as soon as the agent dies."""
        if self._stop_at < math.inf:
            self._stop_base()

    def _hear(self, command: Any) -> None:
        if getattr(command, "twist", command) != Twist():
            self._stop_at, self._stops_sent = time.monotonic() + self._timeout, 0
            if not self._has_heard_motion:
                self._has_heard_motion = True
                self.get_logger().info(f"watching the commands on {self._publisher.topic_name}")
        elif not self._stops_sent:  # To hear its own stop is no sign that the base has.
            self._stop_at = math.inf

    def _look(self) -> None:
        """A listener that is discovered after the stop may be the base, so it gets one too."""
        known, self._listeners = self._listeners, self._publisher.get_subscription_count()
        if time.monotonic() < self._stop_at:
            return
        if self._listeners > known:
            self._stops_sent = min(self._stops_sent, 1)
        if self._stops_sent < self._most_stops:
            self._stop_base()
            if self._has_heard_motion and not self._stops_sent:
                self.get_logger().warning(
                    f"no command on {self._publisher.topic_name} for {self._timeout:g} s, "
                    "so the base is stopped",
                    throttle_duration_sec=1.0,
                )
            self._stops_sent += 1

    def _stop_base(self) -> None:
        stop = self._type()
        if self._type is TwistStamped:
            stop.header.stamp = self.get_clock().now().to_msg()
        self._publisher.publish(stop)


def main() -> int:
    return run_node(CommandWatchdog)
