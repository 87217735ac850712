"""The node that stands in for the robots: it hosts the simulated world and publishes its clock."""

from __future__ import annotations

import array
import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState, LaserScan
from std_msgs.msg import Header, String

from sweep_coverage.fleet import wire
from sweep_coverage.fleet.messages import SILENCE, STATUS_PERIOD, Assignment
from sweep_coverage.fleet.robot.obstacle_sensing import NARROWEST
from sweep_coverage.fleet.robot.scan import Scan
from sweep_coverage.formats.names import safe_name
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.event import Event
from sweep_coverage.model.scenario import Robot, Scenario, Simulation
from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.conversions import pose_message, time_message
from sweep_coverage.ros.display.simulated_things import show_simulated_things
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.real_robots import watch_for_real_robots
from sweep_coverage.ros.nodes.simulated_actions import SimulatedActions
from sweep_coverage.ros.nodes.simulated_commands import listen_for_commands
from sweep_coverage.ros.nodes.spinning import run_node
from sweep_coverage.ros.settings import SimulatorSettings
from sweep_coverage.simulation.laser import SCAN_PERIOD
from sweep_coverage.simulation.world import World

STEP = 0.05
"""Simulated seconds in a step, which is also the agents' default period."""
COMMAND_TIMEOUT = 0.5
PATIENCE = 0.2
"""Real seconds for which a step waits for the agents that answered the last one."""
STEPS_BETWEEN_BATTERY_READINGS = 20
LASER_RANGE = 100.0
START_UP = 10.0


class Hardware:
    """One robot's own topics."""

    def __init__(self, node: FleetNode, robot: Robot, settings: Simulation) -> None:
        def publisher(kind: type, topic: str) -> Any:
            return node.create_publisher(kind, topics.robot_topic(robot.name, topic), qos.NEWEST)

        self._robot = robot
        self._frame = f"{safe_name(robot.name)}/base_link"
        self._odometry = Odometry(header=Header(frame_id="map"), child_frame_id=self._frame)
        self._odom = publisher(Odometry, "odom")
        self._battery = publisher(BatteryState, "battery_state")
        self._has_range_finder = settings.has_scans and not settings.laser
        self._scan: Any = publisher(LaserScan, "scan") if settings.has_scans else None
        self.commanded_at = -math.inf

    def publish(self, world: World, now: float, with_battery: bool) -> None:
        senses, odometry = world.senses(self._robot.name, now), self._odometry
        stamp = time_message(now)
        if senses.pose is None:
            return
        odometry.header.stamp, odometry.pose.pose = stamp, pose_message(senses.pose)
        twist = odometry.twist.twist
        twist.linear.x, twist.angular.z = map(float, world.velocity(self._robot.name))
        self._odom.publish(odometry)
        if with_battery and senses.battery is not None:
            header = Header(stamp=stamp, frame_id=self._frame)
            self._battery.publish(
                BatteryState(header=header, percentage=float(senses.battery), present=True)
            )
        if (scan := senses.scan) is not None:
            self._scan.publish(_scan_message(scan, Header(stamp=stamp, frame_id=self._frame)))
        elif self._has_range_finder:
            ahead = math.inf if senses.obstacle_distance is None else senses.obstacle_distance
            beam = [max(ahead, 0.0) + max(self._robot.radius, NARROWEST)]
            header = Header(stamp=stamp, frame_id=self._frame)
            self._scan.publish(LaserScan(header=header, range_max=LASER_RANGE, ranges=beam))


def _scan_message(scan: Scan, header: Header) -> LaserScan:
    return LaserScan(
        header=header,
        angle_min=scan.angle_min,
        angle_max=scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1),
        angle_increment=scan.angle_increment,
        scan_time=SCAN_PERIOD,
        range_min=scan.range_min,
        range_max=scan.range_max,
        ranges=array.array("f", np.asarray(scan.ranges, np.float32).tobytes()),
    )


