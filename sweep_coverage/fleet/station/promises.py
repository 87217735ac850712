"""How long each point was promised to wait, and when it is late."""

from __future__ import annotations

from dataclasses import dataclass

from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario

LATE = 1.5
"""Times its promise that a point may wait, where it has no limit of its own."""
TRAFFIC_ALLOWANCE = 1.15
"""Times its planned wait that a point may wait, where its own limit leaves less room than that."""
LEAST_GRACE = 2.0
"""Seconds that a visit's report may take, where a period is so short that it matters."""


@dataclass(frozen=True, slots=True, order=True)
class Promise:
    late_after: float
    seconds: float
    is_own_limit: bool = False

    def __str__(self) -> str:
        seconds = f"{self.seconds:,.0f} s"
        return f"its limit of {seconds}" if self.is_own_limit else f"{seconds} planned"


def promises_of(scenario: Scenario, plan: Plan) -> dict[str, Promise]:
    """Return each point's promise. It includes any time for which all the robots must charge."""
    absence = plan.figures.get("charging_gap", 0.0)
    longest = plan.longest_wait + absence
    shared = Promise(max(LATE * longest, longest + LEAST_GRACE), longest)
    promises = dict.fromkeys((point.name for point in scenario.points), shared)
    if scenario.has_own_limits:
        for point in scenario.points:
            limit = scenario.limit_of(point) or longest
            planned = plan.promised_waits.get(point.name, 0.0) + absence
            late_after = max(limit + LEAST_GRACE, TRAFFIC_ALLOWANCE * planned)
            promises[point.name] = Promise(late_after, limit, is_own_limit=True)
    return promises
