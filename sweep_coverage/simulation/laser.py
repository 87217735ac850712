"""A simulated laser scanner at a robot's centre."""

from __future__ import annotations

import math
import random

import numpy as np

from sweep_coverage.fleet.robot.scan import Scan
from sweep_coverage.fleet.timing import EARLY
from sweep_coverage.model.scenario import Simulation
from sweep_coverage.simulation.body_kernel import Body
from sweep_coverage.simulation.scene_kernel import SolidScene

BEAMS = 360
SCAN_PERIOD = 0.2
RANGE_MIN, RANGE_MAX = 0.05, 12.0
RANGE_NOISE = 0.01
"""Standard deviation of each range, in metres."""
AGENT_DELAY = 0.1
_BEAM_ANGLE = math.tau / BEAMS
_NOISE_BITS = 16


class Lasers:
    """Makes every robot's scans. Each takes its noise from a random place in one long series."""

    def __init__(self, scene: SolidScene, seed: int) -> None:
        self._scene = scene
        self._random = random.Random(f"{seed} lasers")
        generator = np.random.default_rng(self._random.getrandbits(64))
        scene.noise = generator.normal(0.0, RANGE_NOISE, 2**_NOISE_BITS + BEAMS)
        self._due: dict[Body, float] = {}

    def new_scan(self, time: float, body: Body) -> Scan | None:
        """Return a scan from a body's true pose, if one is due."""
        if time < self._due.get(body, 0.0):
            return None
        self._due[body] = time + SCAN_PERIOD - EARLY
        pose, noise = body.pose, self._random.getrandbits(_NOISE_BITS)
        ranges = self._scene.scan(pose.x, pose.y, pose.yaw, body.row, RANGE_MIN, RANGE_MAX, noise)
        return Scan(ranges, -math.pi, _BEAM_ANGLE, RANGE_MIN, RANGE_MAX)


def reaction_time(settings: Simulation) -> float:
    """Return the most seconds from something's arrival until a robot that sees it can brake."""
    return SCAN_PERIOD + AGENT_DELAY + settings.command_lag
