"""Decides when a new plan is needed, asks for it, and puts it in force."""

from __future__ import annotations

from dataclasses import replace

from sweep_coverage.fleet.station.dispatch import Dispatch
from sweep_coverage.fleet.station.gauges import level_of
from sweep_coverage.fleet.station.loop_change import LoopChange
from sweep_coverage.fleet.station.obstacle_review import OBSTACLE_CAUSES, ObstacleReview
from sweep_coverage.fleet.station.progress import Progress, is_at_rest
from sweep_coverage.fleet.station.remaining_work import (
    as_it_allows,
    docks_in_use,
    robots_for,
)
from sweep_coverage.fleet.station.replan import Outcome, ReplanRequest
from sweep_coverage.fleet.station.roster import REMOVED, Member
from sweep_coverage.fleet.station.starts import with_planned_fleet
from sweep_coverage.fleet.station.view_review import ViewReview
from sweep_coverage.fleet.tasks import fleet_task
from sweep_coverage.model.plan import Mission, Plan
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.site.site import site_of

REFINING = "a better plan"
WORTH_CHANGING = 0.97
"""A refined plan replaces a stopgap only where its period is under this share of it."""
LITTLE_OF_A_PART = 0.1
"""Square metres of its part that may be unseen, for a sweep's new plan to drop an area point."""
RETRY_SECONDS = 15.0
LONGEST_RETRY = 600.0
"""The wait before blocked points or a failed plan are tried again doubles up to this."""


