"""The coverage ledger."""

from __future__ import annotations

import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from sweep_coverage.fleet.station.alerts.book import AlertBook
from sweep_coverage.fleet.station.ledger.cover import CoverTracker
from sweep_coverage.fleet.station.ledger.doubtful_visits import DoubtfulVisits
from sweep_coverage.fleet.station.ledger.floor_waits import FloorWaits
from sweep_coverage.fleet.station.ledger.logbook import Logbook
from sweep_coverage.fleet.station.ledger.promised_floor import cut_off_floor, promised_floor
from sweep_coverage.fleet.station.ledger.waits import Waits
from sweep_coverage.fleet.tasks import fleet_task
from sweep_coverage.fleet.tasks.base import Observations
from sweep_coverage.formats.run.floor_record import read_floor
from sweep_coverage.formats.run.folder import Run
from sweep_coverage.formats.run.summary import PointSummary, RobotSummary, Summary
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.event import INCIDENT_KINDS, SEEN_ON_THE_WAY, Event
from sweep_coverage.model.geometry import Polygon, Position
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.site.floor import floor_of

log = logging.getLogger(__name__)

MUCH_OF_A_PART = 1.0
"""Square metres of an area point's part that a sweep goes back for, once its robots are done."""
MOST_LOOKS = 3
"""Visits to an area point after which a sweep gives up what it has not seen of its part."""

_UNSETTLING = ("plan", "lost", "recalled", "command")


@dataclass(slots=True)
class RobotRecord:
    visits: int = 0
    charges: int = 0
    sensing_from: Position | None = None
    silent: bool = False
    is_under_way: bool = False
    awake_since: float | None = None
    awake_before: float = 0.0
    doubtful: DoubtfulVisits = field(default_factory=DoubtfulVisits)

    def awake_time(self, time: float) -> float:
        running = 0.0 if self.awake_since is None else max(0.0, time - self.awake_since)
        return self.awake_before + running


