"""All that a robot decides for itself."""

from __future__ import annotations

import math
import secrets
from dataclasses import replace
from pathlib import Path

from sweep_coverage.fleet import wire
from sweep_coverage.fleet.messages import (
    FARTHEST,
    NO_LIMITS,
    Assignment,
    Control,
    Limits,
    Refusal,
    RobotState,
    StandOrder,
    Status,
    within_limits,
)
from sweep_coverage.fleet.robot.agent_io import AgentOutput, ClearedRoute, Senses
from sweep_coverage.fleet.robot.arrivals import Arrivals
from sweep_coverage.fleet.robot.driver_failures import DriverFailures
from sweep_coverage.fleet.robot.duty import Duty
from sweep_coverage.fleet.robot.headway import Headway
from sweep_coverage.fleet.robot.laser_health import LaserHealth
from sweep_coverage.fleet.robot.mission_checks import AllowedArea, cause_to_refuse
from sweep_coverage.fleet.robot.pilot.pilot import Command, Pilot
from sweep_coverage.fleet.robot.planner_link import PlannerLink
from sweep_coverage.fleet.robot.pose_jumps import PoseJumps
from sweep_coverage.fleet.robot.reporter import Reporter
from sweep_coverage.fleet.robot.scan import Scan
from sweep_coverage.fleet.robot.surroundings import surroundings_of
from sweep_coverage.fleet.timing import Complaints, SteadyTime
from sweep_coverage.fleet.traffic.protocol import Grant, Surroundings
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.event import Event, RobotEventKind
from sweep_coverage.model.geometry import Polygon, Pose
from sweep_coverage.model.scenario import Robot
from sweep_coverage.model.task import TASKS

FULLEST_FRACTION = 1.5
"""A battery driver that once reports more than this is taken to count from 0 to 100."""
SURROUNDINGS_PERIOD = 0.9
"""The least seconds between two scans that are passed on to the planner."""

_PILOT_STATES: dict[str, tuple[RobotState, str]] = {
    "no_pose": ("no_pose", "no pose"),
    "no_mission": ("no_mission", "no mission: standing by"),
    "held": ("waiting", "standing by"),
    "departing": ("waiting", "waiting for its time to set off"),
    "driving": ("driving", "driving"),
    "dwelling": ("dwelling", "dwelling at a point"),
    "waiting_for_clearance": ("waiting", "waiting for the planner to clear the way"),
    "waiting_for_robot": ("waiting", "waiting for another robot"),
    "blocked": ("blocked", "blocked by an obstacle"),
    "arrived": ("arrived", "at the end of its route"),
}
_STALLED: tuple[RobotState, str] = ("stalled", "stalled: it does not move when told to")
_STAND_ORDERS: dict[StandOrder, tuple[RobotState, str]] = {
    "held": ("held", "held by the operator"),
    "removed": ("held", "held: it is no longer in the scenario"),
    "in_wall": ("bad_pose", "its pose is in a wall or a keep-out zone"),
    "misplaced": ("bad_pose", "its pose jumped, and its laser shows that it has not moved"),
}
_REFUTALS: tuple[StandOrder, ...] = ("in_wall", "misplaced")
_ERRANDS = {
    "charge": "driving to a charger",
    "rest": "driving home to wait for a charger",
    "home": "driving home",
}
_STANDING_ERRANDS: dict[str | None, tuple[RobotState, str]] = {
    "charge": ("charging", "charging"),
    "rest": ("waiting", "waiting for a charger"),
}
"""A robot at the end of one of these does not make way for others."""


