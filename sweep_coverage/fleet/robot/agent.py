"""All that a robot decides for itself."""

from __future__ import annotations

import secrets
from dataclasses import replace
from pathlib import Path

from sweep_coverage.fleet import wire
from sweep_coverage.fleet.messages import (
    NO_LIMITS,
    Assignment,
    Control,
    Limits,
    RobotState,
    Status,
    within_limits,
)
from sweep_coverage.fleet.robot import states
from sweep_coverage.fleet.robot.agent_io import ActionCall, AgentOutput, ClearedRoute, Senses
from sweep_coverage.fleet.robot.arrivals import Arrivals
from sweep_coverage.fleet.robot.battery_gauge import BatteryGauge
from sweep_coverage.fleet.robot.docking import Docking, DockRules
from sweep_coverage.fleet.robot.driver_failures import DriverWatch
from sweep_coverage.fleet.robot.duty import Duty
from sweep_coverage.fleet.robot.handover import Handover
from sweep_coverage.fleet.robot.headway import Headway
from sweep_coverage.fleet.robot.laser_health import LaserHealth
from sweep_coverage.fleet.robot.orders import Orders
from sweep_coverage.fleet.robot.perception import Perception
from sweep_coverage.fleet.robot.pilot.pilot import Command, Pilot
from sweep_coverage.fleet.robot.pilot.stay import YAW_TOLERANCE
from sweep_coverage.fleet.robot.planner_link import PlannerLink
from sweep_coverage.fleet.robot.point_actions import NO_ACTIONS, ActionRules, PointActions
from sweep_coverage.fleet.robot.reporter import Reporter
from sweep_coverage.fleet.robot.states import Explained
from sweep_coverage.fleet.robot.trail import Trail
from sweep_coverage.fleet.timing import SteadyTime
from sweep_coverage.model.errors import InputError
from sweep_coverage.model.event import Event, RobotEventKind
from sweep_coverage.model.geometry import Polygon, Pose, Position
from sweep_coverage.model.scenario import Robot