class Ledger:
    """Counts events, each of which it must be given once. ``adopt`` precedes each plan event."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.plan: Plan | None = None
        self.plan_number = 0
        self.first_planned: float | None = None
        self.first_objective = scenario.objective
        self.time = 0.0
        """Of the latest event."""
        self.waits = Waits()
        self.floor: FloorWaits | None = None
        """Where there is an area. It alone is not in the events, and has files of its own."""
        self.first_share: float | None = None
        """How much of the area the first plan was to see."""
        self.alerts, self.logbook = AlertBook(), Logbook()
        self.cover = None if TASKS[scenario.task].visits else CoverTracker(scenario, 0.0)
        self.robots: defaultdict[str, RobotRecord] = defaultdict(RobotRecord)
        self.acknowledged: dict[tuple[str, str], int] = {}
        """The last number counted, by robot and stream."""
        self.skipped: set[str] = set()
        """Points that were found blocked, and have not been visited since."""
        self.is_off_hours = False
        self.round_began = 0.0
        """When working hours, or a sweep that is repeated, last began."""
        self._failed_under: defaultdict[str, set[int]] = defaultdict(set)
        """For each point, the plans under which its action has failed in this round."""
        self._longest_round: float | None = None
        self._plan_values: dict[int, float] = {}
        self._kinds: Counter[str] = Counter()
        self._began: float | None = None
        self._last_work = 0.0

    @classmethod
    def replay(cls, run: Run, observe: Callable[[Ledger, Event], None] | None = None) -> Ledger:
        """Return the ledger after a run's last event. ``observe`` sees it after each one."""
        ledger = cls(run.scenario)
        for event in run.events():
            if event.kind == "plan" and event.plan is not None:
                scenario = run.scenario_changed_at(event.plan) or ledger.scenario
                ledger.adopt(event.time, event.plan, run.plan_numbered(event.plan), scenario)
            ledger.record(event)
            if observe is not None:
                observe(ledger, event)
        ledger._restore_floor(run)
        return ledger

    @property
    def has_begun(self) -> bool:
        return self._began is not None

    def adopt(self, time: float, number: int, plan: Plan, scenario: Scenario) -> None:
        if self.cover is not None and scenario is not self.scenario:
            self.cover = CoverTracker(scenario, time, self.cover)
        self.scenario, self.plan, self.plan_number = scenario, plan, number
        if self.first_planned is None:
            self.first_planned, self.first_objective = plan.value, plan.objective
        if self.first_share is None:
            self.first_share = plan.figures.get("share_seen")
        self._plan_values[number] = plan.value
        limited = scenario.points if scenario.has_own_limits else ()
        limits = {point.name: scenario.limit_of(point) for point in limited}
        self.waits.watch([point.name for point in scenario.points], time, limits)

    def promise_floor(self, time: float, obstacles: Sequence[Polygon]) -> None:
        """Hold the floor to the plan just adopted. What is cut off, or swept, stays promised."""
        floor, revisited = floor_of(self.scenario), TASKS[self.scenario.task].revisits
        if floor is None or self.plan is None:
            self.floor = None
            return
        if self.floor is None:
            self.floor = FloorWaits(floor, time, revisited=revisited)
            if self.is_off_hours:
                self.floor.end_round(time)
        elif self.floor.floor is not floor:
            self.floor = FloorWaits.restored(floor, self.floor.record(time), revisited=revisited)
        promised = promised_floor(floor, self.plan.missions, self.scenario.tolerance)
        dropped = self.floor.promised & ~promised
        kept = cut_off_floor(floor, dropped, self.plan, obstacles) if revisited else dropped
        self.floor.promise(time, promised | kept)

    def is_area_point(self, name: str | None) -> bool:
        return self.scenario.floor is not None and name in self.scenario.floor.index_of

    def record(self, event: Event) -> None:
        kind = event.kind
        self._kinds[kind] += 1
        if kind == "resumed":
            self.waits.unsettle(self.time)
        elif kind in _UNSETTLING:
            self.waits.unsettle(event.time)
        elif kind == "settled" and self.plan is not None:
            planned = {point.name for point in self.plan.points}
            self.waits.settle(event.time, self.plan_number, self.plan.longest_wait, planned)
        elif kind == "began" and self._began is None:
            self._began = event.time
        elif kind == "hours_ended":
            self.is_off_hours = True
            self.waits.end_round(event.time)
            if self.floor is not None:
                self.floor.end_round(event.time)
        elif kind in ("hours_began", "round"):
            self._begin_round(event.time)
        elif kind == "action_failed" and event.point is not None:
            self._failed_under[event.point].add(self.plan_number)
        self.time = max(self.time, event.time)
        if event.robot is not None:
            if event.seq is not None:
                self.acknowledged[event.robot, event.stream or ""] = event.seq
            self._record_robot(event, event.robot, self.robots[event.robot])
        # The watchdog tells of an area's troubles by the stretch, and not point by point.
        is_detail = self.is_area_point(event.point)
        if not is_detail:
            self.alerts.record(event)
        self.logbook.record(event, is_detail=is_detail)
        if self.cover is not None:
            self.logbook.follow_cover(event.time, self.scenario.points, self.cover.covered)

    def covered(self) -> set[str]:
        """Return the points that are watched now or, on a route, that have been visited."""
        if self.cover is None:
            return self.waits.visited()
        flags = zip(self.scenario.points, self.cover.covered.tolist(), strict=True)
        return {point.name for point, covered in flags if covered}

    def done(self, unseen: float = MUCH_OF_A_PART) -> set[str]:
        """Return the points that a sweep need not go back to.

        An area point is one only once all but ``unseen`` square metres of its part were seen.
        """
        done = self.covered() | self.given_up()
        if self.floor is not None:
            parts = self.floor.unseen_parts(unseen)
            done -= {name for name in parts if self.waits.visits(name) < MOST_LOOKS}
        return done

    def given_up(self) -> set[str]:
        """Return the points whose action failed, and failed again when a robot was sent back."""
        return {name for name, plans in self._failed_under.items() if len(plans) > 1}

    def failed(self) -> set[str]:
        """Return the points whose action has failed in this round."""
        return set(self._failed_under)

    def summary(
        self,
        time: float,
        travel: Mapping[str, float],
        lowest_battery: Mapping[str, float | None],
    ) -> Summary:
        """Return the figures at a time. Travel and batteries are not in the events."""
        task = self.scenario.task
        seen = self._observe(time, sum(travel.values()))
        result = fleet_task(task).measure(seen)
        longest = self.waits.longest_revisit(time) if TASKS[task].revisits else None
        largest = self.waits.largest_share(time)
        names = dict.fromkeys([*(robot.name for robot in self.scenario.robots), *travel])
        floor = self.floor.summary(time, self.first_share) if self.floor else None
        return Summary(
            task=task,
            duration=time,
            planned=result.planned,
            measured=result.measured,
            visits=self._kinds["visit"],
            plans=self.plan_number,
            incidents={
                kind: n for kind, n in sorted(self._kinds.items()) if kind in INCIDENT_KINDS
            },
            figures=result.figures | ({"share_seen": floor.share_seen} if floor else {}),
            settled=tuple(seen.settled),
            robots=tuple(
                RobotSummary(
                    name,
                    self.robots[name].visits,
                    travel.get(name, 0.0),
                    self.robots[name].charges,
                    lowest_battery.get(name),
                    self.robots[name].awake_time(time) if TASKS[task].works_shifts else None,
                )
                for name in names
            ),
            points=tuple(seen.points),
            first_planned=self.first_planned,
            longest_revisit_wait=longest[0] if longest else None,
            longest_revisit_point=longest[1] if longest else None,
            time_to_cover=self.waits.time_to_cover(),
            largest_share=largest[0] if largest else None,
            largest_share_point=largest[1] if largest else None,
            floor=floor,
        )

    def _restore_floor(self, run: Run) -> None:
        if (floor := floor_of(self.scenario)) is None:
            return
        try:
            stored = read_floor(run.path)
        except InputError as error:
            log.warning("%s; what was seen of the floor until now is lost", error)
            return
        if stored is not None:
            revisited = TASKS[self.scenario.task].revisits
            self.floor = FloorWaits.restored(floor, stored[0], revisited=revisited)
            for time, x, y in stored[1].tolist():
                self.floor.see(time, "", (x, y))

    def _begin_round(self, time: float) -> None:
        if len(self.covered()) == len(self.scenario.points):
            self._longest_round = max(self._longest_round or 0.0, self._worked_for)
        self.is_off_hours, self.round_began = False, time
        self._failed_under.clear()
        self.skipped.clear()
        if self.floor is not None:
            self.floor.begin_round(time)
        self.waits.begin_round(time, revisited=TASKS[self.scenario.task].revisits)

    @property
    def _worked_for(self) -> float:
        return self._last_work - max(self._began or 0.0, self.round_began)

    def _observe(self, time: float, travel: float) -> Observations:
        points, spans = self.waits.summarise(time, revisited=TASKS[self.scenario.task].revisits)
        covered_time = longest_gap = 0.0
        if self.cover is not None:
            chances = zip(self.scenario.points, self.cover.probabilities.tolist(), strict=True)
            points = [PointSummary(point.name, 0, detection=chance) for point, chance in chances]
            covered_time, longest_gap = self.cover.lifetime(time)
        return Observations(
            self.scenario,
            self.first_planned,
            self.plan.value if self.plan else None,
            points,
            self.covered(),
            spans,
            travel,
            self._worked_for,
            any(robot.is_under_way and not robot.silent for robot in self.robots.values()),
            covered_time,
            longest_gap,
            self._longest_round,
            lambda plan: (self._plan_values[plan], self.waits.largest_settled_share(time, plan)),
        )

    def _record_robot(self, event: Event, name: str, robot: RobotRecord) -> None:
        kind = event.kind
        for visit in robot.doubtful.record(event):
            self.waits.take_back(visit.point or "", visit.time)
        if kind == "skipped" and event.point is not None:
            self.skipped.add(event.point)
        if kind == "visit" and event.point is not None:
            robot.visits += 1
            self.skipped.discard(event.point)
            self.waits.visit(event.point, event.time)
        if kind in ("visit", "finished"):
            if kind == "finished" or event.detail != SEEN_ON_THE_WAY:
                robot.is_under_way = kind == "visit"
            self._last_work = max(self._last_work, event.time)
        elif kind == "charged":
            robot.charges += 1
        elif kind in ("lost", "returned", "joined"):
            robot.silent = kind == "lost"
            self._sense(event.time, name, robot)
        elif kind in ("posted", "awake", "unposted", "asleep", "restarted"):
            robot.sensing_from = None
            if kind in ("posted", "awake") and event.x is not None and event.y is not None:
                robot.sensing_from = (event.x, event.y)
            robot.awake_before = robot.awake_time(event.time)
            robot.awake_since = event.time if kind == "awake" else None
            self._sense(event.time, name, robot)

    def _sense(self, time: float, name: str, robot: RobotRecord) -> None:
        if self.cover is not None:
            self.cover.change(time, name, None if robot.silent else robot.sensing_from)
