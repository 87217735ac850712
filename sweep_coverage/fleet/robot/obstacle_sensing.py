"""Obstacles that are not on the map, from laser scans.

Routes keep clear of every mapped wall. So whatever the robot's body would touch within its cleared
stretch is not on the map, and the agent needs no map to tell the two apart.
"""

from __future__ import annotations

import math

import numpy as np

from sweep_coverage.fleet.robot.scan import Scan
from sweep_coverage.model.geometry import Floats, Pose

NARROWEST = 0.05
"""Half the width of the strip that is watched ahead of a robot with no radius."""


def scan_returns(scan: Scan) -> Floats:
    """Return the (n, 2) places that the scan hit, in the robot's frame."""
    ranges = np.array(scan.ranges, dtype=float)
    ranges[np.isneginf(ranges)] = scan.range_min  # REP 117: too close to measure
    valid = np.isfinite(ranges) & (ranges > 0) & (ranges >= scan.range_min)
    valid &= ranges < scan.range_max
    angles = scan.angle_min + scan.angle_increment * np.flatnonzero(valid)
    angles = scan.mount.yaw + (-angles if scan.upside_down else angles)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(directions * ranges[valid, None] + scan.mount.position)


def free_run(returns: Floats, radius: float) -> float:
    """Return the metres that a disc can move along its x axis before it touches a return.

    Returns deep inside the disc are the robot's own masts and cables.
    """
    radius = max(radius, NARROWEST)
    ahead, aside = returns[(returns[:, 0] > 0) & (np.abs(returns[:, 1]) < radius)].T
    outside = np.hypot(ahead, aside) > 0.9 * radius
    runs = ahead[outside] - np.sqrt(radius**2 - aside[outside] ** 2)
    return max(0.0, float(runs.min(initial=math.inf)))


class ObstacleSensor:
    """What the latest scan shows of the way ahead."""

    def __init__(self) -> None:
        self._returns: Floats = np.empty((0, 2))
        self._seen_from: Pose | None = None

    def receive(self, scan: Scan, pose: Pose | None) -> None:
        """Keep a scan that was taken with the robot at ``pose``."""
        self._returns, self._seen_from = scan_returns(scan), pose

    def obstacle_distance(self, pose: Pose, radius: float) -> float | None:
        """Return the metres to an obstacle straight ahead, allowing for motion since the scan."""
        if not len(self._returns):
            return None
        earlier = self._seen_from or pose
        on_map = _turned(self._returns, earlier.yaw) + earlier.position
        run = free_run(_turned(on_map - pose.position, -pose.yaw), radius)
        return run if math.isfinite(run) else None


def _turned(places: Floats, angle: float) -> Floats:
    cos, sin = math.cos(angle), math.sin(angle)
    return np.asarray(places @ np.array([[cos, sin], [-sin, cos]]))
