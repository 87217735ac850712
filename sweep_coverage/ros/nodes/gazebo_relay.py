"""The node between Gazebo's bridge and the agents. It does what a robot's own base would.

It stops a robot whose commands cease. It also makes the clock from the odometry's stamps, since
Gazebo's own ticks at every physics step, which is too often for a fleet of Python nodes.
"""

from __future__ import annotations

from collections import deque
from functools import partial
from typing import Any

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from sweep_coverage.fleet import wire
from sweep_coverage.fleet.timing import EARLY
from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.errors import InputError
from sweep_coverage.ros import qos, topics
from sweep_coverage.ros.conversions import planar_pose, time_message
from sweep_coverage.ros.display.simulated_things import show_simulated_things
from sweep_coverage.ros.launching.gazebo import BRIDGE_NAMESPACE
from sweep_coverage.ros.nodes.node import REPEAT_WARNINGS_AFTER, FleetNode
from sweep_coverage.ros.nodes.real_robots import watch_for_real_robots
from sweep_coverage.ros.nodes.simulated_actions import SimulatedActions
from sweep_coverage.ros.nodes.simulated_commands import listen_for_commands
from sweep_coverage.ros.nodes.simulator_node import STEPS_BETWEEN_BATTERY_READINGS, Hardware
from sweep_coverage.ros.nodes.spinning import run_node
from sweep_coverage.ros.settings import SimulatorSettings
from sweep_coverage.simulation.gazebo.mirror import COMMAND_TIMEOUT, Drives, Mirror, Ticks
from sweep_coverage.simulation.gazebo.robot import ODOMETRY_PERIOD

SILENCE_WARNING_AFTER = 30.0


class GazeboRelay(FleetNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("gazebo_relay", **options)
        settings = self.declare_settings(SimulatorSettings)
        if not settings.scenario:
            raise InputError("parameter scenario: give the scenario file")
        scenario = load_scenario(settings.scenario)
        self._world = Mirror(scenario, settings.seed)
        self._drives = Drives(self._world)
        self._ticks = Ticks(len(scenario.robots))
        self._count = self._battery_due = 0
        self._begun = False
        self._lag = scenario.simulation.command_lag
        self._lagging: deque[tuple[float, str, Twist]] = deque()

        self._hardware, self._wheels = {}, {}
        for robot in scenario.robots:
            name, cmd_vel = robot.name, topics.robot_topic(robot.name, "cmd_vel")
            odom = topics.within(BRIDGE_NAMESPACE, topics.robot_topic(name, "odom"))
            self._hardware[name] = Hardware(self, robot, scenario.simulation)
            SimulatedActions(self, name, self._world)
            self._wheels[name] = self.create_publisher(
                Twist, topics.within(BRIDGE_NAMESPACE, cmd_vel), qos.NEWEST
            )
            listen_for_commands(self, name, partial(self._hear_command, name))
            self.listen(Odometry, odom, partial(self._hear_odometry, name), qos.SENSOR)
            self.listen(String, wire.mission_topic(name), self._begin, qos.LATCHED)
        watch_for_real_robots(self, self._hardware)
        show_simulated_things(self, self._world, scenario.simulation)
        self._clock_publisher = self.create_publisher(Clock, topics.CLOCK, qos.NEWEST)
        self.every_real(SILENCE_WARNING_AFTER, self._warn_of_silence)

    def close(self) -> None:
        for wheels in self._wheels.values():
            wheels.publish(Twist())

    def _begin(self, _: String) -> None:
        """Faults and batteries are timed from the first mission."""
        self._begun = True

    def _hear_command(self, robot: str, command: Twist) -> None:
        if self._lag:
            self._lagging.append((self._count * ODOMETRY_PERIOD + self._lag, robot, command))
        else:
            self._pass_on(robot, command)

    def _pass_on(self, robot: str, command: Twist) -> None:
        now, passed = self._count * ODOMETRY_PERIOD, Twist()
        velocity = self._drives.admit(now, robot, command.linear.x, command.angular.z)
        passed.linear.x, passed.angular.z = velocity
        self._wheels[robot].publish(passed)

    def _hear_odometry(self, robot: str, odometry: Odometry) -> None:
        pose, twist, stamp = odometry.pose.pose, odometry.twist.twist, odometry.header.stamp
        seen = planar_pose(pose.position, pose.orientation)
        self._world.see(robot, seen, twist.linear.x, twist.angular.z)
        self._ticks.hear(robot, stamp.sec + stamp.nanosec * 1e-9)
        if self._ticks.count > self._count:
            self._tick()

    def _tick(self) -> None:
        world, periods = self._world, self._ticks.count - self._count
        if self._begun and self._count and periods * ODOMETRY_PERIOD > COMMAND_TIMEOUT:
            self.get_logger().warning(
                f"Gazebo ran {periods * ODOMETRY_PERIOD:.1f} s ahead of the agents, so robots may "
                "stray; if this repeats, lower speed_up",
                throttle_duration_sec=REPEAT_WARNINGS_AFTER,
            )
        self._count += periods
        now = self._count * ODOMETRY_PERIOD
        for event in world.step(periods * ODOMETRY_PERIOD) if self._begun else ():
            self.get_logger().warning(f"{event.kind}: {event.robot} {event.detail}")
        while self._lagging and self._lagging[0][0] <= now + EARLY:
            self._pass_on(*self._lagging.popleft()[1:])
        for name in self._drives.to_stop(now):
            self._wheels[name].publish(Twist())
        if with_battery := self._count >= self._battery_due:
            self._battery_due = self._count + STEPS_BETWEEN_BATTERY_READINGS
        for name in world.robots:
            if not world.is_dead(name):
                self._hardware[name].publish(world, now, with_battery)
        self._clock_publisher.publish(Clock(clock=time_message(now)))

    def _warn_of_silence(self) -> None:
        if not self._count:
            self.get_logger().warning(
                "no odometry from Gazebo yet: it is still loading, or is paused, or the bridge "
                "cannot reach it (Gazebo finds its peers by multicast, on loopback too)"
            )


def main() -> int:
    return run_node(GazeboRelay)
