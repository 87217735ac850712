"""Velocity commands within a simulation, on a topic that no real base listens to.

``cmd_vel`` still shows them, and still drives a simulated robot whose agent has let go of it.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from geometry_msgs.msg import Twist, Vector3
from rclpy.publisher import Publisher

from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.nodes.node import FleetNode

SHORTEST_WAIT, LONGEST_WAIT = 0.5, 3.0
"""Real seconds for which a new listener gets nothing: once its node is known, and otherwise."""
UNKNOWN_NODE = "_NODE_NAME_UNKNOWN_"
COPIES_LAST = 0.3
"""Real seconds after an agent's command in which one on ``cmd_vel`` is taken for its copy."""


class SimulatedCommands:
    """The agent's end. A real base is discovered piece by piece, so a listener must first have had
    the time to show odometry of its own, which ends the simulation.
    """

    def __init__(self, node: FleetNode, cmd_vel: Publisher) -> None:
        self._node, self._cmd_vel = node, cmd_vel
        own_topic = topics.within(cmd_vel.topic_name.rpartition("/")[0], topics.SIMULATED_COMMANDS)
        self._own = node.create_publisher(Twist, own_topic, qos.NEWEST)
        self._listeners, self._joined_at = 0, 0.0
        self._is_shown = False

    def publish(self, command: Twist) -> None:
        self._own.publish(command)
        listeners = self._cmd_vel.get_subscription_count()
        if listeners > self._listeners:
            self._joined_at, self._is_shown = time.monotonic(), False
        self._listeners = listeners
        if listeners > 1:  # The simulator is one.
            if self._is_shown:
                self._cmd_vel.publish(command)
            else:
                self._is_shown = self._has_waited()

    def keep_in_step(self) -> None:
        """Send NaN, which is no command. The simulator's clock waits for the agents that answer."""
        self._own.publish(Twist(linear=Vector3(x=math.nan)))

    def _has_waited(self) -> bool:
        waited = time.monotonic() - self._joined_at
        if not SHORTEST_WAIT <= waited < LONGEST_WAIT:
            return waited >= LONGEST_WAIT
        listeners = self._node.get_subscriptions_info_by_topic(self._cmd_vel.topic_name)
        return all(listener.node_name != UNKNOWN_NODE for listener in listeners)


def listen_for_commands(
    node: FleetNode,
    robot: str,
    obey: Callable[[Twist], None],
    keep_in_step: Callable[[], None] = lambda: None,
) -> None:
    """The simulated robot's end."""
    heard_at = -math.inf

    def hear_agent(command: Twist) -> None:
        nonlocal heard_at
        if math.isnan(command.linear.x):
            keep_in_step()
        else:
            heard_at = time.monotonic()
            obey(command)

    def hear_anyone(command: Twist) -> None:
        if time.monotonic() - heard_at > COPIES_LAST:
            obey(command)

    node.listen(Twist, topics.robot_topic(robot, topics.SIMULATED_COMMANDS), hear_agent, qos.SENSOR)
    node.listen(Twist, topics.robot_topic(robot, "cmd_vel"), hear_anyone, qos.SENSOR)
