# cython: annotation_typing=False, infer_types=True, auto_pickle=False, binding=False
"""A scan made small enough to send to the planner, which has the map to hold it against."""

from __future__ import annotations

import math

import numpy as np

from sweep_coverage.fleet.robot.scan import OWN_BODY, Scan
from sweep_coverage.fleet.traffic import protocol
from sweep_coverage.model.geometry import Pose


def surroundings_of(scan: Scan, pose: Pose, radius: float) -> protocol.Surroundings:
    """Return the nearest return in each sector. Those from the robot's own body are left out."""
    sectors, unit, most = protocol.SECTORS, protocol.RANGE_UNIT, protocol.FARTHEST_UNITS
    mount, cos, sin = scan.mount, math.cos(pose.yaw), math.sin(pose.yaw)
    sign, per_radian = -1.0 if scan.upside_down else 1.0, sectors / (2 * math.acos(-1.0))
    step = sign * scan.angle_increment * per_radian % sectors
    turned = ((pose.yaw + mount.yaw + sign * scan.angle_min) * per_radian + 0.5) % sectors
    least = max(scan.range_min, OWN_BODY * radius - math.hypot(mount.x, mount.y), unit)
    farthest = min(scan.range_max, most * unit)
    ranges, nearest = np.asarray(scan.ranges, dtype=float), bytearray(sectors)
    for beam in range(len(ranges)):
        metres = float(ranges[beam])
        if metres >= least:
            units = most if metres >= farthest else int(metres / unit + 0.5)
            sector = int(turned)
            sector %= sectors
            if not 0 < nearest[sector] <= units:
                nearest[sector] = units
        turned += step
        if turned >= sectors:
            turned -= sectors
    return protocol.Surroundings(
        round(pose.x + mount.x * cos - mount.y * sin, 3),
        round(pose.y + mount.x * sin + mount.y * cos, 3),
        nearest.hex(),
    )