class PlanKeeper:
    """At most one request is out at a time, so that changes close together share a plan."""

    def __init__(self, dispatch: Dispatch, progress: Progress) -> None:
        self.cause = ""
        """Why a plan is wanted, if one is."""
        self.in_flight: ReplanRequest | None = None
        self.cut_off: set[str] = set()
        self._dispatch, self._progress = dispatch, progress
        self._journal, self._ledger = dispatch.journal, dispatch.journal.ledger
        self._task = fleet_task(self._ledger.scenario.task)
        self._obstacles, self._views = ObstacleReview(dispatch), ViewReview(dispatch)
        self._edit: tuple[Scenario, str, bool, Plan | None] | None = None
        self._planned_for: set[str] = set()
        self._mild_cause = ""
        """The cause, while nothing has happened but robots joining or obstacles changing."""
        self._loop_change: LoopChange | None = None
        self._is_short_handed = False
        """Whether the plan in force was made while more robots were charging than should be."""
        self._failed = False
        self._retry_at = 0.0
        self._retry_wait = RETRY_SECONDS

    @property
    def is_steady(self) -> bool:
        return not (self.cause or self.in_flight or self._edit or self._loop_change)

    @property
    def latest_scenario(self) -> Scenario:
        """With the edits that are still being planned."""
        if self._edit is not None:
            return self._edit[0]
        return self.in_flight.scenario if self.in_flight else self._ledger.scenario

    def edit(
        self, scenario: Scenario, cause: str, *, is_small: bool, warm_start: Plan | None = None
    ) -> None:
        """Ask for a changed scenario. It comes into force only if it can be planned."""
        is_small = is_small and (self._edit is None or self._edit[2])
        self._edit = (scenario, cause, is_small, warm_start)

    def request(self, time: float, *, is_working: bool) -> ReplanRequest | None:
        """Return the request that is due, if any."""
        members, ledger = self._dispatch.members, self._ledger
        if self._loop_change is not None and self._loop_change.is_made(time):
            self._loop_change = None
        if self.in_flight is not None or self._loop_change is not None:
            return None
        if ledger.plan is None:
            self.in_flight = None if self._failed else ReplanRequest("first plan", ledger.scenario)
            return self.in_flight
        workers = {name for name, member in members.items() if member.can_work}
        self._obstacles.step(time)
        self._views.step(time)
        self._notice_changes(time)
        if self._edit is not None:
            (scenario, cause, is_recovery, warm_start), self._edit = self._edit, None
        elif self.cause and is_working and workers and self._knows_enough(time):
            scenario, cause, is_recovery, warm_start = ledger.scenario, self.cause, True, None
        else:
            return None
        request = self.replanning(time, scenario, cause, is_recovery=is_recovery)
        if cause == self._mild_cause and scenario is ledger.scenario:
            request = replace(request, may_drive_on=True)
        self.cause, self._mild_cause = "", ""
        self._planned_for = {robot.name for robot in self._robots(time, scenario)}
        if self._has_rota:
            self._planned_for |= {robot.name for robot in request.charging}
        self.in_flight = replace(request, warm_start=warm_start) if warm_start else request
        return self.in_flight

    def replanning(
        self, time: float, scenario: Scenario, cause: str, *, is_recovery: bool
    ) -> ReplanRequest:
        """Return a request to plan from where the fleet is, without sending it."""
        members, ledger = self._dispatch.members, self._ledger
        assert ledger.plan is not None
        return ReplanRequest(
            cause,
            scenario,
            self._robots(time, scenario) or scenario.robots,
            self._finished_points(),
            (
                *self._dispatch.traffic.obstacles(),
                *self._obstacles.zones,
                *docks_in_use(scenario, members.values()),
            ),
            ledger.plan if ledger.plan.task == scenario.task and ledger.plan.missions else None,
            ledger.waits.waiting(time),
            is_recovery,
            is_refinement=cause == REFINING,
            charging=tuple(
                one.robot for one in members.values() if one.recalled and one.is_in_rota
            ),
            tolerance=self._views.tolerance,
        )

    def adopt(self, time: float, outcome: Outcome, *, is_working: bool) -> None:
        request, plan = outcome.request, outcome.plan
        if request is not self.in_flight:
            return
        self.in_flight, self._failed = None, plan is None
        self._retry_at = time + self._retry_wait
        if plan is None:
            self._fail(time, outcome)
            return
        in_force = self._ledger.plan
        if request.is_refinement and in_force and plan.value > WORTH_CHANGING * in_force.value:
            return
        if outcome.is_stopgap:
            self.cause = self.cause or REFINING
        is_first = request.robots is None
        self._record(time, outcome, plan)
        if is_first:
            for robot in self._ledger.scenario.robots:
                if robot.name not in self._dispatch.members:
                    self._dispatch.enlist(Member(robot, time))
                member = self._dispatch.members[robot.name]
                member.robot = replace(
                    robot, start=robot.start or member.pose or outcome.starts[robot.name]
                )
            self._planned_for = {robot.name for robot in self._ledger.scenario.robots}
        on_duty = plan.robots_on_duty or 0
        self._is_short_handed = request.robots is not None and len(request.robots) < on_duty
        if is_working and outcome.keeps_routes:
            assert request.warm_start is not None
            self._loop_change = LoopChange(self._dispatch, request.warm_start, plan, time)
            members = self._dispatch.members.values()
            self._progress.unsettle(time, [one for one in members if one.purpose == "work"])
        elif is_working:
            self._hand_out(time, outcome.entries or plan.missions, is_first=is_first)
            self._dispatch.traffic.handovers.ease_in(entry.robot for entry in outcome.entries)

    @property
    def _has_rota(self) -> bool:
        return self._ledger.plan is not None and self._ledger.plan.robots_on_duty is not None

    def _fleet(self) -> set[str]:
        """Return the robots that a plan counts on. Under a rota, charging changes nothing."""
        members, has_rota = self._dispatch.members, self._has_rota
        return {
            name for name, one in members.items() if (one.is_in_rota if has_rota else one.can_work)
        }

    def _notice_changes(self, time: float) -> None:
        members, change, fleet = self._dispatch.members, self._dispatch.change, self._fleet()
        self._dispatch.change = ""
        if self._is_short_handed and any(
            one.can_work and one.purpose == "idle" for one in members.values()
        ):
            self._is_short_handed, change = False, change or "a robot is back from charging"
        if fleet != self._planned_for or change:
            gone, back = sorted(self._planned_for - fleet), sorted(fleet - self._planned_for)
            words = [*(f"{name} is out" for name in gone), *(f"{name} is back" for name in back)]
            was_undisturbed = self.cause == self._mild_cause and not self._failed
            self.cause = change or ", ".join(words)
            is_mild = back or (change in OBSTACLE_CAUSES and not self._ledger.scenario.has_views)
            self._mild_cause = self.cause if is_mild and not gone and was_undisturbed else ""
            self._planned_for, self._retry_wait = fleet, RETRY_SECONDS
        elif time >= self._retry_at and not self.cause:
            self._retry_at = time + 1.0
            workers = [one for one in members.values() if one.can_work]
            if self._failed or self._is_work_left_undone(workers):
                self.cause = "trying again"
                self._retry_wait = min(2 * self._retry_wait, LONGEST_RETRY)

    def _is_work_left_undone(self, workers: list[Member]) -> bool:
        assert self._ledger.plan is not None
        all_at_rest = all(map(is_at_rest, workers))
        return self._task.needs_another_try(
            self._ledger.plan,
            self._ledger.done() if all_at_rest else self._ledger.covered(),
            all_at_rest=all_at_rest,
            any_blocked=any(one.status and one.status.state == "blocked" for one in workers),
        )

    def _finished_points(self) -> frozenset[str]:
        return self._task.finished_points(self._ledger.done(LITTLE_OF_A_PART))

    def _knows_enough(self, time: float) -> bool:
        """After a restart, wait for each robot's word and for the events that it has kept."""
        return not self._dispatch.traffic.is_locating(time) and all(
            member.assignment is not None
            or (member.heard_at is not None and member.status and not member.status.undelivered)
            for member in self._dispatch.members.values()
            if member.can_work
        )

    def _robots(self, time: float, scenario: Scenario) -> tuple[Robot, ...]:
        """Under a rota only some are given missions, so the fullest come first."""
        members = self._dispatch.members
        robots = robots_for(scenario, members, self._ledger, time)
        levels = {name: level_of(one) for name, one in members.items() if self._has_rota}
        return tuple(sorted(robots, key=lambda robot: -levels.get(robot.name, 1.0)))

    def _fail(self, time: float, outcome: Outcome) -> None:
        request = outcome.request
        if request.robots is None:
            return
        self._journal.note("plan_failed", time, detail=f"{request.cause}: {outcome.error}")
        if request.scenario is not self._ledger.scenario:
            # The plan in force stands, but it may have needed replacing for another cause too.
            self._failed = False
            workers = [one for one in self._dispatch.members.values() if one.can_work]
            self._planned_for = self._fleet()
            assert self._ledger.plan is not None
            in_plan = {mission.robot for mission in self._ledger.plan.missions}
            at_work = {one.name for one in workers if one.purpose == "work"}
            if len(at_work) < len(in_plan) if self._has_rota else in_plan != at_work:
                self.cause = "the fleet changed"

    def _record(self, time: float, outcome: Outcome, plan: Plan) -> None:
        ledger, request, number = self._ledger, outcome.request, self._ledger.plan_number + 1
        scenario = with_planned_fleet(request.scenario, plan)
        is_new = number == 1 or scenario is not ledger.scenario
        self._journal.write(
            time, lambda folder: folder.write_plan(number, plan, scenario if is_new else None)
        )
        ledger.adopt(time, number, plan, scenario)
        ledger.promise_floor(time, request.obstacles)
        if is_new and number > 1:
            self._change_scenario(time, scenario)
        objective = plan.objective
        detail = f"{request.cause}: {objective.name} {objective.amount(plan.value)}"
        self._journal.note("plan", time, plan=number, detail=detail)
        if outcome.shortfall:
            self._journal.note("plan_failed", time, plan=number, detail=outcome.shortfall)
        for name in outcome.cut_off:
            if name not in self.cut_off and not ledger.is_area_point(name):
                self._journal.note("blocked", time, point=name, detail="no robot can get there")
        for name in sorted(self.cut_off - set(outcome.cut_off)):
            if not ledger.is_area_point(name):
                self._journal.note("unblocked", time, point=name)
        self.cut_off = set(outcome.cut_off)

    def _change_scenario(self, time: float, scenario: Scenario) -> None:
        dispatch, listed = self._dispatch, {robot.name: robot for robot in scenario.robots}
        dispatch.traffic.set_site(site_of(scenario), scenario.obstacles)
        for name, member in list(dispatch.members.items()):
            if name not in listed and not member.is_guest:
                member.off_duty = REMOVED
                dispatch.review_service(time, member)
                if member.silent:
                    dispatch.forget(name)
                    dispatch.change = f"{name} was taken away"
        for name, robot in listed.items():
            if (known := dispatch.members.get(name)) is None:
                dispatch.enlist(Member(robot, time))
                continue
            robot = replace(as_it_allows(robot, known), start=known.robot.start)
            known.off_duty, known.is_guest = "", False
            dispatch.review_service(time, known)
            if robot != known.robot:
                known.robot = robot
                dispatch.traffic.join(robot, known.pose.position if known.pose else None)

    def _hand_out(self, time: float, given: tuple[Mission, ...], *, is_first: bool) -> None:
        dispatch, scenario = self._dispatch, self._ledger.scenario
        missions = {mission.robot: mission for mission in given}
        finished = self._finished_points()
        for member in dispatch.members.values():
            if member.can_work:
                mission = missions.get(member.name)
                if not is_first:
                    mission = self._task.fit_mission(mission, member.robot, scenario, finished)
                dispatch.assign(time, member, "work" if mission else "idle", mission)
            elif member.assignment is None or member.purpose == "work":
                dispatch.assign(time, member, "idle", None)
        workers = [member for member in dispatch.members.values() if member.purpose == "work"]
        together = bool(workers) and (self._task.begins_together or not self._ledger.has_begun)
        self._progress.restart(time, workers, together=together)
