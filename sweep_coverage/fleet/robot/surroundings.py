"""A scan made small enough to send to the planner, which has the map to hold it against."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sweep_coverage.fleet.robot.scan import Scan
from sweep_coverage.fleet.traffic.protocol import FARTHEST_UNITS, RANGE_UNIT, SECTORS, Surroundings
from sweep_coverage.model.geometry import Floats, Pose

_UNSEEN = 255.0


def surroundings_of(scan: Scan, pose: Pose, radius: float) -> Surroundings:
    """Return the nearest return in each sector. Those from the robot's own body are left out."""
    mount, cos, sin = scan.mount, math.cos(pose.yaw), math.sin(pose.yaw)
    ranges = np.asarray(scan.ranges, dtype=float)
    step = -scan.angle_increment if scan.upside_down else scan.angle_increment
    first = pose.yaw + mount.yaw + (-scan.angle_min if scan.upside_down else scan.angle_min)
    sectors = _sectors(len(ranges), step, round(first * SECTORS / math.tau % SECTORS * 4) / 4)
    nearest_real = max(scan.range_min, 0.9 * radius - math.hypot(mount.x, mount.y), RANGE_UNIT)
    units = np.minimum(ranges * (1 / RANGE_UNIT) + 0.5, FARTHEST_UNITS)
    units[ranges >= scan.range_max] = FARTHEST_UNITS
    units[~(ranges >= nearest_real)] = _UNSEEN
    nearest = np.full(SECTORS, _UNSEEN)
    np.minimum.at(nearest, sectors, units)
    return Surroundings(
        round(pose.x + mount.x * cos - mount.y * sin, 3),
        round(pose.y + mount.x * sin + mount.y * cos, 3),
        nearest.astype(np.uint8).tobytes().replace(b"\xff", b"\0").hex(),
    )


@lru_cache(maxsize=4 * SECTORS)
def _sectors(beams: int, step: float, first: float) -> NDArray[np.intp]:
    """Return the sector of each beam, where the first points ``first`` sectors round."""
    turned: Floats = first + np.arange(beams) * (step * SECTORS / math.tau)
    return np.rint(turned).astype(np.intp) % SECTORS
