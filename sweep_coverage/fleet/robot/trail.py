"""Where a robot has been since its last status, for a planner that measures what it has seen."""

from __future__ import annotations

import math
from collections import deque

from sweep_coverage.fleet.messages import MOST_TRAIL_POSES, TrailPose
from sweep_coverage.model.geometry import Position

SPACING = 0.2
"""Metres between the poses that are kept. A slow robot's statuses are that close by themselves."""


class Trail:
    def __init__(self) -> None:
        self._poses: deque[tuple[float, Position, bool]] = deque(maxlen=MOST_TRAIL_POSES)
        self._last: Position = (math.inf, math.inf)

    def move_to(self, time: float, position: Position, *, is_corner: bool) -> None:
        """A corner is always kept, since a route turns where it has seen the furthest."""
        if math.dist(position, self._last) >= (SPACING / 20 if is_corner else SPACING):
            self._poses.append((time, position, is_corner))
            self._last = position

    def take(self, time: float, here: Position | None) -> tuple[TrailPose, ...]:
        """Return the poses that add to a status sent from ``here``, oldest first."""
        if here is None:
            return ()
        poses = tuple(
            TrailPose(round(time - then, 3), round(at[0], 4), round(at[1], 4))
            for then, at, is_corner in self._poses
            if math.dist(at, here) >= (SPACING / 20 if is_corner else SPACING / 2)
        )
        self._poses.clear()
        self._last = here
        return poses
