"""The service behind all of a simulated robot's actions. It learns the point as a real one does."""

from __future__ import annotations

from typing import Any

from std_msgs.msg import String
from std_srvs.srv import Trigger

from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.simulation.actions import simulated_reply
from sweep_coverage.simulation.world import World


class SimulatedActions:
    def __init__(self, node: FleetNode, robot: str, world: World) -> None:
        self._robot, self._world, self._point = robot, world, ""
        node.create_service(
            Trigger, topics.robot_topic(robot, topics.SIMULATED_ACTION), self._serve
        )
        point_topic = topics.robot_topic(robot, topics.CURRENT_POINT)
        node.listen(String, point_topic, self._hear_point, qos.LATCHED)

    def _hear_point(self, message: String) -> None:
        self._point = message.data

    def _serve(self, _: Any, response: Any) -> Any:
        reply = simulated_reply(self._robot, self._point, self._world.faults.in_force)
        response.success, response.message = reply.success, reply.message
        return response
