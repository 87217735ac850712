"""What traffic control knows about one robot."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence

from sweep_coverage.fleet.traffic.itinerary import Itinerary
from sweep_coverage.fleet.traffic.link import Link
from sweep_coverage.fleet.traffic.protocol import MOST_STEPS, TOLERANCE, Step, TrafficReport
from sweep_coverage.fleet.traffic.way import SAME_ODOMETER, Way
from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.scenario import Robot

HORIZON_SAMPLES = 320
"""How far ahead ways are compared. It is 48 m for a robot of radius 0.2 m."""


class Member:
    """A robot's way, and its claim: the part from ``rear`` to ``front`` that it alone may be in."""

    def __init__(self, robot: Robot, position: Position | None, doubt: float) -> None:
        self.robot = robot
        self.name = robot.name
        self.motion = robot.motion
        self.link = Link()
        self.tolerance = TOLERANCE
        self.doubt = doubt
        """Metres from its last known place within which a robot not yet heard from may be."""
        self.is_placed = position is not None
        self.is_silent = False
        self.is_standing = True
        """Whether it cannot be expected to drive beyond its claim for now."""
        self.held_since: float | None = None
        """Since when it has been held, or has lacked the mission that it was given."""
        self.is_in_the_way = False
        """Whether it has stood for so long that others take it for a wall."""

        self.itinerary: Itinerary | None = None
        self.revision = 0
        self.depart_at = -math.inf
        self.next_stop = 0
        """The first stop that it has not reached."""
        self.to_plan: int | None = None
        """The first stop that is not on its way yet, or None if none is left."""
        self.is_on_route = False
        """Whether its way ends where the mission's leg to that stop begins."""
        self.is_cut_off = False
        """Whether its way ends short for now, because it is blocked or not yet time to go on."""
        self.route_due = -math.inf
        """When next to look for a way on, while it is cut off."""
        self.missed: list[int] = []
        self.retries: list[int] = []
        self.tries = 0
        self.post: Position | None = None
        """Where it returns to after making way, once its mission is done."""

        self.rear = self.front = 0.0
        self.trail: deque[Position] = deque(maxlen=40)
        """The corners that it last drove through."""
        self.way = self.way_along([Step(*(position or (0.0, 0.0)))])
        self.blocker: Member | None = None
        self.waiting_since = math.inf
        self.goal_at = 0.0
        """When it last reached a goal. The longer ago, the higher its priority."""
        self.tangles = 0
        """How many manoeuvres it has been in since."""
        self.untangle_due = -math.inf
        self.pace = 1.0

    @property
    def is_solid(self) -> bool:
        return self.robot.radius > 0 and self.is_placed

    @property
    def girth(self) -> float:
        """Metres from its claim within which all of the robot stays."""
        return self.robot.radius + self.tolerance + self.doubt

    @property
    def spacing(self) -> float:
        """Metres between the samples of its way."""
        return max(0.75 * self.robot.radius, 0.1 * self.motion.speed, 0.02)

    @property
    def horizon(self) -> float:
        return HORIZON_SAMPLES * self.spacing

    @property
    def stays_at_end(self) -> bool:
        """Whether it will stand at the last sample of its way."""
        return self.is_standing or (self.way.is_whole and (self.to_plan is None or self.is_cut_off))

    @property
    def is_parked(self) -> bool:
        """Whether it has been cleared for all of its way."""
        return self.front >= self.way.marks[-1] - SAME_ODOMETER

    @property
    def is_at_front(self) -> bool:
        return self.rear >= self.front - SAME_ODOMETER

    @property
    def position(self) -> Position:
        """Where it will be once it has driven all that it may."""
        return self.way.step_at(self.front)[:2]

    @property
    def may_be_cleared(self) -> bool:
        """Whether its pilot has the mission that its way is laid for, and needs more of it."""
        report = self.link.report
        return report is not None and report.revision == self.revision and not self.may_go_alone

    @property
    def may_go_alone(self) -> bool:
        """Whether a robot with no radius has been cleared as far as its mission's own route."""
        if self.robot.radius > 0 or self.missed or self.tries:
            return False
        return any(step.stop is not None for step in self.way.between(self.rear, self.front))

    def begin(self, now: float, itinerary: Itinerary | None, revision: int) -> None:
        """Start on an itinerary."""
        self.itinerary, self.revision = itinerary, revision
        self.depart_at = now + (itinerary.depart if itinerary else 0.0)
        self.next_stop, self.to_plan = 0, 0 if itinerary else None
        self.is_on_route = self.is_cut_off = False
        self.missed, self.retries, self.tries, self.post = [], [], 0, None

    def note_stops(self, now: float, report: TrafficReport) -> None:
        """Take note of the stops that the robot has reached."""
        if report.revision != self.revision or report.next_stop <= self.next_stop:
            return
        itinerary = self.itinerary
        if itinerary is not None and itinerary.next_goal(self.next_stop) < report.next_stop:
            self.goal_at, self.tangles = now, 0
        self.next_stop, self.depart_at = report.next_stop, -math.inf

    def place(self, report: TrafficReport) -> None:
        """Start a new track where the robot stands, to go on from the stops that it has reached."""
        unreached = [
            s.stop for s in self.way.steps if s.stop is not None and s.stop >= self.next_stop
        ]
        itinerary = self.itinerary
        if itinerary is not None:
            last = math.inf if itinerary.last is None else itinerary.last
            self.retries = sorted({*self.retries, *(stop for stop in unreached if stop > last)})
            if unreached:
                self.to_plan = unreached[0]
            elif self.to_plan is not None and self.to_plan < self.next_stop:
                self.to_plan = self.next_stop if self.next_stop <= last else None
                self.post = itinerary.post if self.to_plan is None else None
        self.tolerance, self.doubt, self.is_placed = report.tolerance, 0.0, True
        self.rear = self.front = 0.0
        self.trail.clear()
        self.is_on_route = self.is_cut_off = False
        self.blocker, self.waiting_since = None, math.inf
        self.way = self.way_along([Step(report.x, report.y)])

    def span(self, way: Way | None = None) -> tuple[int, int]:
        """Return the first and last samples of the claim."""
        way = way or self.way
        return way.sample_before(self.rear), way.sample_after(self.front)

    def claim(self) -> Floats:
        first, last = self.span()
        return self.way.points[first : last + 1]

    def cleared_steps(self) -> tuple[Step, ...]:
        """Return the claim as the steps of a grant, less the stops already made at its rear."""
        steps = self.way.between(self.rear, self.front)
        first = 0
        for index, step in enumerate(steps):
            if step[:2] != steps[0][:2]:
                break
            if step.stop is not None and step.stop < self.next_stop:
                first = index
        return tuple(steps[first : first + MOST_STEPS])

    def dwell_at(self, step: Step) -> float | None:
        """Return the seconds spent at a step that is a goal, and None at any other."""
        if step.stop is None or self.itinerary is None or not self.itinerary.is_goal(step.stop):
            return None
        return self.itinerary.waypoint(step.stop).dwell

    def next_goal(self) -> float:
        """Return the odometer of the first goal beyond the claim, or of the way's end."""
        way = self.way
        goals = (
            mark
            for mark, step in zip(way.marks, way.steps, strict=True)
            if mark > self.front + SAME_ODOMETER and self.dwell_at(step) is not None
        )
        return next(goals, way.marks[-1])

    def way_along(self, steps: Sequence[Step]) -> Way:
        horizon = self.front - self.rear if self.is_standing else self.horizon
        return Way(steps, self.rear, horizon, self.spacing, self.motion, self.dwell_at)

    def way_with(self, onward: Sequence[Step]) -> Way:
        """Return a way made of the claim and then other steps."""
        return self.way_along([*self.way.between(self.rear, self.front), *onward])

    def take(self, way: Way) -> None:
        """Change to a way that begins with the claim."""
        old = self.way
        self.trail.extend(
            s[:2] for s, at in zip(old.steps, old.marks, strict=True) if at < self.rear
        )
        self.way = way

    def resample(self) -> None:
        self.take(self.way_with(self.way.after(self.front)))


def separation(one: Member, other: Member) -> float:
    """Return how far apart two robots' samples must be for the robots never to touch.

    Where two pieces come closest, the line between them is square to both. Each has a sample
    within half a spacing along it, so samples overstate the gap by no more than this allows.
    """
    return math.hypot(one.girth + other.girth, (one.spacing + other.spacing) / 2)
