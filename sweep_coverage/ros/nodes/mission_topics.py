"""Each robot's latched mission and path topics."""

from __future__ import annotations

import time

from nav_msgs.msg import Path
from rclpy.publisher import Publisher
from rclpy.serialization import serialize_message
from std_msgs.msg import Header, String

from sweep_coverage.fleet import wire
from sweep_coverage.fleet.messages import Assignment
from sweep_coverage.model.plan import Mission
from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.conversions import path_message
from sweep_coverage.ros.nodes.node import FleetNode

BUDGET = 0.04
"""Seconds of publishing in one go, so that a large fleet's new plan delays no other message."""


class MissionTopics:
    def __init__(self, node: FleetNode, frame: str) -> None:
        self._node = node
        self._header = Header(frame_id=frame)
        self._publishers: dict[str, tuple[Publisher, Publisher]] = {}
        self._assignments: dict[str, Assignment] = {}
        self._routes: dict[str, Mission | None] = {}
        self._paths: dict[object, bytes] = {}

    def open(self, robot: str) -> tuple[Publisher, Publisher]:
        if robot not in self._publishers:
            path_topic = topics.robot_topic(robot, "mission_path")
            self._publishers[robot] = (
                self._node.create_publisher(String, wire.mission_topic(robot), qos.LATCHED),
                self._node.create_publisher(Path, path_topic, qos.LATCHED),
            )
        return self._publishers[robot]

    def queue(self, assignment: Assignment) -> None:
        self._assignments[assignment.robot] = assignment
        self._routes[assignment.robot] = assignment.mission

    def publish_some(self) -> None:
        """Publish missions first, and then their paths, which are only for display."""
        deadline = time.monotonic() + BUDGET
        while self._assignments and time.monotonic() < deadline:
            assignment = self._assignments.pop(next(iter(self._assignments)))
            self.open(assignment.robot)[0].publish(String(data=wire.encode(assignment)))
        while self._routes and time.monotonic() < deadline:
            robot, mission = self._routes.popitem()
            self.open(robot)[1].publish(self._path(mission))
        if not self._routes:
            self._paths.clear()

    def _path(self, mission: Mission | None) -> bytes:
        """Convert a route once, however many robots share it."""
        route = mission and (mission.waypoints, mission.loop)
        if route not in self._paths:
            self._paths[route] = serialize_message(path_message(mission, self._header))
        return self._paths[route]
