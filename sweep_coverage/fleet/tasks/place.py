"""A placement: robots hold the posts from which they watch the most weight."""

from __future__ import annotations

from collections.abc import Set

from sweep_coverage.fleet.tasks.base import FleetTask, Measurement, Observations
from sweep_coverage.model.plan import Plan


class PlaceTask(FleetTask):
    """Measured by the weight that is watched."""

    def measure(self, seen: Observations) -> Measurement:
        weight = sum(point.weight for point in seen.scenario.points if point.name in seen.covered)
        figures = {"uncovered": len(seen.points) - len(seen.covered), "travel": seen.travel}
        return Measurement(seen.latest_planned, weight, figures)

    def needs_another_try(
        self, plan: Plan, covered: Set[str], *, all_at_rest: bool, any_blocked: bool
    ) -> bool:
        return any_blocked
