"""Alarms that need no cause: whatever went wrong, a broken promise becomes an incident."""

from __future__ import annotations

import math
from collections.abc import Iterator, Set

from sweep_coverage.fleet.messages import Mode
from sweep_coverage.fleet.station.alarm import Alarm
from sweep_coverage.fleet.station.dispatch import Dispatch
from sweep_coverage.fleet.station.floor_watch import FloorWatch
from sweep_coverage.fleet.station.progress import Progress
from sweep_coverage.fleet.station.promises import LATE, Promise, promises_of
from sweep_coverage.fleet.station.roster import Member
from sweep_coverage.fleet.traffic.itinerary import motion_of
from sweep_coverage.model.motion import timetable
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.model.task import TASKS

START_UP = 20.0
"""Seconds that robots get, beyond their drives, to take up a plan."""
UNWATCHED_SECONDS = 15.0
OFF_POST = 0.15
"""Metres beyond the sensing tolerance at which a robot is not on its post."""
STANDING_SECONDS = 45.0
CATCHING_UP = 10.0
"""The most seconds for which a planner that has started again waits for the visits it missed."""
LONGEST_REST = 2.0
"""The most seconds between two looks."""
_AT_WORK = ("dwelling", "arrived", "posted", "awake", "asleep", "charging")
_AT_A_DOCK = ("docking", "undocking", "docked")


