"""Positions in the map frame."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Position: TypeAlias = tuple[float, float]
Polygon: TypeAlias = tuple[Position, ...]
Floats: TypeAlias = "NDArray[np.float64]"
Integers: TypeAlias = "NDArray[np.int64]"
Flags: TypeAlias = "NDArray[np.bool_]"


@dataclass(frozen=True, slots=True)
class Pose:
    """A position in metres, and a heading in radians anticlockwise from the x axis."""

    x: float
    y: float
    yaw: float = 0.0

    @property
    def position(self) -> Position:
        return (self.x, self.y)


@dataclass(frozen=True, slots=True)
class Datum:
    """The latitude and longitude, in WGS 84 degrees, of the map frame's origin."""

    lat: float
    lon: float


def wrap_angle(angle: float) -> float:
    """Return the same direction between -pi and pi."""
    return math.remainder(angle, math.tau)


def quaternion_yaw(x: float, y: float, z: float, w: float) -> float:
    """Return the heading of a quaternion, which need not be of unit length."""
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def compass_yaw(bearing: float) -> float:
    """Return the heading of a bearing in degrees clockwise from north, the y axis."""
    return math.radians(math.remainder(90 - bearing, 360))
