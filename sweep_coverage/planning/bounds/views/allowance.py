"""The time that a bound may take, by the clock or, where a run must repeat, by its work."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace

from sweep_coverage.planning.problem import Problem

MOST_SECONDS = 4.0
"""More would tighten the bound very little."""
SECONDS_AN_ITERATION = 2e-4


@dataclass
class WorkAllowance:
    """Each piece of work is charged what it usually takes. With ``iterations``, that counts."""

    problem: Problem
    unspent: float
    """Infinite where the clock alone decides."""
    whole: WorkAllowance | None = None
    """That of which this is a share."""

    @staticmethod
    def of(problem: Problem) -> WorkAllowance:
        if problem.iterations is not None:
            return WorkAllowance(
                problem, min(problem.iterations * SECONDS_AN_ITERATION, MOST_SECONDS)
            )
        deadline = min(problem.deadline, time.monotonic() + MOST_SECONDS)
        return WorkAllowance(replace(problem, deadline=deadline), math.inf)

    @property
    def seconds(self) -> float:
        """What is left."""
        return max(0.0, min(self.unspent, self.problem.seconds_left()))

    def spend(self, seconds: float) -> None:
        self.unspent -= seconds
        if self.whole is not None:
            self.whole.spend(seconds)

    def share(self, share: float) -> WorkAllowance:
        """Return a part of what is left. What it does not use stays with the whole."""
        if not share:
            return WorkAllowance(replace(self.problem, deadline=time.monotonic()), 0.0, self)
        deadline = time.monotonic() + share * self.problem.seconds_left()
        return WorkAllowance(replace(self.problem, deadline=deadline), share * self.unspent, self)

    def for_ascent(self, points: int) -> Problem:
        """Charge for an ascent of Held and Karp, and return a problem whose deadline limits it."""
        seconds = 0.03 + 3e-4 * min(points, 5000)
        if self.unspent < seconds / 2:
            return replace(self.problem, deadline=time.monotonic())
        self.spend(seconds)
        return self.problem