class Agent:
    """Follows missions, and reports what it covers. It needs no scenario.

    ``tolerance`` is the metres that the robot may stray from its track, and ``period`` the seconds
    between steps. ``steered`` is False where another driver follows ``cleared_route``. ``session``
    must differ at each start, and is random unless given. ``laser`` names where its scans come
    from, if it is meant to have any. ``pose_error`` takes the place of the scenario's.
    """

    def __init__(
        self,
        name: str,
        *,
        limits: Limits = NO_LIMITS,
        allowed_area: Polygon | None = None,
        outbox: Path | None = None,
        has_action: bool = False,
        pose_timeout: float = 1.0,
        action_timeout: float = 30.0,
        tolerance: float | None = None,
        period: float = 0.1,
        steered: bool = True,
        session: int | None = None,
        laser: str = "",
        requires_laser: bool = False,
        pose_error: float | None = None,
    ) -> None:
        self.name = name
        self.assignment: Assignment | None = None
        """The one in force."""
        session = secrets.randbits(40) if session is None else session
        self._limits, self._pose_timeout, self._has_action = limits, pose_timeout, has_action
        self._area = AllowedArea(allowed_area) if allowed_area else None
        body = within_limits(Robot(name, radius=limits.radius or 0.0), limits)
        self._pilot = Pilot(body, session, period=period, tolerance=tolerance, steered=steered)
        self._link = PlannerLink(f"{session:x}")
        self._reporter = Reporter(
            name, self._link.boot, outbox, action_timeout if has_action else None
        )
        self._laser = LaserHealth(laser, required=requires_laser)
        self._pose_error = pose_error
        self._scan: tuple[Scan, Pose] | None = None
        self._surroundings_due = 0.0
        self._steered = steered
        self._headway, self._jumps, self._arrivals = Headway(), PoseJumps(), Arrivals()
        self._failures = DriverFailures()
        self._duty = Duty()
        self._clock = SteadyTime()
        self._complaints = Complaints(name)
        self._offered: Assignment | None = None
        self._refusal: Refusal | None = None
        self._unreadable = ""
        self._counts_percent = False
        self._standing = True
        self._has_news = False

    @property
    def start(self) -> Pose | None:
        """Where the robot stood when the run began."""
        return self.assignment.body.start if self.assignment else None

    @property
    def warning(self) -> str:
        """What is wrong with the robot, although it carries on."""
        return self._laser.warning(self._clock.seconds)

    def cleared_route(self) -> ClearedRoute:
        if self._standing:
            return ClearedRoute()
        return ClearedRoute(
            tuple(self._pilot.cleared()), self._pilot.motion.speed * self._pilot.pace
        )

    def receive_text(self, now: float, text: str, kind: type[Assignment] | type[Control]) -> None:
        """Take in a message as it came off the network. A bad one is logged and dropped."""
        try:
            if kind is Assignment:
                self.receive(now, wire.decode(text, Assignment))
            else:
                self.receive(now, wire.decode(text, Control, only_for=self.name))
        except InputError as error:
            self._complaints.note(self._clock.at(now), f"refused a {error}")
            if kind is Assignment:
                self._unreadable = f"refused a {error}"

    def receive(self, now: float, message: Assignment | Control) -> None:
        time = self._clock.at(now)
        if isinstance(message, Assignment):
            self._offer(time, message)
        elif (answer := message.answers.get(self.name)) and self._link.accept(
            time, message, answer
        ):
            self._take_offer(time)
            if self.assignment is not None and self.assignment.run == message.run:
                self._reporter.acknowledge(time, answer.acknowledged)
            if answer.grant is not None and self._may_drive(time, answer.grant):
                self._pilot.receive(time, answer.grant)

    def step(self, now: float, senses: Senses) -> AgentOutput:
        before, pilot = self._clock.seconds, self._pilot
        time = self._clock.at(now)
        pose = self._usable_pose(time, senses)
        link_is_up = self._link.is_up(time)
        halt = self._cause_to_stand(link_is_up)
        if (scan := senses.scan) is not None and self._laser.accepts(time, scan):
            pilot.sensor.receive(scan)
            seen_from = (scan.taken_from or pose) if pose else self._pose_before_jump()
            self._scan = (scan, seen_from) if seen_from else None
        if (fault := senses.fault or self._laser.fault(time)) and halt is None:
            halt = ("blocked", f"blocked: {fault}")
        trial_turn = 0.0
        if self._headway.is_stalled:
            may_turn = halt is None or halt[0] in ("no_mission", "waiting")
            trial_turn = self._headway.try_again(time, pose if may_turn else None, pilot.motion)
            halt = _STALLED
        elif not self._steered and pose is not None and self._is_driver_stuck(time, pose, senses):
            halt = _STALLED
        self._standing = halt is not None or pose is None
        obstacle = 0.0 if senses.driver_problem else senses.obstacle_distance
        command = pilot.step(time, pose, hold=halt is not None, obstacle=obstacle)
        if pose is not None:
            self._follow_up(time, time - before, pose, command)
        action = self._reporter.act(time, senses.action_reply) if self._has_action else None

        if action is not None:
            # The pilot may have set off again in the very step of the visit.
            halt, self._standing = self._cause_to_stand(link_is_up), True
            command = pilot.step(time, pose, hold=True)

        if pose is None:
            state, reason = self._explain_no_pose(senses)
        else:
            state, reason = halt or self._explain(command.state, senses)
        messages: list[Status | Event] = self._reporter.due(time, link_is_up)
        if self._link.is_status_due(time, self._has_news or pilot.urgent):
            messages.append(self._status(time, state, reason, pose, senses.battery))
        angular = trial_turn or command.angular
        return AgentOutput(command.linear, angular, messages, state, reason, action)

    def close(self) -> None:
        self._reporter.close()

    def _usable_pose(self, time: float, senses: Senses) -> Pose | None:
        pose = senses.pose
        if pose is None or not (
            senses.pose_age <= self._pose_timeout
            and abs(pose.x) + abs(pose.y) + abs(pose.yaw) < FARTHEST
        ):
            return None
        if self.assignment is None:
            return pose  # Its localisation may still be finding itself, and it stands anyway.
        is_refuted = self._link.stand in _REFUTALS
        is_believed = self._jumps.believes(time, pose, self._pilot.filter.noise, is_refuted)
        return pose if is_believed else None

    def _is_driver_stuck(self, time: float, pose: Pose, senses: Senses) -> bool:
        is_failing, has_given_up = bool(senses.driver_problem), self._pilot.obstacle is not None
        return self._failures.is_stalled(
            time, pose, is_failing=is_failing, has_given_up=has_given_up
        )

    def _pose_before_jump(self) -> Pose | None:
        estimate = self._pilot.filter
        return Pose(estimate.x, estimate.y, estimate.yaw) if self._jumps.doubted else None

    def _follow_up(self, time: float, dt: float, pose: Pose, command: Command) -> None:
        """Report what the pilot's step achieved, and notice if it achieves nothing."""
        pilot, arrivals = self._pilot, self._arrivals
        if arrivals.standing_on and pilot.position is not None:
            arrivals.move_to(pilot.position)
        for waypoint in command.visits:
            self._headway.restart()
            if pilot.position is not None and arrivals.is_new(waypoint, pilot.position):
                self._report(time, "visit", waypoint.point)
        if command.state == "driving" and self._steered:
            self._headway.watch(time, dt, pose, pilot.motion, pilot.pace, pilot.filter.noise)
        if command.state == "arrived" or self._duty.is_alert:
            self._do_duty(time, arrived=command.state == "arrived")

    def _offer(self, time: float, assignment: Assignment) -> None:
        current = self.assignment
        if assignment.robot != self.name:
            self._complaints.note(time, f"refused a mission for {assignment.robot!r}")
        elif (
            current is None
            or current.run != assignment.run
            or current.revision < assignment.revision
        ):
            self._offered = assignment
            self._take_offer(time)
        elif assignment.revision < current.revision:
            self._complaints.note(
                time,
                f"refused a stale mission: revision {assignment.revision} is older than"
                f" {current.revision}",
            )

    def _take_offer(self, time: float) -> None:
        """Follow a mission only once a live planner names it, so that a stale one never is."""
        offered, link = self._offered, self._link
        if offered is None or (offered.run, offered.revision) != (link.run, link.revision):
            return
        self._offered, self._has_news, self._unreadable = None, True, ""
        if cause := cause_to_refuse(offered, self._limits, self._area):
            self._refusal = Refusal(offered.revision, cause)
            self._complaints.note(time, f"refused a mission: {cause}")
            return
        if self.assignment is None or self.assignment.run != offered.run:
            self._arrivals = Arrivals()
        self._arrivals.assign(offered.mission)
        self.assignment = offered
        if offered.mission is not None:
            self._refusal = None
        self._reporter.join(offered.run)
        self._duty.assign(offered)
        body = within_limits(offered.body, self._limits)
        if self._pose_error is not None:
            body = replace(body, pose_error=self._pose_error)
        self._jumps.motion = offered.body.motion
        self._pilot.patience = offered.patience
        self._pilot.assign(time, offered.mission, offered.revision, body)

    def _may_drive(self, time: float, grant: Grant) -> bool:
        if self._area is None or self._area.holds([(step.x, step.y) for step in grant.steps]):
            return True
        self._complaints.note(time, "refused a detour that leaves the allowed area")
        self._refusal = Refusal(self._link.revision, "the way there leaves the allowed area")
        return False

    def _cause_to_stand(self, link_is_up: bool) -> tuple[RobotState, str] | None:
        link, assignment = self._link, self.assignment
        is_current = (
            assignment is not None
            and assignment.revision == link.revision
            and assignment.run == link.run
        )
        if not link_is_up:
            if assignment is None:
                return "no_mission", f"no mission: {self._unreadable or 'no word from a planner'}"
            return "no_link", "no word from the planner"
        if link.stand is not None:
            return _STAND_ORDERS[link.stand]
        if link.mode == "paused":
            return "paused", "paused by the operator"
        if link.mode == "stopped":
            return "stopped", "stopped by the operator"
        if self._refusal is not None and self._refusal.revision == link.revision:
            return "refused", f"refused its mission: {self._refusal.cause}"
        if not is_current:
            return "no_mission", f"no mission: {self._unreadable or 'waiting for one'}"
        if self._reporter.awaiting_action:
            return (
                "dwelling",
                f"waiting for its action at {self._reporter.awaiting_action[0].point}",
            )
        if (purpose := self._duty.arrived_for) in _STANDING_ERRANDS:
            return _STANDING_ERRANDS[purpose]
        if link.begins is None and assignment is not None and assignment.purpose == "work":
            return "waiting", "waiting for the other robots to be ready"
        return None

    def _explain_no_pose(self, senses: Senses) -> tuple[RobotState, str]:
        if senses.pose is not None and senses.pose_age > self._pose_timeout:
            return "no_pose", f"no pose: the last is {senses.pose_age:.0f} s old"
        if senses.pose is not None and self._jumps.doubted is senses.pose:
            if self._link.stand in _REFUTALS:
                return _STAND_ORDERS[self._link.stand]
            return "bad_pose", f"its pose jumped by {self._jumps.distance:.1f} m"
        return "no_pose", "no pose" if senses.pose is None else "no pose: it is not finite"

    def _explain(self, pilot_state: str, senses: Senses) -> tuple[RobotState, str]:
        assert self.assignment is not None
        if senses.driver_problem:
            return "blocked", f"blocked: {senses.driver_problem[:200]}"
        if pilot_state == "driving":
            return "driving", _ERRANDS.get(self.assignment.purpose, "driving")
        if pilot_state == "waiting_for_robot":
            return "waiting", f"waiting for another robot, {self._pilot.waiting_for}"
        if pilot_state == "no_mission" and self._refusal is not None:
            return "refused", f"refused its mission: {self._refusal.cause}"
        if pilot_state == "arrived" and self.assignment.purpose == "home":
            return "arrived", "at home"
        if pilot_state in ("arrived", "no_mission") and TASKS[self.assignment.task].works_shifts:
            return ("awake", "awake") if self._duty.awake else ("asleep", "asleep")
        if pilot_state == "arrived" and self._duty.post is not None:
            return "posted", "holding its post"
        return _PILOT_STATES[pilot_state]

    def _do_duty(self, time: float, *, arrived: bool) -> None:
        link, assignment, position = self._link, self.assignment, self._pilot.position
        if assignment is None:
            return
        begins = link.begins if link.revision == assignment.revision else None
        now, noise = link.run_time(time), self._pilot.filter.noise
        if kind := self._duty.step(now, begins, position, arrived=arrived, noise=noise):
            senses_now = kind in ("posted", "awake") and assignment.mission
            self._report(time, kind, covers=senses_now.covers if senses_now else ())

    def _report(
        self,
        time: float,
        kind: RobotEventKind,
        point: str | None = None,
        covers: tuple[str, ...] = (),
    ) -> None:
        assert self._pilot.position is not None
        # An ideal post may lie on the very edge of a sensor's range, where rounding would matter.
        digits = 9 if kind in ("posted", "awake") else 4
        x, y = (round(metres, digits) for metres in self._pilot.position)
        self._reporter.report(
            Event(kind, self._link.run_time(time), point=point, x=x, y=y, covers=covers)
        )

    def _status(
        self, time: float, state: RobotState, reason: str, pose: Pose | None, battery: float | None
    ) -> Status:
        self._has_news = False
        assignment, outbox, doubted = self.assignment, self._reporter.outbox, self._jumps.doubted
        return Status(
            self.name,
            self._link.boot,
            self._link.next_count(time),
            state,
            reason[:300],
            run=assignment.run if assignment else None,
            revision=assignment.revision if assignment else 0,
            traffic=self._pilot.report(),
            yaw=pose.yaw if pose else 0.0,
            battery=self._as_fraction(battery),
            stream=outbox.stream if outbox else None,
            delivered=outbox.delivered if outbox else 0,
            undelivered=len(outbox.pending) if outbox else 0,
            limits=self._limits,
            refusal=self._refusal,
            doubted=doubted.position if doubted else None,
            surroundings=self._surroundings(time),
        )

    def _surroundings(self, time: float) -> Surroundings | None:
        if self._scan is None or time < self._surroundings_due:
            return None
        (scan, pose), self._scan = self._scan, None
        self._surroundings_due = time + SURROUNDINGS_PERIOD
        return surroundings_of(scan, pose, self._pilot.robot.radius)

    def _as_fraction(self, battery: float | None) -> float | None:
        if battery is None or not math.isfinite(battery) or battery < 0:
            return None
        self._counts_percent |= battery > FULLEST_FRACTION
        return min(1.0, battery / 100 if self._counts_percent else battery)