class Agent:
    """Follows missions, and reports what it covers. It needs no scenario.

    ``tolerance`` is the metres that the robot may stray from its track, and ``period`` the seconds
    between steps. ``steered`` is False where another driver follows ``cleared_route``. ``session``
    must differ at each start, and is random unless given. ``laser`` names where its scans come
    from, if it is meant to have any. ``pose_error`` takes the place of the scenario's. The robot
    docks by itself if ``limits`` has a staging distance.
    """

    def __init__(
        self,
        name: str,
        *,
        limits: Limits = NO_LIMITS,
        allowed_area: Polygon | None = None,
        outbox: Path | None = None,
        actions: ActionRules = NO_ACTIONS,
        docking: DockRules | None = None,
        pose_timeout: float = 1.0,
        tolerance: float | None = None,
        yaw_tolerance: float = YAW_TOLERANCE,
        period: float = 0.1,
        steered: bool = True,
        simulated: bool = False,
        session: int | None = None,
        laser: str = "",
        requires_laser: bool = False,
        pose_error: float | None = None,
    ) -> None:
        self.name = name
        session = secrets.randbits(40) if session is None else session
        self._limits, self._pose_error = limits, pose_error
        body = within_limits(Robot(name, radius=limits.radius or 0.0), limits)
        self._pilot = Pilot(
            body,
            session,
            period=period,
            tolerance=tolerance,
            steered=steered,
            yaw_tolerance=yaw_tolerance,
        )
        self._link = PlannerLink(f"{session:x}")
        self._orders = Orders(name, self._link, limits, allowed_area)
        self._reporter = Reporter(name, self._link.boot, outbox)
        self._actions = PointActions(actions, self._reporter.report)
        self._docking = None
        if limits.staging is not None:
            self._docking = Docking(limits.staging, docking or DockRules(), self._pilot, self._link)
        self._handover = Handover()
        laser_health = LaserHealth(laser, required=requires_laser)
        self._perception = Perception(self._pilot, laser_health, pose_timeout)
        self._steered, self._simulated = steered, simulated
        self._headway, self._arrivals = Headway(), Arrivals()
        self._driver_watch = DriverWatch()
        self._duty = Duty()
        self._trail: Trail | None = None
        self._seen_in_passing: frozenset[str] = frozenset()
        self._clock = SteadyTime()
        self._gauge = BatteryGauge()
        self._standing = True
        self._has_news = False

    @property
    def assignment(self) -> Assignment | None:
        """The one in force."""
        return self._orders.assignment

    @property
    def start(self) -> Pose | None:
        """Where the robot stood when the run began."""
        return self.assignment.body.start if self.assignment else None

    @property
    def warning(self) -> str:
        """What is wrong with the robot, although it carries on."""
        docking = self._docking
        is_asleep = docking is not None and docking.is_at_dock
        warnings = (
            "" if is_asleep else self._perception.laser.warning(self._clock.seconds),
            self._actions.warning,
            docking.warning if docking else "",
        )
        return "; ".join(filter(None, warnings))

    def cleared_route(self) -> ClearedRoute:
        if self._docking is not None and self._docking.is_at_dock:
            return ClearedRoute()
        return self._driver_watch.trial if self._standing else self._pilot.cleared()

    def receive_text(self, now: float, text: str, kind: type[Assignment] | type[Control]) -> None:
        """Take in a message as it came off the network. A bad one is logged and dropped."""
        try:
            if kind is Assignment:
                self.receive(now, wire.decode(text, Assignment))
            else:
                self.receive(now, wire.decode(text, Control, only_for=self.name))
        except InputError as error:
            time, is_mission = self._clock.at(now), kind is Assignment
            self._orders.complain(time, f"refused a {error}", is_about_mission=is_mission)

    def receive(self, now: float, message: Assignment | Control) -> None:
        time = self._clock.at(now)
        if isinstance(message, Assignment):
            self._orders.offer(time, message)
            self._take_offer(time)
        elif message.simulated != self._simulated:
            kind = "simulated" if message.simulated else "real"
            self._orders.complain(
                time, f"ignored a planner of {kind} robots", is_about_mission=False
            )
        elif (answer := message.answers.get(self.name)) and self._link.accept(
            time, message, answer
        ):
            self._take_offer(time)
            if self.assignment is not None and self.assignment.run == message.run:
                self._reporter.acknowledge(time, answer.acknowledged)
            if answer.grant is not None and self._orders.may_drive(time, answer.grant):
                self._pilot.receive(time, answer.grant)

    def step(self, now: float, senses: Senses) -> AgentOutput:
        pilot, perception, docking = self._pilot, self._perception, self._docking
        before, time, stand = self._clock.seconds, self._clock.at(now), self._link.stand
        pose = perception.usable_pose(
            time, senses, stand, has_begun=self._orders.assignment is not None
        )
        link_is_up = self._link.is_up(time)
        order = self._orders.cause_to_stand(link_is_up)
        fault = perception.take_scan(time, pose, senses)
        dock_command, is_at_dock, trial_turn = None, False, 0.0
        if docking is not None:
            dock_command = docking.step(
                time, pose, senses, may_move=order is None, has_let_go=self._handover.has_let_go
            )
            docking.wake(time, has_senses=pose is not None and not fault)
            is_at_dock = docking.is_at_dock
        if docking is not None and is_at_dock:
            pose, halt = docking.last_pose, order or docking.explain(time, "held")
        else:
            halt = order or self._own_cause_to_stand(fault)
            if self._headway.is_stalled or not self._steered:
                halt, trial_turn = self._judge_stall(time, pose, senses, halt)
        self._standing = halt is not None or pose is None
        obstacle = 0.0 if senses.driver_problem else senses.obstacle_distance
        command = pilot.step(time, pose, hold=halt is not None, obstacle=obstacle)
        if pose is not None:
            self._follow_up(time, time - before, pose, command)
        action = self._act(time, senses, order) if self._actions.waiting else None
        if action is not None:
            # The pilot may have set off again in the very step of the visit.
            halt, self._standing = halt or self._own_cause_to_stand(""), True
            command = pilot.step(time, pose, hold=True)

        if pose is None:
            state, reason = perception.explain_no_pose(senses, stand)
        else:
            state, reason = halt or self._explain(time, command.state, senses)
        messages: list[Status | Event] = self._reporter.due(time, link_is_up)
        if self._link.is_status_due(time, self._has_news or pilot.urgent):
            messages.append(self._status(time, state, reason, pose, senses.battery))
        linear, angular = command.linear, trial_turn or command.angular
        has_let_go = self._handover.step(time, order, is_at_dock, bool(linear or angular))
        return AgentOutput(
            linear, angular, messages, state, reason, action, dock_command, has_let_go
        )

    def close(self) -> None:
        self._actions.abandon("the agent stopped before the reply")
        self._reporter.close()

    def _judge_stall(
        self, time: float, pose: Pose | None, senses: Senses, halt: Explained | None
    ) -> tuple[Explained | None, float]:
        """Return why the robot stands, and the turn rate that tries whether it still must."""
        if self._steered:
            may_turn = halt is None or halt[0] in ("no_mission", "waiting")
            motion = self._pilot.motion
            return states.STALLED, self._headway.try_again(time, pose if may_turn else None, motion)
        has_work = bool(self.assignment and self.assignment.mission) and not self._duty.arrived_for
        route = self.cleared_route()
        return self._driver_watch.judge(time, pose, senses, route, halt, has_work=has_work), 0.0

    def _follow_up(self, time: float, dt: float, pose: Pose, command: Command) -> None:
        """Report what the pilot's step achieved, and notice if it achieves nothing."""
        pilot, arrivals = self._pilot, self._arrivals
        if arrivals.standing_on and pilot.position is not None:
            arrivals.move_to(pilot.position)
        if self._trail is not None and pilot.position is not None:
            self._trail.move_to(time, pilot.position, is_corner=command.is_at_corner)
        if command.passed or command.visits:
            self._report_visits(time, command)
        for waypoint in command.unfaced:
            detail = f"it could not turn to a yaw of {waypoint.yaw:.2f}"
            event = self._event(time, "skipped", waypoint.point)
            self._reporter.report(replace(event, detail=detail))
        if command.state in ("driving", "turning") and self._steered:
            self._headway.watch(time, dt, pose, pilot.motion, pilot.pace, pilot.filter.noise)
        arrived = command.state == "arrived" and not self._actions.waiting
        if self._docking is not None:
            arrived = self._follow_up_docking(time, pose, self._docking, arrived)
        if arrived or self._duty.is_alert:
            self._do_duty(time, arrived=arrived)

    def _report_visits(self, time: float, command: Command) -> None:
        """A point that needs no stop gets no action, even where the robot happens to stop."""
        position = self._pilot.position
        seen = [self._event(time - ago, "visit", at.point, by) for at, by, ago in command.passed]
        inspected = []
        for waypoint in command.visits:
            self._headway.restart()
            if position is not None and self._arrivals.is_new(waypoint, position):
                visit = self._event(time, "visit", waypoint.point)
                if waypoint.point in self._seen_in_passing:
                    seen.append(visit)
                else:
                    inspected.append((visit, waypoint.action))
        self._reporter.report(*seen)
        for visit, action in inspected:
            self._actions.visit(visit, action)

    def _follow_up_docking(self, time: float, pose: Pose, docking: Docking, arrived: bool) -> bool:
        """Return whether the mission is over, which one to a dock is only on the dock."""
        if docking.incident:
            self._reporter.report(
                replace(self._event(time, "dock_failed"), detail=docking.incident)
            )
            docking.incident = ""
        if arrived and self.assignment is not None and self.assignment.dock is not None:
            docking.arrive(time, pose)
            return False
        return arrived or docking.has_arrived

    def _act(self, time: float, senses: Senses, order: Explained | None) -> ActionCall | None:
        is_taken_over = order is not None and order[0] in states.OPERATOR_STATES
        position = None if is_taken_over else self._pilot.position
        return self._actions.step(time, self._link.run_time(time), senses.action_reply, position)

    def _take_offer(self, time: float) -> None:
        before = self.assignment
        self._has_news |= self._orders.decide(time)
        if (taken := self.assignment) is None or taken is before:
            return
        if before is None or before.run != taken.run:
            self._arrivals = Arrivals()
            self._actions.abandon("another run began")
        self._arrivals.assign(taken.mission)
        self._actions.assign(taken.mission)
        self._seen_in_passing = frozenset(taken.seen_in_passing)
        self._reporter.join(taken.run)
        self._duty.assign(taken)
        self._trail = (self._trail or Trail()) if taken.has_views else None
        if self._docking is not None:
            self._docking.assign(taken)
        body = within_limits(taken.body, self._limits)
        if self._pose_error is not None:
            body = replace(body, pose_error=self._pose_error)
        self._perception.jumps.motion = taken.body.motion
        self._pilot.patience = taken.patience
        self._pilot.assign(time, taken.mission, taken.revision, body, has_views=taken.has_views)

    def _own_cause_to_stand(self, fault: str) -> Explained | None:
        if self._actions.waiting:
            return "dwelling", f"waiting for its action at {self._actions.waiting[0][0].point}"
        errand = states.STANDING_ERRANDS.get(self._duty.arrived_for)
        if (
            errand and self.assignment and not self.assignment.dock
        ):  # Else it has come off its dock.
            return errand
        return ("blocked", f"blocked: {fault}") if fault else None

    def _explain(self, time: float, pilot_state: str, senses: Senses) -> Explained:
        assert self.assignment is not None
        if senses.driver_problem:
            return "blocked", f"blocked: {senses.driver_problem[:200]}"
        if self._docking is not None and (state := self._docking.explain(time, pilot_state)):
            return state
        waiting_for, refusal = self._pilot.waiting_for, self._orders.refusal
        return states.explain_pilot(pilot_state, waiting_for, self.assignment, refusal, self._duty)

    def _do_duty(self, time: float, *, arrived: bool) -> None:
        link, assignment, position = self._link, self.assignment, self._pilot.position
        if assignment is None:
            return
        begins = link.begins if link.revision == assignment.revision else None
        now, noise = link.run_time(time), self._pilot.filter.noise
        if kind := self._duty.step(now, begins, position, arrived=arrived, noise=noise):
            senses_now = kind in ("posted", "awake") and assignment.mission
            covers = senses_now.covers if senses_now else ()
            self._reporter.report(replace(self._event(time, kind), covers=covers))

    def _event(
        self,
        time: float,
        kind: RobotEventKind,
        point: str | None = None,
        at: Position | None = None,
    ) -> Event:
        at = at or self._pilot.position
        assert at is not None
        # An ideal post or view may lie on the very edge of its range, where rounding would matter.
        is_view = kind == "visit" and self.assignment is not None and self.assignment.has_views
        x, y = (round(metres, 9 if is_view or kind in ("posted", "awake") else 4) for metres in at)
        return Event(kind, self._link.run_time(time), point=point, x=x, y=y)

    def _status(
        self, time: float, state: RobotState, reason: str, pose: Pose | None, battery: float | None
    ) -> Status:
        self._has_news = False
        assignment, outbox = self.assignment, self._reporter.outbox
        doubted = self._perception.jumps.doubted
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
            battery=self._gauge.fraction(battery),
            stream=outbox.stream if outbox else None,
            delivered=outbox.delivered if outbox else 0,
            undelivered=len(outbox.pending) if outbox else 0,
            limits=self._limits,
            refusal=self._orders.refusal,
            doubted=doubted.position if doubted else None,
            surroundings=self._perception.surroundings(time),
            trail=self._trail.take(time, self._pilot.position) if self._trail else (),
        )
