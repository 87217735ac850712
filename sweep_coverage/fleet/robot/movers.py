# cython: annotation_typing=False, infer_types=True, auto_pickle=False, binding=False
"""People, robots and other things that stand free in a scan, and how they move."""

from __future__ import annotations

import math

from sweep_coverage.fleet.robot.c_types import CInt

MOST_THINGS = 48
SHORTEST_INTERVAL = 0.09
"""Scans fewer seconds apart than this differ more by noise than by motion."""
LONGEST_INTERVAL = 1.0
FASTEST = 2.2
"""Metres a second by which a thing may differ from its forecast and still be recognised."""
SMOOTHING_TIME = 0.25


class Movers:
    """Discs in the robot's frame, with their velocities over the floor."""

    def __init__(self) -> None:
        zeros = [0.0] * MOST_THINGS
        self.count = self._sighted = 0
        self.xs = zeros.copy()
        self.ys = zeros.copy()
        self.radii = zeros.copy()
        self.forward = zeros.copy()
        """Metres a second, as is ``leftward``."""
        self.leftward = zeros.copy()
        self.age = math.inf
        """Seconds since they were seen where they are listed."""
        self._new_xs = zeros.copy()
        self._new_ys = zeros.copy()
        self._new_radii = zeros.copy()
        self._new_forward = zeros.copy()
        self._new_leftward = zeros.copy()

    def move(self, forward: float, left: float, cos: float, sin: float, dt: float) -> None:
        """Follow the robot's frame as it moves, and then turns by an angle."""
        self.age += dt
        for index in range(self.count):
            x, y = self.xs[index] - forward, self.ys[index] - left
            self.xs[index], self.ys[index] = x * cos + y * sin, y * cos - x * sin
            x, y = self.forward[index], self.leftward[index]
            self.forward[index], self.leftward[index] = x * cos + y * sin, y * cos - x * sin

    def sight(self, x: float, y: float, radius: float) -> None:
        """Note a thing in the scan that is being read. In a crowd, the nearest are kept."""
        slot = self._sighted
        if slot < MOST_THINGS:
            self._sighted += 1
        else:
            slot, farthest = -1, math.hypot(x, y)
            for index in range(MOST_THINGS):
                distance = math.hypot(self._new_xs[index], self._new_ys[index])
                if distance > farthest:
                    slot, farthest = index, distance
        if slot >= 0:
            self._new_xs[slot], self._new_ys[slot], self._new_radii[slot] = x, y, radius

    def end_scan(self) -> None:
        """Take the things sighted, each with a velocity if it is one of those seen before."""
        if self.age >= SHORTEST_INTERVAL:
            for fresh in range(self._sighted):
                self._new_forward[fresh] = self._new_leftward[fresh] = 0.0
                if self.count and self.age <= LONGEST_INTERVAL:
                    self._recognise(fresh)
            self.count, self.age = self._sighted, 0.0
            for fresh in range(self.count):
                self.xs[fresh], self.ys[fresh] = self._new_xs[fresh], self._new_ys[fresh]
                self.forward[fresh] = self._new_forward[fresh]
                self.leftward[fresh] = self._new_leftward[fresh]
                self.radii[fresh] = self._new_radii[fresh]
        self._sighted = 0

    def _recognise(self, fresh: CInt) -> None:
        """Pair a sighting with an earlier one, if each is the other's nearest."""
        old, least = 0, self._misfit(0, fresh)
        for other in range(1, self.count):
            misfit = self._misfit(other, fresh)
            if misfit < least:
                old, least = other, misfit
        if math.sqrt(least) > FASTEST * self.age:
            return
        for other in range(self._sighted):
            if self._misfit(old, other) < least:
                return
        gain = min(self.age / SMOOTHING_TIME, 1.0)
        forward = (self._new_xs[fresh] - self.xs[old]) / self.age
        leftward = (self._new_ys[fresh] - self.ys[old]) / self.age
        self._new_forward[fresh] = self.forward[old] + gain * (forward - self.forward[old])
        self._new_leftward[fresh] = self.leftward[old] + gain * (leftward - self.leftward[old])

    def _misfit(self, old: CInt, fresh: CInt) -> float:
        """Return the squared distance of a sighting from where an earlier one should now be."""
        x = self.xs[old] + self.forward[old] * self.age - self._new_xs[fresh]
        y = self.ys[old] + self.leftward[old] * self.age - self._new_ys[fresh]
        return x * x + y * y
