"""A simulated robot's action services, which learn the point as a real robot's would."""

from __future__ import annotations

from functools import partial
from typing import Any

from std_msgs.msg import String
from std_srvs.srv import Trigger

from sweep_coverage.fleet.robot.agent_io import ActionCall
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.simulation.actions import actions_of, simulated_reply
from sweep_coverage.simulation.world import World


class SimulatedActions:
    def __init__(self, node: FleetNode, robot: str, scenario: Scenario, world: World) -> None:
        self._robot, self._world, self._point = robot, world, ""
        actions = actions_of(scenario)
        for action in actions:
            name = topics.robot_topic(robot, topics.simulated_action(action))
            node.create_service(Trigger, name, partial(self._serve, action))
        if actions:
            point_topic = topics.robot_topic(robot, topics.CURRENT_POINT)
            node.listen(String, point_topic, self._hear_point, qos.LATCHED)

    def _hear_point(self, message: String) -> None:
        self._point = message.data

    def _serve(self, action: str, _: Any, response: Any) -> Any:
        call = ActionCall(action, self._point)
        reply = simulated_reply(self._robot, call, self._world.faults.in_force)
        response.success, response.message = reply.success, reply.message
        return response
