"""The steps that a robot may drive, and how far along them it is."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable

from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.model.geometry import Position

SAME_ODOMETER = 1e-6


class Track:
    """A polyline that is driven from the front. Its current leg runs to ``steps[0]``."""

    def __init__(self) -> None:
        self.steps: deque[Step] = deque()
        self.origin: Position = (0.0, 0.0)
        self.passed = 0.0
        """Metres along the track at ``origin``."""
        self.progress = 0.0
        self.length = 0.0
        """Of the current leg."""
        self.heading = 0.0
        self.ending: tuple[float, float] | None = None
        """Kept for the follower: how the current leg is to end. It is cleared on any change."""
        self._cos, self._sin = 1.0, 0.0

    def restart(self, origin: Position, steps: Iterable[Step]) -> None:
        """Drive on from a place that need not be on the track."""
        self.origin, self.steps = origin, deque(steps)
        self._aim()

    def update(self, start: float, steps: tuple[Step, ...], next_stop: int) -> None:
        """Take a newer copy of the track, leaving out what has been driven."""
        reached = max(self.progress, self.passed) + SAME_ODOMETER
        origin, passed, ahead = steps[0][:2], start, deque(steps)
        while ahead:
            step = ahead[0]
            odometer = passed + math.dist(origin, step[:2])
            if odometer > reached or (step.stop is not None and step.stop >= next_stop):
                break
            origin, passed = ahead.popleft()[:2], odometer
        self.origin, self.passed, self.steps = origin, passed, ahead
        self._aim()

    def forget_stops(self) -> None:
        self.steps = deque(Step(step.x, step.y) for step in self.steps)
        self.ending = None

    def locate(self, x: float, y: float, unseen: float) -> tuple[float, float]:
        """Return the metres that remain of the leg, and how far to its left a position is.

        Progress is noted up to that position, less the ``unseen`` metres that are only expected.
        """
        east, north = x - self.origin[0], y - self.origin[1]
        along = east * self._cos + north * self._sin
        odometer = self.passed + min(along - unseen, self.length - 2 * SAME_ODOMETER)
        if odometer > self.progress:
            self.progress = odometer
        return self.length - along, north * self._cos - east * self._sin

    def advance(self, *, at_corner: bool) -> Step:
        """Finish the current leg, and return the step that ends it."""
        step = self.steps.popleft()
        self.origin = (step.x, step.y)
        self.passed += self.length
        if at_corner:
            self.progress = self.passed
        self._aim()
        return step

    def _aim(self) -> None:
        self.length, self.ending = 0.0, None
        if self.steps:
            east, north = self.steps[0].x - self.origin[0], self.steps[0].y - self.origin[1]
            self.length = math.hypot(east, north)
            if self.length > SAME_ODOMETER:
                self.heading = math.atan2(north, east)
                self._cos, self._sin = east / self.length, north / self.length
