"""The stretch ahead of a robot, cut into short pieces."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.model.motion import Motion

SAME_ODOMETER = 1e-6
CLOSEST_SAMPLES = 1e-5
STRAIGHT = 0.1
"""A robot takes a corner of fewer radians than this without slowing."""


class Way:
    """Steps that begin ``start`` metres along a track, sampled for the first ``horizon`` metres.

    The samples are the steps, and the places where the odometer is a multiple of ``spacing``. They
    stay put when a way is made anew, so a robot that was just clear of another remains so.
    ``times`` are the seconds that a robot would need to reach each, if nothing held it up.
    """

    def __init__(
        self,
        steps: Sequence[Step],
        start: float,
        horizon: float,
        spacing: float,
        motion: Motion,
        dwell_at: Callable[[Step], float | None],
    ) -> None:
        self.steps, self._speed = list(steps), motion.speed
        self.marks = [start]
        """The odometer at each step."""
        for before, step in pairwise(steps):
            self.marks.append(self.marks[-1] + math.hypot(step.x - before.x, step.y - before.y))
        end = min(self.marks[-1], start + horizon)
        self.is_whole = end >= self.marks[-1] - SAME_ODOMETER

        self.odometers, self.times = [start], [0.0]
        restart = motion.speed / motion.acceleration if motion.acceleration else 0.0
        heading, pause = None, 0.0
        for index in range(1, len(steps)):
            before, step, mark = steps[index - 1], steps[index], self.marks[index - 1]
            dwell = dwell_at(before) if index > 1 else None
            pause += 0.0 if dwell is None else dwell + restart
            length = min(self.marks[index], end) - mark
            if length <= SAME_ODOMETER:
                continue
            onward = math.atan2(step.y - before.y, step.x - before.x)
            turn = 0.0 if heading is None else abs(math.remainder(onward - heading, math.tau))
            if turn > STRAIGHT:
                pause = max(pause, restart * min(2 * turn, 1.0)) + motion.turn_time(turn)
            first = math.floor((mark + CLOSEST_SAMPLES) / spacing) + 1
            last = math.ceil((mark + length - CLOSEST_SAMPLES) / spacing)
            samples = [count * spacing for count in range(first, last)] + [mark + length]
            clock = self.times[-1] + pause - mark / motion.speed
            self.odometers += samples
            self.times += [clock + odometer / motion.speed for odometer in samples]
            heading, pause = onward, 0.0
        self.last = len(self.odometers) - 1
        along = np.array(self.odometers)
        self.points = np.empty((len(along), 2))
        self.points[:, 0] = np.interp(along, self.marks, [step.x for step in steps])
        self.points[:, 1] = np.interp(along, self.marks, [step.y for step in steps])
        self.box: list[float] = [*self.points.min(0).tolist(), *self.points.max(0).tolist()]
        self._stretch, self._samples = (math.nan, math.nan), (0, 0)

    def samples_round(self, start: float, end: float) -> tuple[int, int]:
        """Return the first and last samples that hold a stretch."""
        if (start, end) != self._stretch:
            self._stretch = (start, end)
            self._samples = (self.sample_before(start), self.sample_after(end))
        return self._samples

    def sample_before(self, odometer: float) -> int:
        return max(bisect_right(self.odometers, odometer + SAME_ODOMETER) - 1, 0)

    def sample_after(self, odometer: float) -> int:
        return min(bisect_left(self.odometers, odometer - SAME_ODOMETER), self.last)

    def seconds_between(self, start: float, end: float) -> float:
        """Return the driving time between two odometers, with the corners in between."""
        first, last = self.sample_before(start) + 1, self.sample_after(end)
        if first >= last:
            return (end - start) / self._speed
        unsampled = self.odometers[first] - start + end - self.odometers[last]
        return self.times[last] - self.times[first] + unsampled / self._speed

    def step_at(self, odometer: float) -> Step:
        """Return the place at an odometer, as a step that is no stop."""
        index = bisect_left(self.marks, odometer - SAME_ODOMETER)
        if index == len(self.marks) or self.marks[index] <= odometer + SAME_ODOMETER or not index:
            step = self.steps[min(index, len(self.marks) - 1)]
            return Step(step.x, step.y)
        before, after = self.steps[index - 1], self.steps[index]
        share = (odometer - self.marks[index - 1]) / (self.marks[index] - self.marks[index - 1])
        return Step(
            before.x + (after.x - before.x) * share, before.y + (after.y - before.y) * share
        )

    def between(self, start: float, end: float) -> list[Step]:
        """Return the steps from one odometer to another, both included."""
        first = bisect_left(self.marks, start - SAME_ODOMETER)
        last = bisect_right(self.marks, end + SAME_ODOMETER)
        steps = self.steps[first:last]
        if not steps or self.marks[first] > start + SAME_ODOMETER:
            steps.insert(0, self.step_at(start))
        if end > start + SAME_ODOMETER and (
            last == first or self.marks[last - 1] < end - SAME_ODOMETER
        ):
            steps.append(self.step_at(end))
        return steps

    def after(self, odometer: float) -> list[Step]:
        """Return the steps beyond an odometer."""
        return self.steps[bisect_right(self.marks, odometer + SAME_ODOMETER) :]
