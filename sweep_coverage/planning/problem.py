"""What every algorithm takes and returns."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from sweep_coverage.model.plan import Mission, Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.site.site import Site

Progress: TypeAlias = Callable[[float, float | None], None]
"""Told the best value so far, and the bound if there is one yet. Any thread may call it."""


@dataclass(frozen=True)
class Problem:
    """A scenario whose places are known to be usable, and the limits on solving it."""

    scenario: Scenario
    site: Site
    deadline: float
    """The ``time.monotonic()`` by which the answer is due. Infinite with only ``iterations``."""
    seed: int = 0
    iterations: int | None = None
    """A limit on work that does not depend on the clock, so that a seed repeats its plan."""
    warm_start: Plan | None = None
    """The plan in force. Its robots and points may differ from the scenario's."""
    progress: Progress = lambda value, bound: None
    stop: threading.Event = field(default_factory=threading.Event)
    """Set to ask for the best answer so far, at once."""
    time_limit: float = math.inf
    """The seconds that were given in all. Methods are chosen by it, whatever is left of them."""

    def seconds_left(self) -> float:
        """Return the time that remains for solving, which is none once asked to stop."""
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.monotonic())


@dataclass(frozen=True)
class Solution:
    """Missions, with the value that the algorithm claims for them and the checker verifies."""

    missions: tuple[Mission, ...]
    value: float
    bound: float | None = None
    """None leaves it to the task's ``bound`` module."""
    figures: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    bound_scope: str = ""
    """What ``bound`` is limited to. See ``Plan.bound_scope``."""
