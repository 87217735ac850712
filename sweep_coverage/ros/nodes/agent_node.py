"""The node on each robot: it hosts a ``fleet.Agent`` between the fleet's topics and the robot's."""

from __future__ import annotations

from typing import Any

from sensor_msgs.msg import BatteryState
from std_msgs.msg import String

from sweep_coverage.fleet import wire
from sweep_coverage.fleet.messages import Assignment, Control
from sweep_coverage.fleet.robot.agent_io import AgentOutput, Senses
from sweep_coverage.model.scenario import Robot
from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.display import diagnostics
from sweep_coverage.ros.dockers.docker import docker_named, pass_on
from sweep_coverage.ros.drivers.driver import DriveRequest, driver_named
from sweep_coverage.ros.nodes.agent_setup import AgentSetup
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.point_service import PointServices
from sweep_coverage.ros.nodes.pose_sources import pose_source
from sweep_coverage.ros.nodes.real_robots import meets_real_robot
from sweep_coverage.ros.nodes.spinning import run_node
from sweep_coverage.ros.settings import AgentSettings

LEVELS = {
    "no_pose": diagnostics.ERROR,
    "refused": diagnostics.ERROR,
    "no_mission": diagnostics.WARN,
    "no_link": diagnostics.WARN,
    "stalled": diagnostics.ERROR,
    "bad_pose": diagnostics.ERROR,
    "dock_failed": diagnostics.ERROR,
    "blocked": diagnostics.WARN,
}


class AgentNode(FleetNode):
    cut_off = False
    """While set, the agent and the planner do not hear each other. For simulated faults."""

    def __init__(self, **options: Any) -> None:
        super().__init__("agent", **options)
        self._setup = setup = AgentSetup(self.declare_settings(AgentSettings), self.get_namespace())
        self.settings = settings = setup.settings
        self._mission_text = ""
        self._battery: float | None = None
        self._output: AgentOutput | None = None
        self.agent = self._setup.new_agent()

        self._poses = pose_source(self, settings, lambda: self.agent.start)
        self._driver = driver_named(settings.driver)(self, settings, self._poses)
        docker = docker_named(settings.dock)
        self._docker = docker(self, settings) if docker else None
        point_topic = setup.on_robot(topics.CURRENT_POINT)
        self._point_services = PointServices(self, setup.action_services(), point_topic)
        if settings.battery_topic:
            self.listen(BatteryState, settings.battery_topic, self._hear_battery, qos.SENSOR)

        self._publishers_by_topic = {
            topic: self.create_publisher(String, setup.in_fleet(topic), profile)
            for topic, profile in (
                (wire.STATUS_TOPIC, qos.REPEATED),
                (wire.EVENTS_TOPIC, qos.RELIABLE),
            )
        }
        mission_topic = setup.in_fleet(wire.mission_topic(settings.robot))
        self.listen(String, mission_topic, self._hear_mission, qos.LATCHED)
        self.listen(String, setup.in_fleet(wire.CONTROL_TOPIC), self._hear_control, qos.REPEATED)
        self._diagnostics = diagnostics.Diagnostics(self)
        self.every(1 / settings.rate, self._step)
        self.every_real(1.0, self._diagnose)

    def restart(self) -> None:
        """Lose all that a new process would not have. For simulated faults."""
        self.agent = self._setup.new_agent()
        if self._mission_text:
            self.agent.receive_text(self.now(), self._mission_text, Assignment)

    def close(self) -> None:
        if self.failure is None:  # Even a stop must not go from a simulation to a real robot.
            self._driver.halt()
        if self._docker is not None:
            self._docker.cancel()
        self.agent.close()

    def _hear_mission(self, message: String) -> None:
        self._mission_text = message.data
        self.agent.receive_text(self.now(), message.data, Assignment)

    def _hear_control(self, message: String) -> None:
        if not self.cut_off:
            self.agent.receive_text(self.now(), message.data, Control)

    def _hear_battery(self, message: BatteryState) -> None:
        self._battery = message.percentage

    def _step(self) -> None:
        if self.settings.simulated and meets_real_robot(self, [self.settings.odom_topic]):
            return
        now = self.now()
        senses = self._sense(now)
        self._output = output = self.agent.step(now, senses)
        self._driver.drive(DriveRequest(now, senses.pose, output, self.agent.cleared_route))
        if output.action is not None:
            self._point_services.call(now, output.action)
        if output.dock is not None and self._docker is not None:
            pass_on(output.dock, self._docker)
        for message in () if self.cut_off else output.messages:
            publisher = self._publishers_by_topic[wire.topic_of(message)]
            publisher.publish(String(data=wire.encode(message)))

    def _sense(self, now: float) -> Senses:
        senses = Senses(*self._poses.read(now), battery=self._battery)
        senses.action_reply = self._point_services.take_reply(now)
        if self._docker is not None:
            self._docker.sense(senses)
        self._driver.sense(now, senses, self._body)
        return senses

    @property
    def _body(self) -> Robot | None:
        return self.agent.assignment.body if self.agent.assignment else None

    def _diagnose(self) -> None:
        """Say in words why the robot stands, with any fault of its set-up."""
        output, faults = self._output, []
        state, reason = (output.state, output.reason) if output else ("no_mission", "no clock yet")
        if state == "no_pose" and self._poses.problem:
            faults.append(self._poses.problem)
        faults += self._driver.setup_warnings(self._body)
        faults += filter(None, [self.agent.warning])
        level = LEVELS.get(state, diagnostics.WARN if faults else diagnostics.OK)
        values = {"state": state, "battery": self._battery}
        words = "; ".join([reason, *faults])
        self._diagnostics.publish(
            [self._diagnostics.status(self.settings.robot, level, words, values)]
        )


def main() -> int:
    return run_node(AgentNode)
