"""What traffic control knows about one robot."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Container, Sequence

from scipy.spatial.distance import cdist

from sweep_coverage.fleet.traffic.claim import Claim
from sweep_coverage.fleet.traffic.itinerary import JOINING_LEG, Itinerary, motion_of
from sweep_coverage.fleet.traffic.link import REPORT_PERIOD, Link
from sweep_coverage.fleet.traffic.mission_progress import MissionProgress
from sweep_coverage.fleet.traffic.mobility import Mobility
from sweep_coverage.fleet.traffic.protocol import MOST_STEPS, Step, TrafficReport
from sweep_coverage.fleet.traffic.waiting import Priority, Waiting
from sweep_coverage.fleet.traffic.way import SAME_ODOMETER, Way
from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.plan import Mission
from sweep_coverage.model.scenario import Robot

HORIZON_SAMPLES = 320
"""How far ahead ways are compared. It is 48 m for a robot of radius 0.2 m."""
POSES_DISAGREE = 0.35
DISPLACED = 0.1
"""Metres outside its tolerance at which a robot that stands is no longer where it was."""


class Vehicle:
    """A robot and its way. The rest of its state is in parts, each of which changes only itself."""

    def __init__(self, robot: Robot, position: Position | None, doubt: float) -> None:
        self.robot = robot
        self.name = robot.name
        self.motion = robot.motion
        self.link = Link()
        self.claim = Claim(doubt, is_placed=position is not None)
        self.mobility = Mobility()
        self.progress = MissionProgress()
        self.waiting: Waiting[Vehicle] = Waiting()
        self.priority = Priority()
        self.is_on_first_mission = True
        """Whether it had reached no goal when it got its mission."""
        self.loose_visits: Container[str] = ()
        """The points whose passing visits it may swerve past, since they show from all about."""
        self.scanned_at = -math.inf
        """When it last sent a scan that fitted the map."""
        self.trail: deque[Position] = deque(maxlen=40)
        """The corners that it last drove through."""
        self._fit_samples()
        self.way = self.way_along([Step(*(position or (0.0, 0.0)))])

    @property
    def is_solid(self) -> bool:
        return self.robot.radius > 0 and self.claim.is_placed

    @property
    def safety_radius(self) -> float:
        """Metres from its claim within which all of the robot stays."""
        return self.robot.radius + self.claim.tolerance + self.claim.doubt

    @property
    def stays_at_end(self) -> bool:
        """Whether it will stand at the last sample of its way."""
        return self.mobility.is_standing or (self.way.is_whole and self.progress.has_nothing_to_lay)

    @property
    def is_parked(self) -> bool:
        """Whether it has been cleared for all of its way."""
        return self.claim.front >= self.way.marks[-1] - SAME_ODOMETER

    @property
    def position(self) -> Position:
        """Where it will be once it has driven all that it may."""
        return self.way.step_at(self.claim.front)[:2]

    @property
    def may_be_cleared(self) -> bool:
        """Whether its pilot has the mission that its way is laid for, and needs more of it."""
        report = self.link.report
        return (
            report is not None
            and report.revision == self.progress.revision
            and not self.may_go_alone
        )

    @property
    def may_go_alone(self) -> bool:
        """Whether a robot with no radius has been cleared as far as its mission's own route."""
        if self.robot.radius > 0 or self.progress.has_missed_goals:
            return False
        return any(
            step.stop is not None for step in self.way.between(self.claim.rear, self.claim.front)
        )

    def is_displaced(self, report: TrafficReport) -> bool:
        """Say whether a robot with nothing left to drive has been moved, or its pose has."""
        return (
            self.claim.is_at_front
            and not report.alone
            and math.dist(report.position, self.position) > self.claim.tolerance + DISPLACED
        )

    def doubt_of_report(self, now: float) -> float:
        """Return how many metres from its last reported place another robot may see it."""
        ahead = self.claim.front - self.claim.rear
        since = now - (self.link.heard_at or now) + REPORT_PERIOD / 2
        return POSES_DISAGREE + min(ahead, self.motion.speed * since)

    def set_robot(self, robot: Robot) -> None:
        """Take the robot's new size and limits."""
        self.robot = robot
        self._fit_samples()
        self.resample()

    def _fit_samples(self) -> None:
        self.spacing = max(0.75 * self.robot.radius, 0.1 * self.motion.speed, 0.02)
        """Metres between the samples of its way."""
        self.horizon = HORIZON_SAMPLES * self.spacing

    def assign(
        self, now: float, mission: Mission | None, revision: int, *, keeps_legs: bool = False
    ) -> None:
        """Start on a mission, or on none. Only the claim is kept of the way."""
        claimed = [
            Step(step.x, step.y) for step in self.way.between(self.claim.rear, self.claim.front)
        ]
        self.motion = motion_of(self.robot, mission)
        self._fit_samples()
        itinerary = None
        if mission and mission.waypoints:
            itinerary = Itinerary(mission, self.motion, keeps_legs=keeps_legs)
        self.progress.begin(now, itinerary, revision)
        if self.link.report is not None and self.robot.radius:
            self.progress.note_place(self.link.report.position, JOINING_LEG)
        self.is_on_first_mission = not self.priority.has_reached_a_goal
        self.take(self.way_along(claimed))

    def note_stops(self, now: float, report: TrafficReport) -> None:
        """Take note of the stops that the robot has reached."""
        if self.progress.advance(report):
            self.priority.note_goal(now)

    def place(self, report: TrafficReport) -> None:
        """Start a new track where the robot stands, to go on from the stops that it has reached."""
        self.progress.resume(self.way.steps)
        self.claim.restart(report.tolerance)
        self.waiting.end()
        self.trail.clear()
        self.way = self.way_along([Step(report.x, report.y)])

    def span(self, way: Way | None = None) -> tuple[int, int]:
        """Return the first and last samples of the claim."""
        return (way or self.way).samples_round(self.claim.rear, self.claim.front)

    def claimed_points(self) -> Floats:
        first, last = self.span()
        return self.way.points[first : last + 1]

    def cleared_steps(self) -> tuple[Step, ...]:
        """Return the claim as the steps of a grant, less the stops already made at its rear."""
        steps = self.way.between(self.claim.rear, self.claim.front)
        first = 0
        for index, step in enumerate(steps):
            if step[:2] != steps[0][:2]:
                break
            if step.stop is not None and step.stop < self.progress.next_stop:
                first = index
        return tuple(steps[first : first + MOST_STEPS])

    def dwell_at(self, step: Step) -> float | None:
        """Return the seconds spent at a step that is a goal, and None at any other."""
        itinerary = self.progress.itinerary
        if step.stop is None or itinerary is None or not itinerary.is_goal(step.stop):
            return None
        return itinerary.waypoint(step.stop).dwell

    def next_goal(self) -> float:
        """Return the odometer of the first goal beyond the claim, or of the way's end."""
        way = self.way
        goals = (
            mark
            for mark, step in zip(way.marks, way.steps, strict=True)
            if mark > self.claim.front + SAME_ODOMETER and self.dwell_at(step) is not None
        )
        return next(goals, way.marks[-1])

    def visit_marks(self) -> list[float]:
        """Return, in order, the odometers of the goals and passing visits that no lane may miss."""
        way, itinerary, since = self.way, self.progress.itinerary, self.way.marks[0]
        marks: list[float] = []
        for mark, step in zip(way.marks, way.steps, strict=True):
            if step.stop is None or itinerary is None:
                continue
            leg = itinerary.leg(step.stop)
            if places := [at.position for at in leg.passing if at.point not in self.loose_visits]:
                first, last = way.sample_before(since), way.sample_after(mark)
                metres = cdist(places, way.points[first : last + 1])
                for place, row in zip(places, metres, strict=True):
                    if row.min() <= self.spacing:
                        sample = first + int(row.argmin())
                        x, y = way.points[sample].tolist()
                        further = leg.locate(place)[0] - leg.locate((x, y))[0]
                        marks.append(way.odometers[sample] + further)
            marks += [mark] * itinerary.is_goal(step.stop)
            since = mark
        return sorted(marks)

    def way_along(self, steps: Sequence[Step]) -> Way:
        horizon = self.claim.front - self.claim.rear if self.mobility.is_standing else self.horizon
        return Way(steps, self.claim.rear, horizon, self.spacing, self.motion, self.dwell_at)

    def way_with(self, onward: Sequence[Step]) -> Way:
        """Return a way made of the claim and then other steps."""
        return self.way_along([*self.way.between(self.claim.rear, self.claim.front), *onward])

    def take(self, way: Way) -> None:
        """Change to a way that begins with the claim."""
        old = self.way
        self.trail.extend(
            s[:2] for s, at in zip(old.steps, old.marks, strict=True) if at < self.claim.rear
        )
        self.way = way

    def resample(self) -> None:
        self.take(self.way_with(self.way.after(self.claim.front)))


def separation(one: Vehicle, other: Vehicle) -> float:
    """Return how far apart two robots' samples must be for the robots never to touch.

    Where two pieces come closest, the line between them is square to both. Each has a sample
    within half a spacing along it, so samples overstate the gap by no more than this allows.
    """
    return math.hypot(one.safety_radius + other.safety_radius, (one.spacing + other.spacing) / 2)
