"""What standing sensors detect, and for how long they cover every point."""

from __future__ import annotations

import math
from bisect import insort
from copy import copy
from typing import NamedTuple

import numpy as np

from sweep_coverage.model.geometry import Flags, Floats, Integers, Position
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.site.sensing import detection
from sweep_coverage.site.site import site_of

REORDERED_SECONDS = 30.0
"""Changes are kept this long, so that one reported late still falls into its place."""
_SUREST = 40.0
"""Stands for -log(1 - p) where p is 1."""
_ROUNDING = 1e-7


class _Detections(NamedTuple):
    """The points that one sensor detects, with -log(1 - p) for each, which adds up over sensors."""

    points: Integers
    strength: Floats


class _Tally:
    """The strength on each point as changes are applied in order, and the time spent covered."""

    def __init__(self, size: int, needed: float) -> None:
        self.strength = np.zeros(size)
        self.sights: dict[str, _Detections] = {}
        self.needed = needed
        self.time = self.covered_time = self.longest_gap = 0.0
        self.last_covered: float | None = None

    @property
    def covered(self) -> Flags:
        return self.strength >= self.needed

    def advance(self, time: float) -> None:
        if time <= self.time:
            return
        if self.covered.all():
            if self.last_covered is not None:
                self.longest_gap = max(self.longest_gap, self.time - self.last_covered)
            self.covered_time += time - self.time
            self.last_covered = time
        self.time = time

    def set(self, robot: str, sight: _Detections | None) -> None:
        if (old := self.sights.pop(robot, None)) is not None:
            self.strength[old.points] -= old.strength
        if sight is not None:
            self.strength[sight.points] += sight.strength
            self.sights[robot] = sight


class CoverTracker:
    """Follows where each sensor is sensing from. None means that it senses nothing."""

    def __init__(
        self, scenario: Scenario, time: float, earlier: CoverTracker | None = None
    ) -> None:
        assert scenario.sensing is not None
        self._scenario, self._sensing = scenario, scenario.sensing
        self._targets = np.array([point.position for point in scenario.points]).reshape(-1, 2)
        needed = -math.log1p(-min(scenario.sensing.threshold, 1 - 1e-15))
        needed = max(needed - _ROUNDING, _ROUNDING)
        self._now = _Tally(len(self._targets), needed)
        self._past = _Tally(len(self._targets), needed)
        self._changes: list[tuple[float, str, _Detections | None]] = []
        self._positions: dict[str, Position] = {}
        if earlier is not None:
            past = earlier._until(time)
            self._past.time, self._past.last_covered = past.time, past.last_covered
            self._past.covered_time, self._past.longest_gap = past.covered_time, past.longest_gap
            for robot, position in earlier._positions.items():
                self.change(time, robot, position)

    def change(self, time: float, robot: str, position: Position | None) -> None:
        sight = None
        self._positions.pop(robot, None)
        if position is not None:
            self._positions[robot] = position
            site, sensor = site_of(self._scenario), np.array([position])
            chance = detection(site, self._sensing, sensor, self._targets)[0]
            seen = np.flatnonzero(chance > 0)
            with np.errstate(divide="ignore"):
                sight = _Detections(seen, np.minimum(-np.log1p(-chance[seen]), _SUREST))
        self._now.set(robot, sight)
        insort(self._changes, (time, robot, sight), key=lambda change: change[0])
        while self._changes[0][0] < time - REORDERED_SECONDS:
            when, name, old = self._changes.pop(0)
            self._past.advance(when)
            self._past.set(name, old)

    @property
    def covered(self) -> Flags:
        """Which points the sensors together bring to the threshold now."""
        return self._now.covered

    @property
    def probabilities(self) -> Floats:
        return np.asarray(np.round(-np.expm1(-np.maximum(self._now.strength, 0.0)), 9))

    def lifetime(self, time: float) -> tuple[float, float]:
        """Return the seconds with every point covered, and the longest break between them."""
        tally = self._until(time)
        return tally.covered_time, tally.longest_gap

    def _until(self, time: float) -> _Tally:
        tally = copy(self._past)
        tally.strength, tally.sights = tally.strength.copy(), dict(tally.sights)
        for when, robot, sight in self._changes:
            tally.advance(min(when, time))
            tally.set(robot, sight)
        tally.advance(time)
        return tally
