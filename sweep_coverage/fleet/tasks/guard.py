"""A guarded path: robots hold posts from which they watch all of it."""

from __future__ import annotations

from dataclasses import replace

from sweep_coverage.fleet.tasks.base import Measurement, Observations
from sweep_coverage.fleet.tasks.place import PlaceTask
from sweep_coverage.model.scenario import Scenario


class GuardTask(PlaceTask):
    """Measured by the metres driven. A path that cannot all be covered becomes a placement."""

    def measure(self, seen: Observations) -> Measurement:
        uncovered = len(seen.points) - len(seen.covered)
        lowest = min((point.detection or 0.0 for point in seen.points), default=1.0)
        figures = {"uncovered": uncovered, "lowest_detection": lowest}
        return Measurement(seen.first_planned, None if uncovered else seen.travel, figures)

    def lesser_problem(self, remaining: Scenario) -> Scenario | None:
        return replace(remaining, task="place", path=None)
