"""Limits on a stage of the search, in wall time or in steps."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

SLICE_SECONDS = 0.004
"""About how long a kernel runs between looks at the clock."""
FEWEST_SLICES = 40
LARGEST_COUNTED_SLICE = 1000
LARGEST_SLICE = 1_000_000
"""Steps that have nothing to do take no time, and their count must still fit a C int."""
STEPS_A_SECOND = 150_000
"""A rough figure, used only to choose between methods."""


@dataclass(frozen=True)
class Budget:
    """A stage ends at its deadline, after its steps, or once ``halted`` says so."""

    deadline: float
    steps: float
    halted: Callable[[], bool]
    repeatable: bool
    """Whether work is divided by steps alone, so that the clock can only cut it short.

    Steps are never used up: each stage takes its share of the whole number.
    """

    @property
    def is_spent(self) -> bool:
        return self.halted() or time.monotonic() >= self.deadline

    @property
    def likely_steps(self) -> float:
        if self.repeatable:
            return self.steps
        return min(self.steps, max(0.0, self.deadline - time.monotonic()) * STEPS_A_SECOND)

    def stages(self, count: int) -> Iterator[Budget]:
        """Yield equal parts, each with whatever time the one before left over."""
        for done in range(count):
            yield replace(self.part(1 / (count - done)), steps=self.steps / count)

    def part(self, share: float, most_steps: float = math.inf) -> Budget:
        """Return a share of the steps, or of the time that is now left."""
        steps = min(self.steps * share, most_steps) if share else 0
        if self.repeatable:
            return replace(self, steps=steps)
        now = time.monotonic()
        return replace(self, deadline=now + (self.deadline - now) * share, steps=steps)

    def rounds(self, steps: float) -> Iterator[Budget]:
        """Yield budgets of that many steps, or of what is left, until nothing is."""
        left = self.steps
        while left > 0 and not self.is_spent:
            yield replace(self, steps=min(steps, left))
            left -= steps

    def slices(self) -> Iterator[tuple[float, int]]:
        """Yield the share that is used up, and how many steps to take before asking again."""
        began, done, size = time.monotonic(), 0, 8.0
        while done < self.steps and not self.is_spent:
            now = time.monotonic()
            used = done / self.steps
            if self.repeatable:
                size = LARGEST_COUNTED_SLICE
            else:
                used = max(used, (now - began) / (self.deadline - began))
            steps = math.ceil(min(size, max(self.steps / FEWEST_SLICES, 25), self.steps - done))
            # Waiting for the interpreter or for a core must not shrink the slices.
            worked = time.thread_time()
            yield min(used, 1.0), steps
            worked = time.thread_time() - worked
            done += steps
            size = min(steps * min(4.0, SLICE_SECONDS / max(worked, 1e-6)) + 1, LARGEST_SLICE)
