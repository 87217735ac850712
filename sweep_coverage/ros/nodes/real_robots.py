"""Noticing a real robot that goes by a simulated one's name, wherever the network lets it."""

from __future__ import annotations

from collections.abc import Iterable

from sweep_coverage.model.errors import CoverageError
from sweep_coverage.ros import topics
from sweep_coverage.ros.nodes.node import FleetNode

LOOK_PERIOD = 0.2


def watch_for_real_robots(node: FleetNode, robots: Iterable[str]) -> None:
    """For the node that plays the robots. Each agent looks before every command."""
    odometry_topics = [topics.robot_topic(robot, "odom") for robot in robots]

    def look() -> None:
        meets_real_robot(node, odometry_topics)

    node.every_real(LOOK_PERIOD, look)


def meets_real_robot(node: FleetNode, odometry_topics: Iterable[str]) -> bool:
    """End a simulation's node if a robot's odometry has a publisher besides the simulator."""
    for topic in odometry_topics:
        if node.count_publishers(topic) > 1:
            node.finished = True
            node.failure = CoverageError(
                f"{node.resolve_topic_name(topic)} has a second publisher, so a real robot or"
                " another simulation has a simulated robot's name; give the simulation its own"
                " ROS_DOMAIN_ID"
            )
    return node.failure is not None
