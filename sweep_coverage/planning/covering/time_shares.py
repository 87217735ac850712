"""Share a problem's time among the steps of solving it."""

from __future__ import annotations

import math
import time
from dataclasses import replace

from sweep_coverage.planning.problem import Problem


def with_share(problem: Problem, share: float, at_most: float = math.inf) -> Problem:
    """Return the problem with a share of the seconds left. One with no deadline keeps none."""
    if problem.deadline == math.inf:
        return problem
    seconds = min(share * problem.seconds_left(), at_most)
    return replace(problem, deadline=time.monotonic() + seconds)
