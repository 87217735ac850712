"""What the station asks of a task, with the answers that most tasks give."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace

from sweep_coverage.formats.run.summary import PointSummary, SettledSpan
from sweep_coverage.model.plan import Mission, Plan
from sweep_coverage.model.scenario import Robot, Scenario


@dataclass(frozen=True, slots=True)
class Observations:
    """What the ledger has worked out from a run's events, beside the values that were planned."""

    scenario: Scenario
    first_planned: float | None
    latest_planned: float | None
    points: Sequence[PointSummary]
    covered: Set[str]
    """Points that are watched now or, on a route, that have been visited."""
    settled: Sequence[SettledSpan]
    travel: float
    """Metres that all robots have driven."""
    worked_for: float
    """Seconds from when the plan began to the last visit, or the last end of a route."""
    is_anyone_under_way: bool
    covered_time: float = 0.0
    """Seconds for which sensors watched every point."""
    longest_gap: float = 0.0
    """The longest break between two such times."""
    longest_round: float | None = None
    """The most seconds that an earlier round took to visit every point."""
    settled_shares: Callable[[int], tuple[float, float | None]] | None = None
    """Gives a plan's value by its number, and the largest share of a limit that was waited."""


@dataclass(frozen=True, slots=True)
class Measurement:
    """The task's value as planned and as measured, which is None until it is known."""

    planned: float | None
    measured: float | None
    figures: dict[str, float] = field(default_factory=dict)


class FleetTask(ABC):
    """One task's part in running a fleet. It keeps no state."""

    lead_time = 0.0
    """Seconds from when every robot has a plan until the plan begins."""
    begins_together = False
    """Whether later plans also wait until every robot has them, as the first one does."""

    @abstractmethod
    def measure(self, seen: Observations) -> Measurement:
        """Return the value of the run so far."""

    def time_to_measure(self, plan: Plan) -> float:
        """Return the seconds that a run needs, on top of the drives, to measure a plan."""
        return 0.0

    def is_done(self, plan: Plan, elapsed: float, *, all_covered: bool) -> bool:
        """Say whether the run is over, once all robots are at rest. Most tasks never are."""
        return False

    def finished_points(self, covered: Set[str]) -> frozenset[str]:
        """Return those of the covered points that later plans may leave out."""
        return frozenset()

    def needs_another_try(
        self, plan: Plan, covered: Set[str], *, all_at_rest: bool, any_blocked: bool
    ) -> bool:
        """Say whether the robots have left work undone that only a new plan would return to."""
        return False

    def robots_to_plan_for(self, whole: Scenario, remaining: Scenario) -> tuple[Robot, ...]:
        """Return the remaining robots, less anything that they must keep back for afterwards."""
        return remaining.robots

    def on_duty(self, whole: Scenario, remaining: Scenario) -> tuple[Scenario, dict[str, float]]:
        """Return the problem for the robots that batteries leave at work, and its figures."""
        return remaining, {}

    def on_same_routes(self, remaining: Scenario, earlier: Plan) -> Plan | None:
        """Return a plan in which robots join the earlier routes, and the others carry on."""
        return None

    def eased_in(
        self, remaining: Scenario, plan: Plan, waits: Mapping[str, float]
    ) -> tuple[Plan, tuple[Mission, ...]] | None:
        """Return a plan for a fleet that is not short of robots, and missions that lead into it."""
        return None

    def stopgap(self, remaining: Scenario, earlier: Plan) -> Plan | None:
        """Return a plan that can be had at once, where a search would keep robots waiting."""
        return None

    def lesser_problem(self, remaining: Scenario) -> Scenario | None:
        """Return what to plan instead where the robots that are left cannot do it all."""
        return None

    def fit_plan(self, remaining: Scenario, plan: Plan, waits: Mapping[str, float]) -> Plan:
        """Return a new plan, suited to how long each point has already waited."""
        return plan

    def fit_mission(
        self, mission: Mission | None, robot: Robot, scenario: Scenario, finished: Set[str]
    ) -> Mission | None:
        """Fit a new mission to a robot that has moved on while it was planned."""
        if mission is None:
            return None
        route = mission.waypoints if mission.loop else mission.waypoints[-1:]
        return replace(mission, approach=mission.approach[-1:], waypoints=route)
