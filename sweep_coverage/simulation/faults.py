"""Which of a scenario's faults are in force as time goes on."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from sweep_coverage.fleet.timing import EARLY
from sweep_coverage.model.scenario import Fault


class Faults:
    """``active`` holds the kind of each fault, with the robot or point that it strikes."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        self.in_force: list[Fault] = []
        self.active: Counter[tuple[str, str]] = Counter()
        self.restarts: Counter[str] = Counter()
        """How often each robot's agent has been restarted so far."""
        changes = []
        for fault in faults:
            lasts = fault.duration or (0.0 if fault.kind == "restart" else math.inf)
            changes += [(fault.at, -1, fault), (fault.at + lasts, 1, fault)]
        self._changes = sorted(changes, key=lambda change: change[:2], reverse=True)

    def advance(self, time: float) -> bool:
        """Begin and end the faults that are due, and say whether there were any."""
        count = len(self._changes)
        while self._changes and self._changes[-1][0] <= time + EARLY:
            _, ending, fault = self._changes.pop()
            key = (fault.kind, (fault.point if fault.kind == "blocked" else fault.robot) or "")
            (self.in_force.remove if ending > 0 else self.in_force.append)(fault)
            self.active[key] -= ending
            if not self.active[key]:
                del self.active[key]
            if ending > 0 and key[0] == "restart":
                self.restarts[key[1]] += 1
        return len(self._changes) < count
