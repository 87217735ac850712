"""A wake schedule: parked robots take turns to watch, until their energy is spent."""

from __future__ import annotations

from sweep_coverage.fleet.tasks.base import FleetTask, Measurement, Observations
from sweep_coverage.model.plan import Plan


class ScheduleTask(FleetTask):
    """Measured by the time for which every point is watched."""

    lead_time = 0.5
    begins_together = True

    def measure(self, seen: Observations) -> Measurement:
        still_covered = int(len(seen.covered) == len(seen.points))
        figures = {"longest_gap": seen.longest_gap, "still_covered": still_covered}
        return Measurement(seen.first_planned, seen.covered_time, figures)

    def time_to_measure(self, plan: Plan) -> float:
        return plan.value

    def is_done(self, plan: Plan, elapsed: float, *, all_covered: bool) -> bool:
        return elapsed > plan.value + self.lead_time
