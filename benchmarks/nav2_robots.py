"""Simulated robots that look to Nav2 like real ones: in real time, and with no pose on the map.

Each has odometry that drifts, a laser, and its own ``tf`` with unprefixed frames.
``python -m benchmarks.nav2_robots SCENARIO`` runs them alone, in place of hardware.
"""

from __future__ import annotations

import array
import math
import os
import random
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from sweep_coverage.formats.scenario.loader import load_scenario
from sweep_coverage.model.event import Event
from sweep_coverage.model.geometry import Pose, wrap_angle
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.ros import qos
from sweep_coverage.ros.conversions import pose_message
from sweep_coverage.ros.loopback import loopback_environment
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.spinning import run_node
from sweep_coverage.simulation.world import World

PERIOD = 0.04
COMMAND_TIMEOUT = 0.5
RECENT_SCANS = 20
DISTANCE_ERROR, TURN_ERROR, VEER = 0.02, 0.03, 0.01
"""Odometry overstates distances and turns by these shares, and veers by radians a metre."""
SLIP = 0.01
"""The random error of heading over a metre, in radians."""


class Base:
    """One robot's topics, and its odometry."""

    def __init__(self, node: FleetNode, name: str, start: Pose) -> None:
        self.odometry = Pose(0.0, 0.0)
        self.commanded_at = -math.inf
        self.scanned_from: dict[tuple[int, int], Pose] = {}
        """The true pose at the stamp of each recent scan."""
        self._true, self._random = start, random.Random(name)
        self._odom = node.create_publisher(Odometry, f"{name}/odom", 10)
        self._scan = node.create_publisher(LaserScan, f"{name}/scan", 10)
        self._tf = node.create_publisher(TFMessage, f"{name}/tf", 100)
        self._static = node.create_publisher(TFMessage, f"{name}/tf_static", qos.LATCHED)
        links = [
            TransformStamped(header=Header(frame_id=parent), child_frame_id=child)
            for parent, child in (("base_footprint", "base_link"), ("base_link", "base_scan"))
        ]
        links[1].transform.translation.z = 0.2
        self._static.publish(TFMessage(transforms=links))

    def move_to(self, true: Pose) -> None:
        before, odometry, self._true = self._true, self.odometry, true
        metres = (true.x - before.x) * math.cos(true.yaw) + (true.y - before.y) * math.sin(true.yaw)
        turn = wrap_angle(true.yaw - before.yaw) * (1 + TURN_ERROR) + VEER * metres
        turn += self._random.gauss(0.0, SLIP * math.sqrt(abs(metres)))
        metres, heading = metres * (1 + DISTANCE_ERROR), odometry.yaw + turn / 2
        self.odometry = Pose(
            odometry.x + metres * math.cos(heading),
            odometry.y + metres * math.sin(heading),
            wrap_angle(odometry.yaw + turn),
        )

    def publish(self, stamp: Any, velocity: tuple[float, float], scan: Any) -> None:
        header, pose = Header(stamp=stamp, frame_id="odom"), pose_message(self.odometry)
        link = TransformStamped(header=header, child_frame_id="base_footprint")
        link.transform.translation.x, link.transform.translation.y = self.odometry.position
        link.transform.rotation = pose.orientation
        self._tf.publish(TFMessage(transforms=[link]))
        odometry = Odometry(header=header, child_frame_id="base_footprint")
        odometry.pose.pose = pose
        odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = map(float, velocity)
        self._odom.publish(odometry)
        if scan is not None:
            self.scanned_from[stamp.sec, stamp.nanosec] = self._true
            if len(self.scanned_from) > RECENT_SCANS:
                del self.scanned_from[next(iter(self.scanned_from))]
            message = LaserScan(
                header=Header(stamp=stamp, frame_id="base_scan"),
                angle_min=scan.angle_min,
                angle_max=scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1),
                angle_increment=scan.angle_increment,
                range_min=scan.range_min,
                range_max=scan.range_max,
                ranges=array.array("f", np.asarray(scan.ranges, np.float32).tobytes()),
            )
            self._scan.publish(message)


class RobotsNode(FleetNode):
    """The world's time, with its obstacles and faults, stands still until ``is_running``."""

    def __init__(self, scenario: Scenario, *, is_running: bool = True, **options: Any) -> None:
        super().__init__("robots", **options)
        self.world = World(replace(scenario, simulation=replace(scenario.simulation, laser=True)))
        self.is_running = is_running
        self.after_step: Callable[[list[Event]], None] = self._log
        self.bases = {name: Base(self, name, self.world.pose(name)) for name in self.world.robots}
        for name in self.bases:
            self.listen(Twist, f"{name}/cmd_vel", partial(self._hear, name), qos.SENSOR)
        self._stepped_at = self.now()
        self.every_real(PERIOD, self._step)

    def _hear(self, name: str, command: Twist) -> None:
        self.bases[name].commanded_at = self.now()
        self.world.command(name, command.linear.x, command.angular.z)

    def _step(self) -> None:
        now, world, stamp = self.now(), self.world, self.get_clock().now().to_msg()
        seconds, self._stepped_at = now - self._stepped_at, now
        pieces = math.ceil(seconds / (2 * PERIOD)) if self.is_running else 0
        for _ in range(pieces):
            events = world.step(seconds / pieces)
            for name, base in self.bases.items():
                base.move_to(world.pose(name))
            self.after_step(events)
        for name, base in self.bases.items():
            if now - base.commanded_at > COMMAND_TIMEOUT:
                world.command(name, 0.0, 0.0)
            base.publish(stamp, world.velocity(name), world.senses(name, now).scan)

    def _log(self, events: list[Event]) -> None:
        for event in events:
            self.get_logger().warning(f"{event.kind}: {event.robot} {event.detail}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    os.environ.update(loopback_environment())
    sys.exit(run_node(partial(RobotsNode, load_scenario(sys.argv[1]))))