class SimulatorNode(FleetNode):
    """Simulated time advances in step with the agents, so a busy computer only slows it down."""

    def __init__(self, scenario: Scenario | None = None, **options: Any) -> None:
        super().__init__("simulator", **options)
        settings = self.declare_settings(SimulatorSettings)
        if scenario is None:
            if not settings.scenario:
                raise InputError("parameter scenario: give the scenario file")
            scenario = load_scenario(settings.scenario)
        self.world = World(scenario, seed=settings.seed)
        self.speed_up = settings.speed_up
        self.after_step: Callable[[list[Event]], None] = self._log
        """Takes what happened in each step, such as contacts."""
        self._steps = 0
        self._begun = False
        self._controlled_at = -math.inf
        self._awaited: set[str] = set()
        self._answered: set[str] = set()
        self._stepped_at = self._due = time.monotonic()

        self._hardware = {}
        for robot in scenario.robots:
            self._hardware[robot.name] = Hardware(self, robot, scenario.simulation)
            SimulatedActions(self, robot.name, self.world)
            obey = partial(self._hear_command, robot.name)
            listen_for_commands(self, robot.name, obey, partial(self._hear_answer, robot.name))
            self.listen(String, wire.mission_topic(robot.name), self._hear_mission, qos.LATCHED)
        self.listen(String, wire.CONTROL_TOPIC, self._hear_control, qos.SENSOR)
        watch_for_real_robots(self, self._hardware)
        show_simulated_things(self, self.world, scenario.simulation)
        self._clock_publisher = self.create_publisher(Clock, topics.CLOCK, qos.NEWEST)
        self.every_real(max(STEP / self.speed_up / 2, 0.001), self._step_if_due)

    @property
    def _others_need_time(self) -> bool:
        """Whether to keep to real time, while a node is starting or the planner falls behind."""
        some_are_late = 0 < len(self._awaited) < len(self._hardware) and self.world.time < START_UP
        planner_is_late = 1.5 * STATUS_PERIOD < self.world.time - self._controlled_at < SILENCE
        return not self._begun or some_are_late or planner_is_late

    def _hear_control(self, _: String) -> None:
        self._controlled_at = self.world.time

    def _hear_mission(self, message: String) -> None:
        assignment = wire.decode(message.data, Assignment)
        if assignment.robot in self._hardware:
            self.world.place(assignment)
            self._begun = True

    def _hear_command(self, robot: str, command: Twist) -> None:
        if robot in self.world.robots:
            self.world.command(robot, command.linear.x, command.angular.z)
        self._hardware[robot].commanded_at = self._steps * STEP
        self._hear_answer(robot)

    def _hear_answer(self, robot: str) -> None:
        self._answered.add(robot)
        self._step_if_due()

    def _step_if_due(self) -> None:
        now = time.monotonic()
        is_answered = self._awaited <= self._answered or now - self._stepped_at > PATIENCE
        if now >= self._due and is_answered:
            self._awaited, self._answered = self._answered, set()
            self._stepped_at = now
            speed_up = min(self.speed_up, 1.0) if self._others_need_time else self.speed_up
            self._due = max(self._due + STEP / speed_up, now - PATIENCE)
            self._step()

    def _step(self) -> None:
        """The world, with its faults and batteries, begins with the first mission."""
        self._steps += 1
        present = {name: self._hardware[name] for name in self.world.robots}
        for name, hardware in present.items():
            if self._steps * STEP - hardware.commanded_at > COMMAND_TIMEOUT:
                self.world.command(name, 0.0, 0.0)
        if self._begun:
            self.after_step(self.world.step(STEP))
        now = self._steps * STEP
        for name, hardware in present.items():
            if not self.world.is_dead(name):
                hardware.publish(self.world, now, self._steps % STEPS_BETWEEN_BATTERY_READINGS == 1)
        self._clock_publisher.publish(Clock(clock=time_message(now)))

    def _log(self, events: list[Event]) -> None:
        for event in events:
            self.get_logger().warning(f"{event.kind}: {event.robot} {event.detail}")


def main() -> int:
    return run_node(SimulatorNode)
