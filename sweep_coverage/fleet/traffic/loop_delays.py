"""The time that detours add to a loop.

Every robot on the loop will take the same detour in its turn. One that is on it is therefore not
late, and the others must not slow down for it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from sweep_coverage.fleet.traffic.itinerary import Itinerary
from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.model.motion import Motion, timetable
from sweep_coverage.model.plan import Waypoint

MOST_LOOPS = 256
BUSY_PERIODS = 1.5
"""For so long after a robot has had to go round something new, the floor counts as busy."""


class LoopDelays:
    """For each loop, the extra seconds on the way to each of its waypoints."""

    def __init__(self) -> None:
        self._delays: dict[int, dict[int, float]] = {}
        self._hindered_at = -math.inf

    def note_hindrance(self, now: float) -> None:
        """Take note that a way has been changed for something that may soon be gone."""
        self._hindered_at = now

    def is_floor_busy(self, now: float, period: float) -> bool:
        return now < self._hindered_at + BUSY_PERIODS * period

    def note_detour(
        self, itinerary: Itinerary, motion: Motion, left_at: int, detour: Sequence[Step]
    ) -> None:
        """Take a way that leaves the loop at one stop, and rejoins it at its last step."""
        goal = detour[-1].stop
        if not itinerary.is_loop or goal is None or itinerary.is_approach(left_at):
            return
        planned = [itinerary.step(stop) for stop in range(left_at, goal + 1)]
        extra = _seconds(detour, motion) - _seconds(planned, motion)
        if len(self._delays) >= MOST_LOOPS and itinerary.loop_key not in self._delays:
            del self._delays[next(iter(self._delays))]
        self._delays.setdefault(itinerary.loop_key, {})[itinerary.index(goal)] = max(extra, 0.0)

    def note_clear(self, itinerary: Itinerary, stop: int) -> None:
        """Take note that the loop's own way to a stop is open."""
        if delays := self._delays.get(itinerary.loop_key):
            delays.pop(itinerary.index(stop), None)

    def lap(self, itinerary: Itinerary) -> float:
        return itinerary.lap + sum(self._delays.get(itinerary.loop_key, {}).values())

    def lap_time(self, itinerary: Itinerary, stop: int) -> float:
        """Return the seconds from the first lap's start to a stop, detours included."""
        seconds = itinerary.lap_time(stop)
        if delays := self._delays.get(itinerary.loop_key):
            index = itinerary.index(stop)
            seconds += sum(extra for at, extra in delays.items() if at <= index)
        return seconds + itinerary.laps_before(stop) * self.lap(itinerary)


def _seconds(steps: Sequence[Step], motion: Motion) -> float:
    return timetable([Waypoint(step.x, step.y) for step in steps], motion, loop=False).duration
