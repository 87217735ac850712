"""A patrol: every point is visited again and again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sweep_coverage.fleet.tasks.base import FleetTask, Measurement, Observations
from sweep_coverage.formats.run.summary import SettledSpan
from sweep_coverage.model.battery import has_batteries
from sweep_coverage.model.plan import Mission, Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.patrol.duty_cycle import charger_trips, duty_cycle, without_batteries
from sweep_coverage.planning.patrol.loop_entries import with_staggered_entries
from sweep_coverage.planning.patrol.loop_phases import with_best_phases
from sweep_coverage.planning.patrol.same_loops import on_same_loops
from sweep_coverage.planning.patrol.stopgap import stopgap_patrol
from sweep_coverage.planning.patrol.sustained import crew_scenario

PERIODS_TO_MEASURE = 6


class PatrolTask(FleetTask):
    """Measured by how long points wait between visits."""

    def measure(self, seen: Observations) -> Measurement:
        figures = {"longest_wait": max((at.longest_wait or 0 for at in seen.points), default=0.0)}
        if latest := _latest_settled(seen.settled):
            if seen.scenario.has_own_limits and seen.settled_shares is not None:
                return Measurement(*seen.settled_shares(latest.plan), figures)
            return Measurement(latest.planned, latest.longest_wait, figures)
        return Measurement(seen.latest_planned, None, figures)

    def time_to_measure(self, plan: Plan) -> float:
        return PERIODS_TO_MEASURE * plan.longest_wait

    def on_duty(self, whole: Scenario, remaining: Scenario) -> tuple[Scenario, dict[str, float]]:
        if not has_batteries(whole):
            return remaining, {}
        if whole.chargers and (trips := charger_trips(whole)):
            cycle = duty_cycle(whole, trips, len(whole.chargers))
            if cycle.needs_rota:
                return without_batteries(crew_scenario(remaining, cycle)), cycle.figures
        return without_batteries(remaining), {}

    def on_same_routes(self, remaining: Scenario, earlier: Plan) -> Plan | None:
        return on_same_loops(remaining, earlier)

    def eased_in(
        self, remaining: Scenario, plan: Plan, waits: Mapping[str, float]
    ) -> tuple[Plan, tuple[Mission, ...]] | None:
        return with_staggered_entries(remaining, plan, waits)

    def stopgap(self, remaining: Scenario, earlier: Plan) -> Plan | None:
        return stopgap_patrol(remaining, earlier)

    def fit_plan(self, remaining: Scenario, plan: Plan, waits: Mapping[str, float]) -> Plan:
        return with_best_phases(remaining, plan, waits)


def _latest_settled(spans: Sequence[SettledSpan]) -> SettledSpan | None:
    """Return the worst span of the last plan that stayed settled for longer than its period."""
    telling = [span for span in spans if span.end - span.start > span.planned]
    last = [span for span in telling if span.plan == telling[-1].plan]
    return max(last, key=lambda span: span.longest_wait, default=None)
