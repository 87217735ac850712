"""One timed lap of a loop."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.motion import SAME_PLACE, Motion, stop_indices, timetable
from sweep_coverage.model.plan import Waypoint
from sweep_coverage.model.revisits import evenly_spaced_waits


class Lap:
    """A loop's waypoints, driven at given limits."""

    def __init__(self, waypoints: Sequence[Waypoint], motion: Motion) -> None:
        self.waypoints = tuple(waypoints)
        self.motion = motion
        self.table = timetable(self.waypoints, motion, loop=True)
        self.duration = self.table.duration
        first = self.waypoints[0].position
        self.moves = any(math.dist(first, at.position) > SAME_PLACE for at in self.waypoints)

    def visits(self) -> list[tuple[str, float]]:
        """Return each visit's point and time of arrival."""
        timed = zip(self.waypoints, self.table.arrivals, strict=True)
        return [(at.point, arrival) for at, arrival in timed if at.point is not None]

    @cached_property
    def visited(self) -> Floats:
        """The position of each visit."""
        return np.array([at.position for at in self.waypoints if at.point is not None])

    def waits(self, robots: int) -> dict[str, float]:
        """Return the longest gap between arrivals at each point, with robots evenly spaced.

        A lap that stays in one place has no room for a second robot.
        """
        headway = self.duration / (robots if self.moves else 1)
        return evenly_spaced_waits(self.visits(), headway)

    def period(self, robots: int) -> float:
        """Return the longest of the ``waits``."""
        return max(self.waits(robots).values())

    def position_at(self, phase: float) -> Position:
        """Return where a robot is, that many seconds into the lap."""
        stops = self._stops
        rank = max(0, bisect_right(stops, phase, key=self.table.arrivals.__getitem__) - 1)
        index = stops[rank]
        here, there = self.waypoints[index], self.waypoints[stops[(rank + 1) % len(stops)]]
        length = math.dist(here.position, there.position)
        driven = phase - self.table.departures[index]
        if driven <= 0 or length <= SAME_PLACE:
            return here.position
        share = min(1.0, self._distance_after(driven, length) / length)
        return (here.x + share * (there.x - here.x), here.y + share * (there.y - here.y))

    @cached_property
    def _stops(self) -> list[int]:
        return stop_indices(self.waypoints, loop=True)

    def _distance_after(self, seconds: float, length: float) -> float:
        speed, acceleration = self.motion.speed, self.motion.acceleration
        if acceleration is None:
            return speed * seconds
        whole = self.motion.drive_time(length)
        ramp = min(speed / acceleration, whole / 2)
        if seconds <= ramp:
            return acceleration * seconds**2 / 2
        if seconds >= whole - ramp:
            return length - acceleration * (whole - seconds) ** 2 / 2
        return speed * (seconds - ramp / 2)
