"""Docking through two Trigger services of the robot's own, which reply when they are done."""

from __future__ import annotations

from std_srvs.srv import Trigger

from sweep_coverage.fleet.robot.agent_io import Senses
from sweep_coverage.model.geometry import Pose
from sweep_coverage.ros.dockers.docker import Docker
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.trigger_call import TriggerCall
from sweep_coverage.ros.settings import AgentSettings


class TriggerDocker(Docker):
    usual_servers = ("dock", "undock")

    def __init__(self, node: FleetNode, settings: AgentSettings) -> None:
        self._dock = TriggerCall(node.create_client(Trigger, settings.dock_server))
        self._undock = TriggerCall(node.create_client(Trigger, settings.undock_server))

    def dock(self, pose: Pose) -> None:
        self._undock.forget()
        self._dock.start()

    def undock(self) -> None:
        self._dock.forget()
        self._undock.start()

    def cancel(self) -> None:
        """A service cannot be cancelled."""

    def sense(self, senses: Senses) -> None:
        senses.dock_reply = self._dock.take_reply() or self._undock.take_reply()