class Watchdog:
    """Watches waits, posts and robots that have work. It only tells; it changes nothing."""

    def __init__(self, dispatch: Dispatch, progress: Progress) -> None:
        self.alarms: tuple[Alarm, ...] = ()
        self._dispatch, self._progress = dispatch, progress
        self._journal, self._ledger = dispatch.journal, dispatch.journal.ledger
        self._due = self._catching_up_until = 0.0
        self._raised: set[object] = set()
        self._plan: Plan | None = None
        self._scenario: Scenario | None = None
        self.promises: dict[str, Promise] = {}
        """What the scenario's first plan promised each point, or a better one since."""
        self._first: dict[str, Promise] = {}
        self._settled: dict[str, Promise] = {}
        self._settled_plan: Plan | None = None
        self._promised_at = self._lead_in = self._round_began = 0.0
        self._runs: dict[str, tuple[int, int]] = {}
        """For each point, its visits before the last late wait that was logged, and the latest."""
        self._fine_until: dict[str | None, float] = {}
        """For each post's robot, and under None for a schedule, when being unwatched is wrong."""
        self._busy_at: dict[str, float] = {}
        self._floor_watch, self._floor_due = FloorWatch(), 0.0
        self._floor_alarms: dict[object, Alarm] = {}

    def catch_up(self, time: float) -> None:
        """Judge no wait until the robots have sent the events that they kept, if that is soon."""
        self._catching_up_until = time + CATCHING_UP

    def step(self, time: float, mode: Mode, cut_off: Set[str] = frozenset()) -> None:
        plan = self._ledger.plan
        if plan is None or (time < self._due and plan is self._plan):
            return
        self._due = time + LONGEST_REST
        if plan is not self._plan:
            self._take_up(time, plan)
        task = TASKS[self._ledger.scenario.task]
        found: dict[object, Alarm]
        if self._ledger.is_off_hours:
            found = {}
            self._fine_until = {None: time + START_UP}
        elif task.visits and self._is_catching_up(time):
            found = {}
        elif task.visits:
            found = self._by_the_stretch(time, dict(self._late_points(time, plan)), cut_off)
        else:
            found = dict(
                self._gap(time, plan) if task.works_shifts else self._empty_posts(time, plan)
            )
        found.update(self._standing_robots(time, mode))
        for key, alarm in found.items():
            if key not in self._raised:
                self._journal.note(
                    alarm.kind,
                    time,
                    alarm.robot,
                    point=alarm.point,
                    at=alarm.place,
                    detail=alarm.detail,
                )
        self._raised, self.alarms = set(found), tuple(found.values())

    def _is_catching_up(self, time: float) -> bool:
        if time < self._catching_up_until and all(
            member.silent or (member.status is not None and not member.status.undelivered)
            for member in self._dispatch.members.values()
        ):
            self._catching_up_until = 0.0
        return time < self._catching_up_until

    def _take_up(self, time: float, plan: Plan) -> None:
        """A plan for a new scenario is a new promise. One made after a mishap is not."""
        self._plan, members = plan, self._dispatch.members
        drives = {
            mission.robot: mission.depart
            + timetable(
                mission.approach if mission.loop else mission.waypoints,
                motion_of(Robot(mission.robot, mission.speed), mission),
                loop=False,
            ).duration
            for mission in plan.missions
            if mission.robot in members and (mission.approach or not mission.loop)
        }
        scenario, round_began = self._ledger.scenario, self._ledger.round_began
        if scenario is not self._scenario or round_began > self._round_began:
            self._promised_at, self._round_began, self._runs = time, round_began, {}
            self._lead_in = max(drives.values(), default=0.0)
        if scenario is not self._scenario:
            self._scenario = scenario
            self.promises = self._first = self._settled = promises_of(scenario, plan)
        self._fine_until = {name: time + LATE * drive + START_UP for name, drive in drives.items()}
        self._fine_until[None] = time + START_UP

    @property
    def _start_up(self) -> float:
        return START_UP + (2 * self._lead_in if TASKS[self._ledger.scenario.task].revisits else 0.0)

    def _by_the_stretch(
        self, time: float, alarms: dict[object, Alarm], cut_off: Set[str]
    ) -> dict[object, Alarm]:
        """Put the floor's own alarms in the place of those of its area points."""
        ledger = self._ledger
        if ledger.floor is None:
            return alarms
        if time >= self._floor_due:
            self._floor_due = time + LONGEST_REST
            late = [
                at.point for at in alarms.values() if at.point and ledger.is_area_point(at.point)
            ]
            promise = max(self.promises[name] for name in ledger.floor.floor.names)
            self._floor_alarms = dict(
                self._floor_watch.alarms(
                    time, ledger.floor, promise, self._start_up, late, ledger.skipped, cut_off
                )
            )
        kept = {key: at for key, at in alarms.items() if not ledger.is_area_point(at.point)}
        return kept | self._floor_alarms

    def _late_points(self, time: float, plan: Plan) -> Iterator[tuple[object, Alarm]]:
        """Where a slower plan has settled, waits that only it excuses are one lasting alarm."""
        waits, revisits = self._ledger.waits, TASKS[plan.task].revisits
        if revisits and waits.is_settled and plan.missions and plan is not self._settled_plan:
            self._settled_plan, self._settled = plan, promises_of(self._ledger.scenario, plan)
            self.promises = {name: min(at, self._settled[name]) for name, at in self._first.items()}
        start_up = self._start_up
        for name, waited in waits.waiting(time).items():
            visits, promise, settled = waits.visits(name), self.promises[name], self._settled[name]
            if visits and not revisits:
                continue
            left = promise.late_after - waited
            if not visits:
                left = promise.late_after + start_up - min(waited, time - self._promised_at)
            logged, latest = self._runs.get(name, (-2, -2))
            is_excused = waited < settled.late_after and settled > promise
            carries_on = is_excused and latest >= max(visits - 1, 1)
            if left > 0:
                self._due = min(self._due, time + left)
                if carries_on:
                    period = plan.promised_waits.get(name, plan.longest_wait)
                    detail = f"it is visited about every {period:,.0f} s"
                    yield (name, logged), _late(name, detail, promise)
            else:
                logged = logged if carries_on else visits
                self._runs[name] = (logged, visits)
                yield (name, logged), _late(name, f"it has waited {waited:,.0f} s", promise)

    def _empty_posts(self, time: float, plan: Plan) -> Iterator[tuple[object, Alarm]]:
        near = self._ledger.scenario.tolerance + OFF_POST
        for mission in plan.missions:
            name, record = mission.robot, self._ledger.robots[mission.robot]
            place, post = None if record.silent else record.sensing_from, mission.waypoints[-1]
            if place is not None and math.dist(place, post.position) <= near:
                self._fine_until[name] = time + UNWATCHED_SECONDS
            elif mission.covers and time > self._fine_until.get(name, math.inf):
                detail = f"its post at ({post.x:.1f}, {post.y:.1f}) is empty"
                yield ("post", name), Alarm("unwatched", detail, robot=name)

    def _gap(self, time: float, plan: Plan) -> Iterator[tuple[object, Alarm]]:
        begins, points = self._progress.begins, self._ledger.scenario.points
        open_points = len(points) - len(self._ledger.covered())
        if not open_points:
            self._fine_until[None] = time + 2 * LONGEST_REST
        elif time > self._fine_until[None] and (begins is None or time < begins + plan.value):
            detail = f"{open_points:,} of {len(points):,} points are not watched"
            yield "gap", Alarm("unwatched", detail)

    def _standing_robots(self, time: float, mode: Mode) -> Iterator[tuple[object, Alarm]]:
        for name, member in self._dispatch.members.items():
            if mode not in ("running", "home") or not _should_be_moving(member):
                self._busy_at[name] = time
                continue
            assert member.assignment is not None
            assert member.status is not None
            mission = member.assignment.mission
            stood = time - max(self._busy_at.setdefault(name, time), member.moved_at)
            excuse = max(member.assignment.patience, mission.depart if mission else 0.0)
            if stood > STANDING_SECONDS + excuse:
                detail = f"it has work, and has stood for {stood:,.0f} s: {member.status.reason}"
                yield ("standing", name), Alarm("standing", detail, robot=name)


def _late(point: str, detail: str, promise: Promise) -> Alarm:
    return Alarm("late", f"{detail}, against {promise}", point=point)


def _should_be_moving(member: Member) -> bool:
    return (
        member.purpose in ("work", "charge", "home")
        and not member.silent
        and member.status is not None
        and member.status.state not in (*_AT_WORK, *_AT_A_DOCK)
    )
