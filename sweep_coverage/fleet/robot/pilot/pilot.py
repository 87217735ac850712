"""The part of an agent that drives: it follows its mission as far as it has been cleared to.

A robot with a radius moves only along the steps that traffic control grants. One without can
touch nothing, so it follows its mission alone, and is guided only to get onto it.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass
from typing import Literal, TypeAlias

from sweep_coverage.fleet.robot.agent_io import ClearedRoute
from sweep_coverage.fleet.robot.pilot.claim_width import ClaimWidth
from sweep_coverage.fleet.robot.pilot.cleared_route import route_along
from sweep_coverage.fleet.robot.pilot.follower import Follower
from sweep_coverage.fleet.robot.pilot.passing_visits import PassingVisit, PassingVisits
from sweep_coverage.fleet.robot.pilot.stay import YAW_TOLERANCE, Stay
from sweep_coverage.fleet.traffic.itinerary import AT_START, Itinerary, motion_of
from sweep_coverage.fleet.traffic.protocol import TOLERANCE, Grant, Lane, Step, TrafficReport
from sweep_coverage.model.geometry import Pose, Position
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.model.scenario import ObstacleHandling, Robot

PilotState: TypeAlias = Literal[
    "no_pose",
    "no_mission",
    "held",
    "departing",
    "driving",
    "turning",
    "dwelling",
    "waiting_for_clearance",
    "waiting_for_robot",
    "blocked",
    "arrived",
]

NEWS_LIFETIME = 3.0
"""Seconds for which a grant's pace and reason stay true."""
SETTLING = 0.3
"""Seconds after its last motion until a robot counts as at rest."""
UNSTEERED_SETTLING = 1.5
OFF_STATION = 3.0
"""Seconds after which a robot that is stationed on a point, and is not on it, asks for a way."""
PAST_OBSTACLE = 0.1
"""Metres that a robot must drive for its wait at an obstacle to be over."""


@dataclass(slots=True)
class Command:
    """The velocity until the next step, and the visits that were just made."""

    linear: float
    angular: float
    visits: tuple[Waypoint, ...]
    state: PilotState
    unfaced: tuple[Waypoint, ...] = ()
    """The points that were not visited, because the robot could not turn to their heading."""
    passed: tuple[PassingVisit, ...] = ()
    is_at_corner: bool = False
    """Whether it has just reached a waypoint at which it turns or stops."""


