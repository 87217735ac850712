"""All that the planner decides while a fleet runs."""

from __future__ import annotations

import secrets
from dataclasses import dataclass, replace
from pathlib import Path

from sweep_coverage.fleet import wire
from sweep_coverage.fleet.messages import Assignment, Control, Mode, Status
from sweep_coverage.fleet.station import edits
from sweep_coverage.fleet.station.alerts.review import AlertReview
from sweep_coverage.fleet.station.charging import Charging
from sweep_coverage.fleet.station.crews import Crews
from sweep_coverage.fleet.station.dispatch import Dispatch
from sweep_coverage.fleet.station.journal import Journal
from sweep_coverage.fleet.station.ledger.ledger import Ledger
from sweep_coverage.fleet.station.plan_keeper import PlanKeeper
from sweep_coverage.fleet.station.progress import Progress
from sweep_coverage.fleet.station.replan import Outcome, ReplanRequest
from sweep_coverage.fleet.station.roster import Member
from sweep_coverage.fleet.station.rounds import Rounds
from sweep_coverage.fleet.station.run_files import RunFiles
from sweep_coverage.fleet.station.saved_state import SavedRobot, SavedState
from sweep_coverage.fleet.station.snapshot import Snapshot, take_snapshot
from sweep_coverage.fleet.station.watchdog import Watchdog
from sweep_coverage.fleet.timing import Complaints, SteadyTime
from sweep_coverage.formats.run.folder import STATE, RunFolder, read_run
from sweep_coverage.formats.run.summary import Summary
from sweep_coverage.model.errors import CoverageError, InputError
from sweep_coverage.model.event import Event
from sweep_coverage.model.plan import Plan
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS

LONGEST_STEP = 1.0
"""A longer gap between steps means that the host stalled, or that its clock jumped."""
LONGEST_OUTAGE = 30 * 86400.0


@dataclass(frozen=True, slots=True)
class Reply:
    """The answer to an operator's command."""

    success: bool
    message: str


@dataclass(slots=True)
class CoordinatorOutput:
    messages: list[Assignment | Control]
    events: list[Event]
    """New since the last step, and already in the run folder."""
    request: ReplanRequest | None = None
    """To solve, and hand to ``adopt``."""


