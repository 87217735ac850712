"""Obstacles that are not on the map, from a LaserScan.

Routes keep clear of every mapped wall. So whatever the robot's body would touch within its cleared
stretch is not on the map, and the agent needs no map to tell the two apart.
"""

from __future__ import annotations

import math

import numpy as np
from sensor_msgs.msg import LaserScan

from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Floats, Pose
from sweep_coverage.ros import qos
from sweep_coverage.ros.nodes.node import FleetNode
from sweep_coverage.ros.nodes.pose_sources import PoseSource
from sweep_coverage.ros.settings import AgentSettings

SCAN_TIMEOUT = 1.0
NARROWEST = 0.05
"""Half the width of the strip that is watched ahead of a robot with no radius."""


def scan_returns(scan: LaserScan, mount: Pose, upside_down: bool = False) -> Floats:
    """Return the (n, 2) places that the scan hit, in the robot's frame."""
    if not (math.isfinite(scan.angle_min) and math.isfinite(scan.angle_increment)):
        raise InputError(f"scan angles {scan.angle_min} and {scan.angle_increment} are not finite")
    ranges = np.array(scan.ranges, dtype=float)
    ranges[np.isneginf(ranges)] = scan.range_min  # REP 117: too close to measure
    valid = np.isfinite(ranges) & (ranges > 0) & (ranges >= scan.range_min)
    valid &= ranges < scan.range_max
    angles = scan.angle_min + scan.angle_increment * np.flatnonzero(valid)
    angles = mount.yaw + (-angles if upside_down else angles)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(directions * ranges[valid, None] + mount.position)


def free_run(returns: Floats, radius: float) -> float:
    """Return the metres that a disc can move along its x axis before it touches a return.

    Returns deep inside the disc are the robot's own masts and cables.
    """
    radius = max(radius, NARROWEST)
    ahead, aside = returns[(returns[:, 0] > 0) & (np.abs(returns[:, 1]) < radius)].T
    outside = np.hypot(ahead, aside) > 0.9 * radius
    runs = ahead[outside] - np.sqrt(radius**2 - aside[outside] ** 2)
    return max(0.0, float(runs.min(initial=math.inf)))


class Laser:
    """The latest scan. A robot may have no laser, but one that falls silent stops it."""

    def __init__(self, node: FleetNode, settings: AgentSettings, poses: PoseSource) -> None:
        self._node = node
        self._settings = settings
        self._poses = poses
        self._returns: Floats = np.empty((0, 2))
        self._seen_from: Pose | None = None
        self._arrival: float | None = None
        self._unplaced = ""
        if settings.scan_topic:
            node.listen(LaserScan, settings.scan_topic, self._hear, qos.SENSOR)

    def fault(self, now: float) -> str:
        """Return why the robot cannot trust its laser, or nothing."""
        if self._arrival is not None and abs(now - self._arrival) > SCAN_TIMEOUT:
            return f"nothing new on {self._settings.scan_topic}"
        return self._unplaced

    def obstacle_distance(self, pose: Pose, radius: float) -> float | None:
        """Return the metres to an obstacle straight ahead, allowing for motion since the scan."""
        if not len(self._returns):
            return None
        earlier = self._seen_from or pose
        on_map = _turned(self._returns, earlier.yaw) + earlier.position
        run = free_run(_turned(on_map - pose.position, -pose.yaw), radius)
        return run if math.isfinite(run) else None

    def _hear(self, scan: LaserScan) -> None:
        given = self._settings.scan_mount
        mount = (Pose(*given), False) if given else self._poses.mount(scan.header.frame_id)
        if mount is None:
            self._unplaced = f"no transform to the laser's frame {scan.header.frame_id[:80]!r}"
            return
        self._returns = scan_returns(scan, *mount)
        self._arrival, self._unplaced = self._node.now(), ""
        self._seen_from, _ = self._poses.read(self._arrival)


def _turned(places: Floats, angle: float) -> Floats:
    cos, sin = math.cos(angle), math.sin(angle)
    return np.asarray(places @ np.array([[cos, sin], [-sin, cos]]))
