"""A simulated laser scanner at a robot's centre."""

from __future__ import annotations

import math
import random

import numpy as np

from sweep_coverage.fleet.robot.scan import Scan
from sweep_coverage.model.geometry import Pose
from sweep_coverage.simulation.scene_kernel import SolidScene

BEAMS = 360
SCAN_PERIOD = 0.2
RANGE_MIN, RANGE_MAX = 0.05, 12.0
RANGE_NOISE = 0.01
"""Standard deviation of each range, in metres."""
_NOISE_SAMPLES = 1 << 16


class Lasers:
    """Makes every robot's scans. Each takes its noise from a random place in one long series."""

    def __init__(self, scene: SolidScene, seed: int) -> None:
        self._scene = scene
        self._random = random.Random(f"{seed} lasers")
        generator = np.random.default_rng(self._random.getrandbits(64))
        self._noise = generator.normal(0.0, RANGE_NOISE, _NOISE_SAMPLES + BEAMS)

    def scan(self, pose: Pose, own_row: int) -> Scan:
        noise = self._noise[self._random.getrandbits(16) :]
        ranges = self._scene.scan(pose.x, pose.y, pose.yaw, own_row, RANGE_MIN, RANGE_MAX, noise)
        return Scan(ranges, -math.pi, math.tau / BEAMS, RANGE_MIN, RANGE_MAX)
