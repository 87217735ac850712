"""One turn of a laser scanner, as the agent gets it from ROS or from the simulator."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from sweep_coverage.model.errors import InputError
from sweep_coverage.model.geometry import Floats, Pose

CENTRE = Pose(0.0, 0.0)

OWN_BODY = 0.9
"""Returns within this share of the radius are the robot's own masts and cables."""


@dataclass(slots=True)
class Scan:
    """The first five fields have the meanings of ``sensor_msgs/LaserScan``."""

    ranges: Sequence[float] | Floats
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    mount: Pose = CENTRE
    """Where the laser sits on the robot."""
    upside_down: bool = False
    taken_from: Pose | None = None
    """The robot's reported pose when the scan came, where that was before the step."""

    def __post_init__(self) -> None:
        if not (math.isfinite(self.angle_min) and math.isfinite(self.angle_increment)):
            raise InputError(
                f"scan angles {self.angle_min} and {self.angle_increment} are not finite"
            )
