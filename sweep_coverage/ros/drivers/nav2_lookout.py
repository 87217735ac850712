"""What the laser shows to stand on the path that Nav2 is given. There is no ROS in here."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from sweep_coverage.fleet.robot.scan import Scan
from sweep_coverage.model.geometry import Floats, Pose

REACH = 2.0
"""Metres within which returns are heeded. Further off, a small error of heading misplaces them."""
SCAN_LIFETIME = 1.0
CORE = 0.5
"""The share of the robot's radius within which a thing is in the way. Nav2 may dodge the rest."""
STAND_OFF = 0.1
CLOSE, CLEARED = 0.15, 0.3
"""Metres of open way at which a robot has come up to an obstacle, and at which it may go on."""
NEXT_METRES = 0.5
"""How much of the way must be clear, for a robot's failure to move to be its own."""


class Lookout:
    """A thing counts once two scans in a row show it."""

    def __init__(self) -> None:
        self.radius = 0.0
        self.is_obstructed = False
        self.obstacle_distance: float | None = None
        """0 at an obstacle, infinity where the way on is seen to be clear, and otherwise None."""
        self._scans: deque[tuple[float, np.ndarray]] = deque(maxlen=2)

    def see(self, now: float, scan: Scan, pose: Pose) -> None:
        ranges, mount = np.asarray(scan.ranges, dtype=float), scan.mount
        beams = np.flatnonzero((ranges > scan.range_min) & (ranges < min(scan.range_max, REACH)))
        angles = (scan.angle_min + scan.angle_increment * beams) * (-1 if scan.upside_down else 1)
        seen = complex(mount.x, mount.y) + ranges[beams] * np.exp(1j * (mount.yaw + angles))
        seen = seen[np.abs(seen) > 0.9 * self.radius]
        self._scans.append((now, complex(pose.x, pose.y) + seen * np.exp(1j * pose.yaw)))

    def relax(self) -> None:
        """Forget what was in the way, since the robot is to go nowhere."""
        self.is_obstructed, self.obstacle_distance = False, None

    def open_length(self, now: float, places: Floats, length: float) -> float:
        """Return the metres that may be driven of a way, given as evenly spaced places."""
        if len(self._scans) < 2 or now - self._scans[-1][0] > SCAN_LIFETIME or not self.radius:
            self.relax()
            return length
        way, along = places[:, :1] + 1j * places[:, 1:], np.linspace(0.0, length, len(places))
        older, newer = (np.abs(way - seen).min(axis=1, initial=math.inf) for _, seen in self._scans)
        room = np.maximum(older, newer)
        blocked = along[room < CORE * self.radius].min(initial=math.inf)
        free = float(blocked) - (1 - CORE) * self.radius - STAND_OFF
        self.is_obstructed = free < (CLEARED if self.is_obstructed else CLOSE)
        is_clear = room[along <= NEXT_METRES].min() > self.radius + STAND_OFF
        self.obstacle_distance = 0.0 if self.is_obstructed else math.inf if is_clear else None
        return min(free, length)
