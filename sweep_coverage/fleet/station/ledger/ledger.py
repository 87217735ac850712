"""The coverage ledger."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from sweep_coverage.fleet.station.ledger.cover import Watch
from sweep_coverage.fleet.station.ledger.waits import Waits
from sweep_coverage.formats.run.folder import Run
from sweep_coverage.formats.run.summary import PointSummary, RobotSummary, SettledSpan, Summary
from sweep_coverage.model.event import INCIDENT_KINDS, Event
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario

WATCHING_TASKS = ("place", "guard", "schedule")
POST_TOLERANCE = 0.15
"""A robot within this many metres of its post is credited with what the post sees.

The best posts lie exactly on the edge of a target's range, which no robot can hit.
"""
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

    def awake_time(self, time: float) -> float:
        running = 0.0 if self.awake_since is None else max(0.0, time - self.awake_since)
        return self.awake_before + running


class Ledger:
    """Counts events, each of which it must be given once. ``adopt`` precedes each plan event."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.plan: Plan | None = None
        self.plan_number = 0
        self.time = 0.0
        """Of the latest event."""
        self.waits = Waits()
        self.watch = Watch(scenario, 0.0) if scenario.task in WATCHING_TASKS else None
        self.robots: defaultdict[str, RobotRecord] = defaultdict(RobotRecord)
        self.acknowledged: dict[tuple[str, str], int] = {}
        """The last number counted, by robot and stream."""
        self.skipped: set[str] = set()
        """Points that were found blocked, and have not been visited since."""
        self._kinds: Counter[str] = Counter()
        self._first_value: float | None = None
        self._posts: dict[str, Position] = {}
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
        return ledger

    @property
    def has_begun(self) -> bool:
        return self._began is not None

    def adopt(self, time: float, number: int, plan: Plan, scenario: Scenario) -> None:
        if self.watch is not None and scenario is not self.scenario:
            self.watch = Watch(scenario, time, self.watch)
        self.scenario, self.plan, self.plan_number = scenario, plan, number
        if self._first_value is None:
            self._first_value = plan.value
        self.waits.watch([point.name for point in scenario.points], time)
        self._posts = {m.robot: m.waypoints[-1].position for m in plan.missions if m.waypoints}

    def record(self, event: Event) -> None:
        kind = event.kind
        self._kinds[kind] += 1
        if kind == "resumed":
            self.waits.unsettle(self.time)
        elif kind in _UNSETTLING:
            self.waits.unsettle(event.time)
        elif kind == "settled" and self.plan is not None:
            planned = {point.name for point in self.plan.points}
            self.waits.settle(event.time, self.plan_number, self.plan.value, planned)
        elif kind == "began" and self._began is None:
            self._began = event.time
        self.time = max(self.time, event.time)
        if event.robot is not None:
            if event.seq is not None:
                self.acknowledged[event.robot, event.stream or ""] = event.seq
            self._record_robot(event, event.robot, self.robots[event.robot])

    def covered(self) -> set[str]:
        """Return the points that are watched now or, on a route, that have been visited."""
        if self.watch is None:
            return self.waits.visited()
        flags = zip(self.scenario.points, self.watch.covered.tolist(), strict=True)
        return {point.name for point, covered in flags if covered}

    def summary(
        self,
        time: float,
        travel: Mapping[str, float],
        lowest_battery: Mapping[str, float | None],
    ) -> Summary:
        """Return the figures at a time. Travel and batteries are not in the events."""
        task, planned = self.scenario.task, self.plan.value if self.plan else None
        points, spans = self.waits.summarise(time, revisited=task == "patrol")
        figures: dict[str, float] = {}
        if self.watch is not None:
            chances = zip(self.scenario.points, self.watch.probabilities.tolist(), strict=True)
            points = [PointSummary(point.name, 0, detection=chance) for point, chance in chances]
            measured = self._measure_watch(self.watch, time, sum(travel.values()), figures)
        elif task == "patrol":
            figures["longest_wait"] = max((each.longest_wait or 0 for each in points), default=0.0)
            if latest := _latest_settled(spans):
                planned = latest.planned
            measured = latest.longest_wait if latest else None
        else:
            figures["unvisited"] = sum(not point.visits for point in points)
            is_returning = self.scenario.return_to_start and any(
                robot.is_under_way and not robot.silent for robot in self.robots.values()
            )
            is_over = not (figures["unvisited"] or is_returning)
            measured = self._last_work - (self._began or 0.0) if is_over else None
        names = dict.fromkeys([*(robot.name for robot in self.scenario.robots), *travel])
        return Summary(
            task=task,
            duration=time,
            planned=planned if task in ("patrol", "place") else self._first_value,
            measured=measured,
            visits=self._kinds["visit"],
            plans=self.plan_number,
            incidents={
                kind: n for kind, n in sorted(self._kinds.items()) if kind in INCIDENT_KINDS
            },
            figures=figures,
            settled=tuple(spans),
            robots=tuple(
                RobotSummary(
                    name,
                    self.robots[name].visits,
                    travel.get(name, 0.0),
                    self.robots[name].charges,
                    lowest_battery.get(name),
                    self.robots[name].awake_time(time) if task == "schedule" else None,
                )
                for name in names
            ),
            points=tuple(points),
        )

    def _measure_watch(
        self, watch: Watch, time: float, travel: float, figures: dict[str, float]
    ) -> float | None:
        covered = self.covered()
        weight = sum(point.weight for point in self.scenario.points if point.name in covered)
        lifetime, longest_gap = watch.lifetime(time)
        if self.scenario.task == "schedule":
            figures["longest_gap"] = longest_gap
            figures["still_covered"] = int(len(covered) == len(self.scenario.points))
            return lifetime
        figures["uncovered"] = len(self.scenario.points) - len(covered)
        if self.scenario.task == "place":
            figures["travel"] = travel
            return weight
        figures["lowest_detection"] = float(watch.probabilities.min(initial=1.0))
        return None if figures["uncovered"] else travel

    def _record_robot(self, event: Event, name: str, robot: RobotRecord) -> None:
        kind = event.kind
        if kind == "skipped" and event.point is not None:
            self.skipped.add(event.point)
        if kind == "visit" and event.point is not None:
            robot.visits += 1
            self.skipped.discard(event.point)
            self.waits.visit(event.point, event.time)
        if kind in ("visit", "finished"):
            robot.is_under_way = kind == "visit"
            self._last_work = max(self._last_work, event.time)
        elif kind == "charged":
            robot.charges += 1
        elif kind in ("lost", "returned", "joined"):
            robot.silent = kind == "lost"
            self._sense(event.time, name, robot)
        elif kind in ("posted", "awake", "unposted", "asleep", "restarted"):
            robot.sensing_from = self._credited(event) if kind in ("posted", "awake") else None
            robot.awake_before = robot.awake_time(event.time)
            robot.awake_since = event.time if kind == "awake" else None
            self._sense(event.time, name, robot)

    def _credited(self, event: Event) -> Position | None:
        if event.x is None or event.y is None:
            return None
        post = self._posts.get(event.robot or "")
        near = post is not None and math.dist(post, (event.x, event.y)) <= POST_TOLERANCE
        return post if near else (event.x, event.y)

    def _sense(self, time: float, name: str, robot: RobotRecord) -> None:
        if self.watch is not None:
            self.watch.change(time, name, None if robot.silent else robot.sensing_from)


def _latest_settled(spans: list[SettledSpan]) -> SettledSpan | None:
    """Return the worst span of the last plan that stayed settled for longer than its period."""
    telling = [span for span in spans if span.end - span.start > span.planned]
    last = [span for span in telling if span.plan == telling[-1].plan]
    return max(last, key=lambda span: span.longest_wait, default=None)
