"""The planner's side of the conversation with each robot."""

from __future__ import annotations

import math
from dataclasses import replace

from sweep_coverage.fleet.messages import (
    SILENCE,
    Answer,
    Assignment,
    Control,
    Mode,
    Purpose,
    Status,
    within_limits,
)
from sweep_coverage.fleet.station.docks import trip_to_dock, with_dock
from sweep_coverage.fleet.station.journal import Journal
from sweep_coverage.fleet.station.roster import Member
from sweep_coverage.fleet.timing import EARLY, Complaints
from sweep_coverage.fleet.traffic.control import TrafficControl
from sweep_coverage.fleet.traffic.protocol import Grant
from sweep_coverage.formats.names import plain_name
from sweep_coverage.model.event import Event
from sweep_coverage.model.geometry import Pose, Position
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.model.scenario import Charger, Robot, Scenario
from sweep_coverage.site.site import site_of

CONTROL_PERIOD = 0.2
RESEND_AFTER = 0.6
"""Seconds after which a mission goes out again, if its robot's status still lacks it."""
ROLL_CALL = 10.0
"""Seconds that robots get to make themselves heard, from when the first one is."""
POSE_PATIENCE = 8.0
"""Seconds for which a robot with an unusable pose keeps its work."""
LONGEST_CONTRADICTION = 60.0
"""Seconds after which a jump is believed against the laser: bare corridors look alike."""
IN_WALL = "its pose is in a wall or a keep-out zone"
BESIDE_CHARGER = 0.15
"""Metres between two robots' edges at which one keeps the other from a charger."""
MOST_GUESTS = 1000
SKIPS_APART = 30.0
"""The least seconds between two reports that the same point was skipped."""


