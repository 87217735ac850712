"""The node on each robot: it hosts a ``fleet.Agent`` between the fleet's topics and the robot's."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from sensor_msgs.msg import BatteryState
from std_msgs.msg import String

from sweep_coverage.fleet import wire
from sweep_coverage.fleet.messages import Assignment, Control, Limits
from sweep_coverage.fleet.robot.agent import Agent
from sweep_coverage.fleet.robot.agent_io import AgentOutput, Senses
from sweep_coverage.fleet.robot.docking import DockRules
from sweep_coverage.fleet.robot.point_actions import ActionRules
from sweep_coverage.formats.names import safe_name
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.scenario import Robot
from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.display import diagnostics
from sweep_coverage.ros.dockers.docker import docker_named, pass_on
from sweep_coverage.ros.drivers.driver import DriveRequest, driver_named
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
        given = self.declare_settings(AgentSettings)
        self.settings = settings = self._placed(given)
        self._actions = ActionRules(
            given.actions, given.point_service or None, given.point_timeout, given.point_tries
        )
        self._mission_text = ""
        self._battery: float | None = None
        self._output: AgentOutput | None = None
        self.agent = self._new_agent()

        self._poses = pose_source(self, settings, lambda: self.agent.start)
        self._driver = driver_named(settings.driver)(self, settings, self._poses)
        docker = docker_named(settings.dock)
        self._docker = docker(self, settings) if docker else None
        services = {
            action: self._on_robot(
                settings.robot, topics.simulated_action(action) if settings.simulated else action
            )
            for action in filter(None, (*given.actions, given.point_service))
        }
        point_topic = self._on_robot(settings.robot, topics.CURRENT_POINT)
        self._point_services = PointServices(self, services, point_topic)
        if settings.battery_topic:
            self.listen(BatteryState, settings.battery_topic, self._hear_battery, qos.SENSOR)

        self._publishers_by_topic = {
            topic: self.create_publisher(String, self._in_fleet(topic), profile)
            for topic, profile in (
                (wire.STATUS_TOPIC, qos.REPEATED),
                (wire.EVENTS_TOPIC, qos.RELIABLE),
            )
        }
        mission_topic = self._in_fleet(wire.mission_topic(settings.robot))
        self.listen(String, mission_topic, self._hear_mission, qos.LATCHED)
        self.listen(String, self._in_fleet(wire.CONTROL_TOPIC), self._hear_control, qos.REPEATED)
        self._diagnostics = diagnostics.Diagnostics(self)
        self.every(1 / settings.rate, self._step)
        self.every_real(1.0, self._diagnose)

    def restart(self) -> None:
        """Lose all that a new process would not have. For simulated faults."""
        self.agent = self._new_agent()
        if self._mission_text:
            self.agent.receive_text(self.now(), self._mission_text, Assignment)

    def close(self) -> None:
        if self.failure is None:  # Even a stop must not go from a simulation to a real robot.
            self._driver.halt()
        if self._docker is not None:
            self._docker.cancel()
        self.agent.close()

    def _placed(self, settings: AgentSettings) -> AgentSettings:
        """Fill in the robot's name, and put its own topics in its namespace."""
        robot = settings.robot or self.get_namespace().rpartition("/")[2]
        if not robot:
            raise InputError("parameter robot: give the robot's name, or run in its namespace")
        self._fleet = topics.fleet_namespace(self.get_namespace(), robot)
        if docker := docker_named(settings.dock):
            dock, undock = docker.usual_servers
            dock, undock = settings.dock_server or dock, settings.undock_server or undock
            settings = replace(settings, dock_server=dock, undock_server=undock)
        names: dict[str, Any] = {
            key: self._on_robot(robot, name)
            for key, name in vars(settings).items()
            if key.endswith(("_topic", "_action", "_service", "_server")) and name
        }
        for key in ("base_frame", "other_base_frame"):
            names[key] = getattr(settings, key).replace("{robot}", safe_name(robot))
        tolerance = settings.tolerance or driver_named(settings.driver).default_tolerance
        return replace(settings, robot=robot, tolerance=tolerance, **names)

    def _on_robot(self, robot: str, name: str) -> str:
        return name if name.startswith("/") else self._in_fleet(topics.robot_topic(robot, name))

    def _in_fleet(self, topic: str) -> str:
        return topics.within(self._fleet, topic)

    def _new_agent(self) -> Agent:
        settings, area = self.settings, self.settings.allowed_area
        ros_home = Path(os.environ.get("ROS_HOME") or "~/.ros")
        driver = driver_named(settings.driver)
        steered = driver.steered_by_agent
        laser = settings.scan_topic if steered or getattr(driver, "reads_laser", False) else ""
        if settings.require_laser and not laser:
            raise InputError(
                "parameter require_laser: needs the velocity driver or nav2_path, and a scan_topic"
            )
        return Agent(
            settings.robot,
            limits=Limits(
                speed=settings.speed or None,
                turn_rate=settings.turn_rate or None,
                acceleration=settings.acceleration or None,
                radius=settings.radius or None,
                empty_level=settings.empty_level or None,
                reserve=settings.reserve or None,
                staging=settings.staging_distance if docker_named(settings.dock) else None,
            ),
            allowed_area=tuple(zip(area[::2], area[1::2], strict=True)) or None,
            outbox=Path(settings.outbox or ros_home / "sweep_coverage").expanduser(),
            actions=self._actions,
            docking=DockRules(settings.dock_timeout, settings.dock_tries),
            pose_timeout=settings.pose_timeout,
            yaw_tolerance=settings.yaw_tolerance,
            tolerance=settings.tolerance or None,
            period=1 / settings.rate,
            steered=steered,
            simulated=settings.simulated,
            laser=laser,
            requires_laser=settings.require_laser,
            pose_error=settings.pose_error or None,
        )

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