class Pilot:
    """Drives one robot. ``session`` must differ each time its agent starts.

    With ``steered`` false something else drives the robot along ``cleared()``, and the pilot only
    watches its pose. ``tolerance`` is how many metres the robot may stray from its track.
    """

    def __init__(
        self,
        robot: Robot,
        session: int,
        *,
        period: float = 0.1,
        tolerance: float | None = None,
        steered: bool = True,
        yaw_tolerance: float = YAW_TOLERANCE,
    ) -> None:
        self.robot = robot
        self.pace = 1.0
        self.patience = ObstacleHandling().patience
        """Seconds to wait for an obstacle to go before asking for a way round."""
        self.waiting_for: str | None = None
        self.urgent = False
        """Whether traffic control is waiting for the next report."""
        self.has_lane = False
        """Whether traffic control has cleared the lane that it asks for."""
        self._lane: Lane | None = None
        tolerance = TOLERANCE if tolerance is None else tolerance
        self._follower = Follower(period, tolerance, self._is_goal, steered)
        self.sensor, self.filter = self._follower.sensor, self._follower.pose
        self._stay, self._width = Stay(self._follower, yaw_tolerance), ClaimWidth(self._follower)
        self.motion = robot.motion
        """The limits in force."""
        self._fit_follower()
        self._reserved = self._width.needed()
        """The tolerance that it reports. It is the same for the whole of a track."""
        self._now: float | None = None
        self._held = False

        self._itinerary: Itinerary | None = None
        self._passing: PassingVisits | None = None
        self._revision = self._next_stop = 0
        self._may_go_alone = self._finished = self._is_cut_off = False
        self._depart_at = self._revisit_at = self._news_until = -math.inf

        self._session, self._tracks, self._reports = session, 0, 0
        self._track_name = f"{session:x}.0"
        self._ticket: str | None = None
        self._old_tickets: deque[str | None] = deque(maxlen=16)
        self._is_ticket_quoted = False
        self._heard = 0
        self._at_rest_from = math.inf
        self._seen_at: Position | None = None
        self._blocked: tuple[float, Position] | None = None
        """When and where it began to wait at an obstacle."""
        self.obstacle: Position | None = None
        """What made it give up its track, until it has another."""

    @property
    def position(self) -> Position | None:
        """The filtered position, once there has been a pose."""
        return self._follower.position() if self._follower.pose.readings else None

    def assign(
        self,
        now: float,
        mission: Mission | None,
        revision: int,
        robot: Robot | None = None,
        *,
        has_views: bool = False,
    ) -> None:
        """Take a new mission, or none. Steps already cleared are still driven."""
        follower = self._follower
        self.robot = robot or self.robot
        self.motion = motion_of(self.robot, mission)
        self._fit_follower()
        self._itinerary = Itinerary(mission, self.motion) if mission and mission.waypoints else None
        self._passing = None
        if self._itinerary is not None and self._itinerary.has_passing:
            self._passing = PassingVisits(self._itinerary, self.motion.speed)
        follower.is_exact = has_views and self.robot.radius == 0
        self._revision, self._next_stop = revision, 0
        self._finished = self._is_cut_off = False
        self._depart_at = now + (mission.depart if mission else 0.0)
        follower.final_stop = self._itinerary.last if self._itinerary else None
        follower.track.forget_stops()
        self._may_go_alone = self.robot.radius == 0 and self._lane is None
        if mission is None:
            self._stay.ahead.clear()
        if follower.is_alone or self._may_go_alone or self._reserved != self._width.needed():
            self._give_up_track()

    def keep_lane(self, lane: Lane | None) -> None:
        """Ask for a lane in which something else will drive the robot, or take the robot back."""
        if lane != self._lane:
            self._lane, self._may_go_alone = lane, False
            self._stay.ahead.clear()
            self._follower.observe(0.0, None)  # Its commands no longer say where it is.
            self._give_up_track()

    def face(self, yaw: float) -> None:
        """Turn on the spot before anything else."""
        self._stay.begin([Waypoint(*self._follower.position(), yaw=yaw)])

    def receive(self, now: float, grant: Grant) -> None:
        """Take a grant, unless it is for another track or older than one already taken."""
        follower = self._follower
        if grant.robot != self.robot.name or grant.track != self._track_name:
            return
        if grant.ticket != self._ticket:
            if grant.steps or grant.ticket in self._old_tickets:
                return
            self._old_tickets.append(self._ticket)
            self._ticket, self._is_ticket_quoted, self._heard = grant.ticket, False, 0
        if grant.serial <= self._heard or grant.revision != self._revision:
            return
        if not _has_stops_of(self._itinerary, grant):
            return
        self._heard, self._news_until = grant.serial, now + NEWS_LIFETIME
        self.pace, self.waiting_for = grant.pace, grant.waiting_for
        self.has_lane = grant.has_lane and self._is_ticket_quoted
        if self._lane or follower.is_alone or not self._is_ticket_quoted or not grant.steps:
            return
        follower.track.update(grant.start, grant.steps, self._next_stop)
        self._finished, self._is_cut_off, self.obstacle = grant.finished, grant.blocked, None
        if grant.release and self._itinerary is not None and self.robot.radius == 0:
            # The steps may run on past their last stop. From there the itinerary takes over.
            steps = follower.track.steps
            while steps and steps[-1].stop is None:
                steps.pop()
            follower.is_alone, follower.track.is_planned, self._finished = True, False, False
            self._depart_at = -math.inf

    def report(self) -> TrafficReport | None:
        """Return what to tell traffic control, or None until there has been a pose."""
        follower = self._follower
        pose, track = follower.pose, follower.track
        if not pose.readings or self._now is None:
            return None
        self._reports += 1
        self.urgent = False
        due, yaw = self._stay.seconds_left(self._now, self.motion)
        if track.steps:
            due += self.motion.turn_time(track.heading - yaw)
        return TrafficReport(
            robot=self.robot.name,
            track=self._track_name,
            serial=self._reports,
            x=_rounded(pose.x, 1e4),
            y=_rounded(pose.y, 1e4),
            ticket=self._ticket if self._is_ticket_quoted else None,
            heard=self._heard,
            revision=self._revision,
            progress=0.0 if follower.is_alone else track.progress,
            next_stop=self._next_stop,
            due=_rounded(due, 100),
            tolerance=self._reserved,
            steered=follower.steered,
            held=self._held,
            alone=follower.is_alone,
            obstacle=self.obstacle,
            lane=self._lane,
        )

    def cleared(self) -> ClearedRoute:
        """Return the corners that the robot may drive through now, up to its next visit."""
        if self._now is None or self._must_stop or self._now < self._stay.until:
            return ClearedRoute()
        speed = self.motion.speed * self.pace
        if self._stay.ahead:
            waypoint = self._stay.ahead[0]
            return ClearedRoute((waypoint.position,), speed, waypoint.yaw, is_turning=True)
        return route_along(self._follower.track, self._itinerary, speed)

    def step(
        self, now: float, pose: Pose | None, *, hold: bool = False, obstacle: float | None = None
    ) -> Command:
        """Return the next command. ``obstacle`` is the free metres ahead of the robot's edge."""
        follower, stay, width = self._follower, self._stay, self._width
        if self._now is None:
            # A robot whose agent has just restarted may still be braking.
            coasting = self.motion.speed / (self.motion.acceleration or math.inf)
            self._at_rest_from = now + max(coasting, SETTLING)
            self._now = now
        follower.observe(now - self._now, pose)
        self._now, self._held = now, hold or pose is None
        state: PilotState = "no_pose"
        is_steering, next_stop = False, self._next_stop
        if pose is not None:
            if self._passing is not None:
                self._passing.move_to(now, follower.position())
            if self._may_go_alone or now > self._news_until or not self._is_ticket_quoted:
                self._keep_in_touch(now)
            if not hold and (self._is_ticket_quoted or follower.is_alone):
                state = self._drive(now, self.pace, math.inf if obstacle is None else obstacle)
                is_steering = state in ("driving", "turning")
            else:
                # It keeps steering while it brakes, so as to stop on its track.
                state = "held" if hold else self._standing_state(now)
                if follower.linear and follower.track.steps and not stay.ahead:
                    is_steering = self._drive(now, 0.0, math.inf) == "driving"
        if self._blocked is not None and state != "blocked":
            has_moved = math.dist(follower.position(), self._blocked[1]) > PAST_OBSTACLE
            self._blocked = None if has_moved or state != "driving" else self._blocked
        if not is_steering:
            follower.halt()
        if state == "driving" or follower.linear:
            self._at_rest_from = now + (SETTLING if follower.steered else UNSTEERED_SETTLING)
        elif now - self._at_rest_from > width.narrow_after and width.narrows_at_rest(state):
            self._give_up_track()
        linear = follower.linear if state == "driving" else 0.0
        command = Command(linear, follower.angular, stay.visits, state, stay.unfaced)
        stay.visits = stay.unfaced = ()
        command.is_at_corner = self._next_stop != next_stop
        if self._passing is not None and self._passing.made:
            command.passed, self._passing.made = tuple(self._passing.made), []
        if command.visits and width.narrows_at_visit():
            self._give_up_track()
        return command

    @property
    def _must_stop(self) -> bool:
        return self._held or not (self._is_ticket_quoted or self._follower.is_alone)

    def _fit_follower(self) -> None:
        self._width.reset(self.robot.pose_error)
        self._follower.fit(self.motion, self.robot.radius)

    def _keep_in_touch(self, now: float) -> None:
        follower, itinerary = self._follower, self._itinerary
        if self._may_go_alone:
            self._may_go_alone = False
            near = max(AT_START, follower.tolerance) + 3 * follower.pose.noise
            if itinerary and math.dist(follower.position(), itinerary.waypoint(0).position) <= near:
                follower.is_alone = True
        if now > self._news_until:
            self.pace, self.waiting_for = 1.0, None
        if not (follower.steered or self._tracks or self._is_ticket_quoted):
            # Nav2 drives out its last path, even one from an agent that has since restarted.
            here, last = follower.position(), self._seen_at
            if last is None or math.dist(here, last) > follower.tolerance:
                self._seen_at, self._at_rest_from = here, now + UNSTEERED_SETTLING
        is_safe = follower.is_alone or now >= self._at_rest_from
        if is_safe and self._ticket and not self._is_ticket_quoted:
            self._is_ticket_quoted = self.urgent = True
            if not follower.is_alone:
                follower.drop_track()
                self._finished = False

    def _drive(self, now: float, pace: float, free_ahead: float) -> PilotState:
        follower, stay, first_stop = self._follower, self._stay, self._next_stop
        while now >= stay.until - 1e-9:
            if stay.ahead:
                has_heading = stay.ahead[0].yaw is not None
                if stay.turn(now):
                    return "turning"
                if has_heading:
                    break  # It must not turn away before its action has been called.
                continue
            if not follower.track.steps:
                itinerary = self._itinerary
                if (
                    itinerary
                    and itinerary.is_loop
                    and self._next_stop - first_stop > itinerary.size
                ):
                    break  # The whole loop is within reach of where it stands.
                if self._is_early(now) or not (follower.is_alone and self._look_ahead()):
                    return self._standing_state(now)
            outcome = follower.follow(pace, free_ahead)
            if outcome == "driving":
                return "driving"
            if outcome == "obstructed":
                self._wait_at_obstacle(now)
                return "blocked"
            if outcome == "reached":
                self._reach(now, follower.reached)
            elif follower.is_alone:
                follower.track.restart(follower.position(), follower.track.steps)
            else:
                if outcome == "cramped":
                    follower.leeway = follower.wanted_leeway
                self._give_up_track()
        return "dwelling"

    def _look_ahead(self) -> bool:
        """Fill the track from the itinerary as far as the next goal, if there is one."""
        itinerary, follower = self._itinerary, self._follower
        if itinerary is None or (itinerary.last is not None and self._next_stop > itinerary.last):
            self._finished = True
            return False
        stops = range(self._next_stop, itinerary.next_goal(self._next_stop) + 1)
        follower.track.restart(follower.position(), map(itinerary.step, stops))
        return True

    def _is_early(self, now: float) -> bool:
        return now < self._depart_at - 1e-9 and not self._next_stop

    def _standing_state(self, now: float) -> PilotState:
        itinerary = self._itinerary
        if itinerary is None:
            return "no_mission"
        if self._is_early(now):
            return "departing"
        if not self._finished:
            if self.waiting_for is not None:
                return "waiting_for_robot"
            return "blocked" if self._is_cut_off else "waiting_for_clearance"
        if itinerary.revisit is None:
            return "arrived"
        if now >= self._revisit_at - 1e-9 and self._follower.is_at(*itinerary.route[0].position):
            points = tuple(stop for stop in itinerary.route if stop.point is not None)
            if all(point.yaw is None for point in points):
                self._stay.visits += points
            elif not self._stay.ahead:
                self._stay.begin(points)
            self._revisit_at = now + itinerary.revisit
        elif now >= self._revisit_at + OFF_STATION:
            self._revisit_at = now
            self._give_up_track()
        return "dwelling"

    def _reach(self, now: float, step: Step) -> None:
        if step.stop is None or self._itinerary is None:
            return
        self._next_stop = step.stop + 1
        if self._passing is not None:
            self._passing.reach(step.stop, self._follower.position())
        waypoint = self._itinerary.waypoint(step.stop)
        if waypoint.point is not None:
            self._revisit_at = now + (self._itinerary.revisit or 0.0)
        self._stay.begin((waypoint,))

    def _wait_at_obstacle(self, now: float) -> None:
        if self._blocked is None:
            self._blocked = (now, self._follower.position())
        elif now - self._blocked[0] >= self.patience:
            self._give_up_track()
            self._is_cut_off, self.obstacle = True, self._follower.obstacle

    def _give_up_track(self) -> None:
        self._tracks += 1
        self._track_name = f"{self._session:x}.{self._tracks}"
        self._follower.drop_track()
        self._follower.spare_for = 0.0
        self._ticket, self._blocked, self._reserved = None, None, self._width.needed()
        self._is_ticket_quoted = self._follower.is_alone = self._finished = False
        self.urgent, self.has_lane = True, False

    def _is_goal(self, step: Step) -> bool:
        itinerary = self._itinerary
        return step.stop is not None and itinerary is not None and itinerary.is_goal(step.stop)


def _has_stops_of(itinerary: Itinerary | None, grant: Grant) -> bool:
    """Return whether each stop that a grant names is where the mission has it."""
    for x, y, stop in grant.steps:
        if stop is not None and not (
            itinerary and math.dist(itinerary.waypoint(stop).position, (x, y)) < 1e-3
        ):
            return False
    return True


def _rounded(value: float, per_unit: float) -> float:
    """``round`` to decimal places goes by way of text, which takes five times as long."""
    return math.floor(value * per_unit + 0.5) / per_unit