class Dispatch:
    """Hears status, notices silence, sends assignments until they are taken, and answers."""

    def __init__(self, journal: Journal, run: str, session: int, revision: int = 0) -> None:
        self.journal, self.run, self.revision = journal, run, revision
        self.members: dict[str, Member] = {}
        scenario = journal.ledger.scenario
        self.traffic = TrafficControl(site_of(scenario), session, scenario.obstacles)
        self.change = ""
        """The latest reason why the robots that can work, or what they can do, changed."""
        self._first_heard: float | None = None
        self._unanswered: dict[str, Grant | None] = {}
        self._unsent: dict[str, Assignment] = {}
        self._next_control = 0.0
        self._skipped_at: dict[str, float] = {}
        self.driver_tolerances: dict[str, float] = {}
        """The metres by which each robot that another driver steers may miss its places."""
        self._complaints = Complaints("planner")

    def enlist(self, member: Member, *, unseen_for: float | None = None) -> None:
        """``unseen_for`` is how long the robot may have gone on being cleared since its pose."""
        self.members[member.name] = member
        position = member.pose.position if member.pose else None
        doubt = 0.0
        if unseen_for is not None:
            doubt = self.traffic.reach(member.robot) + unseen_for * member.robot.speed
        self.traffic.join(member.robot, position, doubt)

    def forget(self, name: str) -> None:
        """Drop a robot that is no longer on the site, and free the space that it held."""
        del self.members[name]
        self._unsent.pop(name, None)
        self.traffic.remove(name)

    def assign(
        self, time: float, member: Member, purpose: Purpose, mission: Mission | None
    ) -> None:
        self.revision += 1
        scenario = self.journal.ledger.scenario
        mission, dock = trip_to_dock(scenario, member, purpose, mission)
        has_views = scenario.has_views and purpose == "work"
        member.assignment = self._unsent[member.name] = Assignment(
            member.name,
            self.run,
            self.revision,
            scenario.task,
            purpose,
            member.robot,
            mission,
            scenario.obstacles.patience,
            dock=dock,
            has_views=has_views,
            seen_in_passing=_seen_from_stops(scenario, mission) if has_views and mission else (),
        )
        self.traffic.assign(time, member.name, mission, self.revision, keeps_legs=has_views)
        self.call(member)

    def send_to_charger(self, time: float, member: Member, charger: Charger) -> None:
        """A robot whose home is on that charger is let go, so that it makes way."""
        member.charger = charger
        self.assign(time, member, "charge", _trip(member.robot, (charger.x, charger.y)))
        for other in self.members.values():
            if other.purpose in ("home", "rest") and self._is_home_taken(other):
                self.assign(time, other, "idle", None)

    def send_home(self, time: float, member: Member, purpose: Purpose) -> None:
        """Send a robot to where it began, or let it stand while another charges there."""
        home = member.robot.start
        if home is not None and not self._is_home_taken(member):
            self.assign(time, member, purpose, _trip(member.robot, home.position))
        elif member.purpose != "idle":
            self.assign(time, member, "idle", None)

    def _is_home_taken(self, member: Member) -> bool:
        home, near = member.robot.start, 2 * self.journal.ledger.scenario.radius + BESIDE_CHARGER
        return home is not None and any(
            math.dist(home.position, (other.charger.x, other.charger.y)) < near
            for other in self.members.values()
            if other.charger and other.purpose == "charge" and other is not member
        )

    def review_service(self, time: float, member: Member) -> None:
        """Cancel the mission of a robot that must now stand, or let others count on it again."""
        if member.is_disabled or member.stand_order in ("held", "removed"):
            self.traffic.take_out_of_service(time, member.name)
            if member.purpose != "idle":
                self.assign(time, member, "idle", None)
        else:
            self.traffic.return_to_service(member.name)
        self.call(member)

    def call(self, member: Member) -> None:
        """Answer a robot in the next message, although it has not asked."""
        self._unanswered.setdefault(member.name, None)

    def hear(self, time: float, status: Status) -> None:
        member = self.members.get(status.robot) or self._meet(time, status)
        if member is None or not member.is_news(time, status):
            return
        if member.status is not None and member.status.boot != status.boot:
            member.earlier_boot = member.status.boot
            if member.heard_at is not None:
                self.journal.note("restarted", time, member.name, detail="its agent started again")
        member.status, member.status_at = status, time
        self.call(member)
        if status.battery is not None:
            member.battery = status.battery
            if member.lowest_battery is None or status.battery < member.lowest_battery:
                member.lowest_battery = status.battery
        report = status.traffic
        if report is not None and report.robot == member.name and status.state != "no_pose":
            if status.state in ("blocked", "bad_pose") or member.is_in_wall:
                place = status.doubted or report.position
                member.is_in_wall = not self.traffic.can_drive_from(place)
            if not (member.is_in_wall and member.pose):
                member.move_to(time, Pose(report.x, report.y, status.yaw))
            if not member.has_lasting_fault(time, status):
                self._hear_pose(time, member)
                if not report.steered:
                    self._check_tolerance(time, member, report.tolerance)
                self.traffic.receive(time, report)
                self._hear_scan(time, member, status)
                if member.trouble_since is not None or status.state in ("stalled", "bad_pose"):
                    self._hear_trouble(time, member, status)
                is_looking = member.assignment is not None and member.assignment.has_views
                if is_looking and not (member.is_in_wall or member.is_misplaced):
                    self.journal.sightings.hear(time, status)
        assignment = member.assignment
        if assignment is None:
            return
        if status.refusal is not None and status.refusal.revision == assignment.revision:
            self._hear_refusal(time, member, status, status.refusal.cause)
        elif not member.is_up_to_date and time - member.sent_at >= RESEND_AFTER:
            self._unsent[member.name] = assignment

    def excuse(self, seconds: float) -> None:
        """Do not hold against the robots a time in which the planner was not listening."""
        for member in self.members.values():
            if member.heard_at is not None:
                member.heard_at += seconds
        if self._first_heard is not None:
            self._first_heard += seconds

    def review(self, time: float) -> None:
        """Give up the robots that have fallen silent, and take in those that have kept talking."""
        roll_called = math.inf if self._first_heard is None else self._first_heard
        for member in list(self.members.values()):
            if member.silent:
                continue
            if member.heard_at is None:
                if time - max(member.expected_since, roll_called) >= ROLL_CALL:
                    self._lose(time, member)
            elif time - member.heard_at >= SILENCE - EARLY:
                self._lose(time, member)
            elif member.probation_until is not None and time >= member.probation_until:
                member.probation_until = None
                if member.can_work:
                    self.change = f"{member.name} is taken in"

    def messages(self, time: float, mode: Mode, begins: float | None) -> list[Assignment | Control]:
        for grant in self.traffic.step(time):
            self._unanswered[grant.robot] = grant
        for robot, point in self.traffic.take_skipped():
            if time >= self._skipped_at.get(point or robot, -math.inf) + SKIPS_APART:
                self._skipped_at[point or robot] = time
                skip = Event("skipped", round(time, 3), robot, point, detail="the way is blocked")
                self.journal.record(self.journal.sightings.unless_seen(skip))
        messages: list[Assignment | Control] = [*self._unsent.values()]
        for name in self._unsent:
            self.members[name].sent_at = time
        if self._unanswered and (self._unsent or time >= self._next_control - EARLY):
            answers = {
                name: self._answer(member, member.status, grant)
                for name, grant in self._unanswered.items()
                if (member := self.members.get(name)) and member.status
            }
            if answers:
                messages.append(Control(self.run, time, mode, answers, begins))
            self._unanswered, self._next_control = {}, time + CONTROL_PERIOD
        self._unsent = {}
        return messages

    def _answer(self, member: Member, status: Status, grant: Grant | None) -> Answer:
        revision = member.assignment.revision if member.assignment else 0
        stored = self.journal.acknowledged(status) if status.run == self.run else 0
        answer = Answer(
            status.boot, status.count, member.status_at, revision, stored, grant, member.stand_order
        )
        return with_dock(answer, self.journal.ledger.scenario, member, self.members.values())

    def _meet(self, time: float, status: Status) -> Member | None:
        """Enlist a robot that the scenario does not have, once it knows where it is."""
        ledger, report = self.journal.ledger, status.traffic
        if ledger.plan is None or report is None or status.state == "no_pose":
            return None
        guests = sum(member.is_guest for member in self.members.values())
        if guests >= MOST_GUESTS or plain_name(status.robot) != status.robot:
            self._complaints.note(time, f"turned away an unknown robot, {status.robot!r}")
            return None
        scenario, pose = ledger.scenario, Pose(report.x, report.y, status.yaw)
        like = scenario.default_robot
        robot = replace(like, name=status.robot, start=pose, radius=scenario.radius)
        if like == Robot(like.name):
            robot = replace(scenario.robots[0], name=robot.name, start=pose, radius=robot.radius)
        member = Member(within_limits(robot, status.limits), time, is_guest=True, pose=pose)
        member.begin_probation(time)
        self.enlist(member)
        self.journal.note("joined", time, member.name, at=pose.position)
        self.assign(time, member, "idle", None)
        return member

    def _hear_pose(self, time: float, member: Member) -> None:
        assert member.pose is not None
        member.heard_at = time
        if self._first_heard is None:
            self._first_heard = time
        if member.robot.start is None and self.journal.ledger.plan is not None:
            member.robot = replace(member.robot, start=member.pose)
        if member.silent:
            member.begin_probation(time)
            self.journal.note("returned", time, member.name, at=member.pose.position)
            self.assign(time, member, "idle", None)

    def _check_tolerance(self, time: float, member: Member, tolerance: float) -> None:
        """Only a robot's first report counts. It may later claim more room to steer in."""
        scenario = self.journal.ledger.scenario
        allowed, is_first = scenario.tolerance, member.name not in self.driver_tolerances
        if is_first:
            self.driver_tolerances[member.name] = tolerance
        if is_first and 0 < allowed < tolerance - 1e-9 and not scenario.has_views:
            self._complaints.note(
                time,
                f"{member.name} may stop {tolerance:.2f} m from its post, but sensing.tolerance is "
                f"{allowed:.2f} m, so the cover may have gaps. Raise that, or lower the robot's",
            )

    def _hear_scan(self, time: float, member: Member, status: Status) -> None:
        """A robot that doubts its pose sends scans as from where it believes that it is."""
        scan, since = status.surroundings, member.trouble_since or time
        if status.doubted is None or time - since > LONGEST_CONTRADICTION:
            member.is_misplaced = False
            if scan is not None and not member.is_in_wall:
                self.traffic.see(time, member.name, scan)
        elif scan is not None and not member.is_misplaced:
            member.is_misplaced = self.traffic.contradicts(time, member.name, scan, status.doubted)

    def _hear_trouble(self, time: float, member: Member, status: Status) -> None:
        """Hand on the work of a robot that cannot move, and take it back once it can."""
        at = member.pose.position if member.pose else None
        if status.state != "stalled" and status.state != "bad_pose":
            if status.state == "no_link" or member.is_in_wall:
                return
            member.trouble_since = None
            self.journal.note("recovered", time, member.name, at=at, detail="it can drive again")
            if member.is_disabled:
                member.is_disabled = False
                member.begin_probation(time)
                self.review_service(time, member)
            return
        if member.trouble_since is None:
            member.trouble_since = time
            detail = IN_WALL if member.is_in_wall else status.reason.removeprefix("stalled: ")
            self.journal.note(status.state, time, member.name, at=at, detail=detail)
        has_lasted = status.state == "stalled" or time - member.trouble_since >= POSE_PATIENCE
        if has_lasted and not member.is_disabled:
            if member.can_work:
                self.change = f"{member.name} cannot drive"
            member.disable(time)
            self.review_service(time, member)

    def _hear_refusal(self, time: float, member: Member, status: Status, cause: str) -> None:
        if member.off_duty:
            return
        self.journal.note("refused", time, member.name, detail=cause)
        slowed = within_limits(member.robot, status.limits)
        if slowed.speed < member.robot.speed:
            member.robot = slowed
            self.traffic.join(slowed, member.pose.position if member.pose else None)
        else:
            member.off_duty = f"refused its mission: {cause}"
        self.assign(time, member, "idle", None)
        self.change = f"{member.name} refused its mission"

    def _lose(self, time: float, member: Member) -> None:
        if member.status is None:
            detail = (
                "it was never heard" if member.pose is None else "it did not answer the new planner"
            )
        elif time - member.status_at < SILENCE / 2:
            detail = member.status.reason
        else:
            detail = "it fell silent"
        at = member.pose.position if member.pose else None
        self.journal.note("lost", time, member.name, at=at, detail=detail)
        if member.is_guest and member.probation_until is not None and not member.losses:
            # It never worked here: a robot that passed by, or a stray message.
            self.forget(member.name)
            return
        if member.can_work:
            self.change = f"{member.name} is lost"
        member.lose(time)
        self.traffic.silence(member.name)


def _seen_from_stops(scenario: Scenario, mission: Mission) -> tuple[str, ...]:
    at_stops = {at.point for at in mission.waypoints if not at.passing}
    return tuple(at.name for at in scenario.points if at.is_seen_in_passing and at.name in at_stops)


def _trip(robot: Robot, goal: Position) -> Mission:
    """Return a mission to one place. Traffic control finds the way."""
    return Mission(robot.name, robot.speed, (Waypoint(*goal),))
