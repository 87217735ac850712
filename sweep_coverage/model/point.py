"""What is to be covered: points, and paths sampled into points."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

from sweep_coverage.model.geometry import Position

ON_THE_POINT = 1e-6
"""Metres from a point within which no heading faces it."""


@dataclass(frozen=True, slots=True)
class Point:
    """A place to visit or watch. A visit lasts ``dwell`` seconds."""

    name: str
    x: float
    y: float
    dwell: float = 0.0
    weight: float = 1.0
    yaw: float | None = None
    """The heading wanted here, in radians anticlockwise from the x axis."""
    max_period: float | None = None
    """Its own limit on the seconds between visits of a patrol. See ``Scenario.limit_of``."""
    action: str | None = None
    """The name of what a robot does here, once it faces ``yaw``."""
    within: float | None = None
    """It is visited from anywhere this near with a clear line of sight. 0 is the same as None."""

    @property
    def position(self) -> Position:
        return (self.x, self.y)

    @property
    def is_seen_in_passing(self) -> bool:
        """Whether a visit needs no stop."""
        return bool(self.within) and not self.dwell and self.yaw is None and self.action is None

    def yaw_from(self, place: Position) -> float | None:
        """Return the heading of a visit from a place. For an action, that is towards the point."""
        is_faced = self.within and self.action is not None and self.yaw is None
        if not is_faced or math.dist(place, self.position) <= ON_THE_POINT:
            return self.yaw
        return math.atan2(self.y - place[1], self.x - place[0])


@dataclass(frozen=True, slots=True)
class GuardedPath:
    """A polyline to keep covered, sampled at most ``spacing`` metres apart."""

    line: tuple[Position, ...]
    spacing: float = 1.0

    @property
    def length(self) -> float:
        return sum(math.dist(start, end) for start, end in pairwise(self.line))

    def samples(self) -> tuple[Point, ...]:
        """Return points at equal steps of arc length, with one at each end."""
        import numpy as np

        corners = np.array(self.line, dtype=float)
        along = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(corners, axis=0).T))])
        stations = np.linspace(0.0, along[-1], math.ceil(along[-1] / self.spacing - 1e-9) + 1)
        xs, ys = (np.interp(stations, along, axis).tolist() for axis in corners.T)
        return tuple(
            Point(f"path_{index}", x, y) for index, (x, y) in enumerate(zip(xs, ys, strict=True))
        )
