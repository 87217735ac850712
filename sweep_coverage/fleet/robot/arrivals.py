"""One arrival is one visit."""

from __future__ import annotations

import math

from sweep_coverage.model.geometry import Position
from sweep_coverage.model.plan import Mission, Waypoint

LEFT = 0.15
"""Metres that a robot must have moved, for a point to be visited anew."""


class Arrivals:
    """A robot whose other points are all blocked comes round to the same one without moving."""

    def __init__(self) -> None:
        self.standing_on: dict[str | None, Position] = {}
        """The points that it has visited and not yet left, with where it was."""
        self._is_stationed = False

    def assign(self, mission: Mission | None) -> None:
        """A robot that is stationed in one place is meant to visit it again and again.

        A new sweep may begin on the point where the last one ended, and that is a new visit.
        """
        if mission and not mission.loop and any(at.point for at in mission.waypoints):
            self.standing_on = {}
        self._is_stationed = mission is not None and all(
            math.dist(at.position, mission.waypoints[0].position) <= 2 * LEFT
            for at in mission.waypoints
        )

    def move_to(self, position: Position) -> None:
        self.standing_on = {
            point: at for point, at in self.standing_on.items() if math.dist(at, position) <= LEFT
        }

    def is_new(self, waypoint: Waypoint, position: Position) -> bool:
        if waypoint.point in self.standing_on and not self._is_stationed:
            return False
        self.standing_on[waypoint.point] = position
        return True
