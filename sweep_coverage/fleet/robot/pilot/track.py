# cython: annotation_typing=False, infer_types=True, auto_pickle=False, binding=False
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
        self._from_x = self._from_y = 0.0
        self.passed = 0.0
        """Metres along the track at the start of the current leg."""
        self.progress = 0.0
        self.length = 0.0
        """Of the current leg."""
        self.heading = 0.0
        self.to_x = self.to_y = 0.0
        """Where the current leg ends."""
        self.is_planned = False
        """Kept for the follower: whether it has looked at the steps since they last changed."""
        self._cos, self._sin = 1.0, 0.0

    def restart(self, origin: Position, steps: Iterable[Step]) -> None:
        """Drive on from a place that need not be on the track."""
        self._from_x, self._from_y = origin
        self.steps = deque(steps)
        self._aim()

    def update(self, start: float, steps: tuple[Step, ...], next_stop: int) -> None:
        """Take a newer copy of the track, leaving out what has been driven."""
        reached = max(self.progress, self.passed) + SAME_ODOMETER
        x, y, passed, ahead = steps[0].x, steps[0].y, start, deque(steps)
        while ahead:
            step = ahead[0]
            odometer = passed + math.hypot(step.x - x, step.y - y)
            if odometer > reached or (step.stop is not None and step.stop >= next_stop):
                break
            ahead.popleft()
            x, y, passed = step.x, step.y, odometer
        self._from_x, self._from_y, self.passed, self.steps = x, y, passed, ahead
        self._aim()

    def forget_stops(self) -> None:
        self.steps = deque([Step(step.x, step.y) for step in self.steps])
        self.is_planned = False

    def offset_of(self, x: float, y: float) -> float:
        """Return how far a position is to the left of the leg."""
        return (y - self._from_y) * self._cos - (x - self._from_x) * self._sin

    def place_at(self, odometer: float) -> Position:
        """Return the place on the current leg that is nearest to some metres along the track."""
        along = min(max(odometer - self.passed, 0.0), self.length)
        return (self._from_x + along * self._cos, self._from_y + along * self._sin)

    def distance_to(self, x: float, y: float) -> float:
        """Return how far a position is from the part of the leg that has not been given up."""
        along = (x - self._from_x) * self._cos + (y - self._from_y) * self._sin
        return math.hypot(self.offset_of(x, y), max(self.progress - self.passed - along, 0.0))

    def is_nearer_the_next_leg(self, x: float, y: float) -> bool:
        """Return whether a position is round the inside of the corner."""
        if len(self.steps) < 2:
            return False
        east, north = self.steps[1].x - self.to_x, self.steps[1].y - self.to_y
        if (x - self.to_x) * east + (y - self.to_y) * north <= 0:
            return False
        across = (y - self.to_y) * east - (x - self.to_x) * north
        return bool(abs(across) <= abs(self.offset_of(x, y)) * math.hypot(east, north))

    def locate(self, x: float, y: float, unseen: float) -> float:
        """Return the metres that remain of the leg from a position.

        Progress is noted up to that position, less the ``unseen`` metres that are only expected.
        """
        along = (x - self._from_x) * self._cos + (y - self._from_y) * self._sin
        odometer = self.passed + min(along - unseen, self.length - 2 * SAME_ODOMETER)
        if odometer > self.progress:
            self.progress = odometer
        return self.length - along

    def advance(self, at_corner: bool) -> Step:
        """Finish the current leg, and return the step that ends it."""
        step = self.steps.popleft()
        self._from_x, self._from_y = step.x, step.y
        self.passed += self.length
        if at_corner:
            self.progress = self.passed
        self._aim()
        return step

    def _aim(self) -> None:
        self.length, self.is_planned = 0.0, False
        if self.steps:
            self.to_x, self.to_y = self.steps[0].x, self.steps[0].y
            east, north = self.to_x - self._from_x, self.to_y - self._from_y
            self.length = math.hypot(east, north)
            if self.length > SAME_ODOMETER:
                self.heading = math.atan2(north, east)
                self._cos, self._sin = east / self.length, north / self.length