class Coordinator:
    """Takes the time and the robots' messages, and returns messages, events and requests for plans.

    Without ``plan``, the first step asks for one. ``run`` names the run, and is random unless
    given. The state is saved every ``save_period`` seconds, and whenever a mission goes out.
    ``writes_poses`` is False where the host writes truer poses than the robots report.
    ``start`` is the POSIX time that a simulated run begins at. Without it, ``now`` is POSIX time.
    """

    def __init__(
        self,
        scenario: Scenario,
        folder: RunFolder | None = None,
        plan: Plan | None = None,
        *,
        run: str | None = None,
        save_period: float = 2.0,
        writes_poses: bool = True,
        start: float | None = None,
        _history: tuple[Ledger, SavedState] | None = None,
    ) -> None:
        ledger = _history[0] if _history else Ledger(scenario)
        self._saved = _history[1] if _history else None
        saved = self._saved
        self.mode: Mode = saved.mode if saved else "running"
        self._session = saved.session + 1 if saved else 1
        self._journal = Journal(ledger, folder)
        run = saved.run if saved else run or secrets.token_hex(6)
        self._dispatch = Dispatch(self._journal, run, self._session, saved.revision if saved else 0)
        self._progress = Progress(self._journal)
        self._keeper = PlanKeeper(self._dispatch, self._progress)
        self._crews = Crews(self._dispatch)
        self._charging = Charging(self._dispatch, self._crews)
        self._rounds = Rounds(self._dispatch, self._keeper, self._progress)
        self._start = saved.start if saved else start
        self._watchdog = Watchdog(self._dispatch, self._progress)
        self._alerts = AlertReview(self._dispatch)
        self._clock = SteadyTime(max(saved.time, ledger.time) if saved else 0.0)
        self._complaints = Complaints("planner")
        self._given = plan
        self._files = RunFiles(
            self._dispatch, self._state, self.summary, save_period, writes_poses=writes_poses
        )
        self._paused_from: Mode = saved.paused_from if saved else "running"
        if saved is None:
            for robot in scenario.robots:
                self._dispatch.enlist(Member(robot))

    @classmethod
    def resume(cls, folder: RunFolder) -> Coordinator:
        """Carry on the run in a folder, with its history. It re-plans once it hears the robots."""
        run = read_run(folder.path)
        saved, ledger = run.record(STATE, SavedState), Ledger.replay(run)
        if saved is None or ledger.plan is None:
            raise InputError(f"{folder.path}: holds no run to resume")
        return cls(ledger.scenario, folder, _history=(ledger, saved))

    @property
    def scenario(self) -> Scenario:
        return self._journal.ledger.scenario

    @property
    def latest_scenario(self) -> Scenario:
        """With the edits that are still being planned."""
        return self._keeper.latest_scenario

    @property
    def ledger(self) -> Ledger:
        return self._journal.ledger

    @property
    def folder(self) -> RunFolder | None:
        return self._journal.folder

    @property
    def plan(self) -> Plan | None:
        return self._journal.ledger.plan

    @property
    def time(self) -> float:
        """Seconds since the run began."""
        return self._clock.seconds

    @property
    def finished(self) -> bool:
        """Whether a sweep or a schedule has run its course."""
        if self.scenario.hours or self.scenario.repeat:
            return False
        members = self._dispatch.members.values()
        return self._keeper.is_steady and self._progress.is_finished(self.time, members)

    def receive_text(self, now: float, text: str, kind: type[Status] | type[Event]) -> None:
        """Take in a message as it came off the network. A bad one is logged and dropped."""
        try:
            self.receive(
                now, wire.decode(text, Status) if kind is Status else wire.decode(text, Event)
            )
        except InputError as error:
            self._complaints.note(self._at(now), f"dropped a bad {error}")

    def receive(self, now: float, message: Status | Event) -> None:
        time = self._at(now)
        if isinstance(message, Status):
            self._dispatch.hear(time, message)
            return
        member = self._dispatch.members.get(message.robot or "")
        if member is None or member.status is None or message.run != self._dispatch.run:
            return
        if self._journal.accept(time, message, member.status) and message.kind == "visit":
            self._progress.visited(message.time, member.name)

    def record(self, event: Event) -> None:
        """Log something that only the host can know, such as a simulated contact."""
        self._journal.record(replace(event, time=round(self.time, 3)))

    def step(self, now: float) -> CoordinatorOutput:
        time, dispatch = self._at(now), self._dispatch
        self._rounds.follow_calendar(time, now if self._start is None else self._start + time)
        if self.plan is not None:
            dispatch.review(time)
            for visit in self._journal.sightings.late_visits(time):
                self._journal.record(visit)
            if self.mode == "running":
                self._rounds.follow_sweep(time)
            if self.mode in ("running", "home"):
                work_left = 0.0 if self._rounds.is_resting else self._rounds.ends_at - time
                self._charging.step(time, self.scenario, work_left)
            if self.mode == "home" or (self.mode == "running" and self._rounds.is_resting):
                self._send_home(time)
        request = self._keeper.request(time, is_working=self._is_working)
        if request is not None and self._given is not None:
            self._keeper.adopt(time, request.given(self._given), is_working=self._is_working)
            request = self._given = None
        if self.plan is not None:
            is_steady = self.mode == "running" and self._is_working and self._keeper.is_steady
            if is_steady and TASKS[self.scenario.task].revisits:
                self._crews.step(time)
                if self._crews.is_regrouping:
                    self._progress.put_off_settling(time)
            self._progress.step(time, dispatch.members.values(), is_steady=is_steady)
            self._watchdog.step(time, self.mode, self._keeper.cut_off)
            self._alerts.step(time, self._watchdog.alarms, self._keeper.cut_off)
        events = self._journal.flush(time)
        if self.plan is not None:
            self._files.step(time)
        messages = dispatch.messages(time, self.mode, self._progress.begins)
        return CoordinatorOutput(messages, events, request)

    def adopt(self, now: float, outcome: Outcome) -> None:
        """Put a solved request in force. Where it failed, the plan in force stays."""
        self._keeper.adopt(self._at(now), outcome, is_working=self._is_working)

    def pause(self, now: float) -> Reply:
        """Have every robot stand where it is, and keep its mission."""
        if self.mode in ("paused", "stopped"):
            return Reply(True, f"the fleet is already {self.mode}")
        self._paused_from = self.mode
        return self._command(now, "pause", "paused", "the robots are standing still")

    def resume_work(self, now: float) -> Reply:
        """Carry on after a pause, or plan afresh after a stop or a trip home."""
        if self.mode == "running":
            return Reply(True, "the fleet is already running")
        if self.mode == "paused":
            return self._command(now, "resume", self._paused_from, "the robots carry on")
        self._keeper.cause = "work is resumed"
        return self._command(now, "resume", "running", "planning from where the robots stand")

    def stop(self, now: float) -> Reply:
        """Have every robot stand where it is, and cancel its mission."""
        self._charging.cancel()
        for member in self._dispatch.members.values():
            if self.plan is not None:
                self._dispatch.assign(self._at(now), member, "idle", None)
        return self._command(now, "stop", "stopped", "the robots are stopped")

    def home(self, now: float) -> Reply:
        """Send each robot to where it stood when the run began. One that is charging finishes."""
        return self._command(now, "home", "home", "the robots are going home")

    def hold(self, now: float, robot: str, *, is_held: bool = True) -> Reply:
        """Keep one robot where it is and hand its work on, or let it work again."""
        time, member = self._at(now), self._dispatch.members.get(robot)
        if member is None or self.plan is None:
            return self._unknown(robot)
        if member.is_held == is_held:
            return Reply(True, f"{robot} is {'already' if is_held else 'not'} held")
        member.is_held = is_held
        self._files.save_soon()
        self._journal.note("command", time, robot, detail="hold" if is_held else "release")
        self._dispatch.review_service(time, member)
        self._dispatch.change = f"{robot} is {'held' if is_held else 'released'}"
        return Reply(True, self._dispatch.change)

    def send_to_charge(self, now: float, robot: str) -> Reply:
        """Have one robot leave its work at once, and come back charged."""
        time, member = self._at(now), self._dispatch.members.get(robot)
        if member is None or self.plan is None:
            return self._unknown(robot)
        if self.mode in ("paused", "stopped"):
            return Reply(False, f"the fleet is {self.mode}; resume it first")
        if refusal := self._charging.send(time, member, self.scenario):
            return Reply(False, refusal)
        self._journal.note("command", time, robot, detail="charge")
        return Reply(True, f"{robot} is going to charge")

    def reload(self, now: float, scenario: Scenario) -> Reply:
        """Plan a changed scenario. The plan in force stays until that succeeds."""
        if self.plan is None:
            return Reply(False, "the first plan is not made yet")
        try:
            scenario = edits.reloaded(self.scenario, scenario)
        except CoverageError as error:
            self._journal.note("plan_failed", self._at(now), detail=f"reload: {error}")
            return Reply(False, f"{error}; the plan in force stays")
        self._journal.note("command", self._at(now), detail="reload")
        self._keeper.edit(scenario, "reload", is_small=False)
        work = f"{len(scenario.given_points)} points" + " and the area" * bool(scenario.area)
        return Reply(True, f"planning {work}; the plan stays until then")

    def add_point(self, now: float, x: float, y: float) -> Reply:
        """Add a point to a running patrol."""
        if self.plan is None:
            return Reply(False, "the first plan is not made yet")
        try:
            scenario = edits.with_point(self._keeper.latest_scenario, x, y)
        except CoverageError as error:
            return Reply(False, str(error))
        added = f"{scenario.given_points[-1].name} is added at ({x:.2f}, {y:.2f})"
        self._keeper.edit(scenario, added, is_small=True)
        return Reply(True, added)

    def trial(self, now: float, scenario: Scenario) -> ReplanRequest:
        """Return what an edit would ask for, to be solved and shown. It changes nothing."""
        request = self._keeper.replanning(self._at(now), scenario, "a trial", is_recovery=True)
        return replace(request, is_refinement=True)

    def edit(self, now: float, scenario: Scenario, words: str, tried: Plan) -> None:
        """Plan an edit that has been checked, starting from the plan that its trial found."""
        self._journal.note("command", self._at(now), detail=f"edit: {words}")
        self._keeper.edit(scenario, words, is_small=True, warm_start=tried)

    def save_points(self, now: float, path: Path | None = None) -> Reply:
        """Write the points, with those added, as CSV. By default they go in the run folder."""
        folder, points = self._journal.folder, self._keeper.latest_scenario.given_points
        if path is None and folder is None:
            return Reply(False, "there is no run folder to save the points in")
        path = path or folder.path / "points.csv"  # type: ignore[union-attr]
        try:
            edits.save_points(points, path)
        except InputError as error:
            return Reply(False, str(error))
        return Reply(True, f"saved {len(points)} points to {path}")

    def snapshot(self, *, with_records: bool = True) -> Snapshot:
        ledger, members = self._journal.ledger, self._dispatch.members.values()
        return take_snapshot(
            self.time,
            ledger,
            self.mode,
            members,
            self._keeper.cut_off | ledger.skipped,
            self._watchdog.alarms,
            tuple(at.zone for at in self._dispatch.traffic.remembered),
            self._watchdog.promises,
            with_records=with_records,
        )

    def summary(self) -> Summary:
        members = self._dispatch.members
        travel = {name: member.travelled for name, member in members.items()}
        lowest = {name: member.lowest_battery for name, member in members.items()}
        return self._journal.ledger.summary(self.time, travel, lowest)

    def close(self, now: float) -> Summary:
        """Write the summary, and let go of the run folder."""
        time = self._at(now)
        self._journal.flush(time)
        if self.plan is not None:
            self._files.save(time, with_summary=True)
            self._files.save_floor(time, is_whole=True)
        self._journal.write(time, RunFolder.close)
        return self.summary()

    @property
    def _is_working(self) -> bool:
        mode = self._paused_from if self.mode == "paused" else self.mode
        return mode == "running" and not self._rounds.is_resting

    def _unknown(self, robot: str) -> Reply:
        known = robot in self._dispatch.members
        return Reply(
            False, "the first plan is not made yet" if known else f"there is no robot {robot!r}"
        )

    def _at(self, now: float) -> float:
        """Return the run's time."""
        if self._saved is not None:
            self._take_over(now, self._saved)
        before = self._clock.seconds
        time = self._clock.at(now)
        if time - before > LONGEST_STEP:
            self._dispatch.excuse(time - before)
        return time

    def _take_over(self, now: float, saved: SavedState) -> None:
        """The outage counts in the run's time if the host's clock ran on through it."""
        self._saved = None
        if 0 <= now - saved.origin - self._clock.seconds <= LONGEST_OUTAGE:
            self._clock.origin = saved.origin
        time = self._clock.at(now)
        self._journal.note("resumed", time, detail="the planner started again")
        self._watchdog.catch_up(time)
        for robot in saved.robots:
            self._dispatch.enlist(
                robot.restored(time), unseen_for=None if robot.silent else self._files.period
            )
            if robot.silent:
                self._dispatch.traffic.silence(robot.robot.name)
            self._dispatch.review_service(time, self._dispatch.members[robot.robot.name])
        self._keeper.cause = self._dispatch.change = "the planner started again"

    def _command(self, now: float, word: str, mode: Mode, answer: str) -> Reply:
        time, members = self._at(now), self._dispatch.members.values()
        self.mode = mode
        self._files.save_soon()
        self._journal.note("command", time, detail=word)
        self._progress.unsettle(time, [member for member in members if member.purpose == "work"])
        for member in members:
            self._dispatch.call(member)
        return Reply(True, answer)

    def _send_home(self, time: float) -> None:
        for member in self._dispatch.members.values():
            if member.can_work and member.purpose != "home":
                self._dispatch.send_home(time, member, "home")

    def _state(self) -> SavedState:
        dispatch = self._dispatch
        return SavedState(
            dispatch.run,
            self._session,
            self.time,
            self._clock.origin or 0.0,
            self.mode,
            self._paused_from,
            dispatch.revision,
            tuple(SavedRobot.of(member) for member in dispatch.members.values()),
            self._start,
        )
