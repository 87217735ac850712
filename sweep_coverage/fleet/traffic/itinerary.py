"""A mission as one numbered sequence of stops, which a pilot and traffic control both count by."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from functools import lru_cache
from itertools import count, pairwise
from typing import NamedTuple

from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.motion import SAME_PLACE, Motion, Timetable, stop_indices, timetable
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.model.revisits import evenly_spaced_waits
from sweep_coverage.model.scenario import Robot

Visit = tuple[str, int]
"""A point, and how often the lap has passed it before."""

AT_START = 0.15
"""A robot within this many metres of its mission's start needs no way to it."""
BESIDE_LEG = 1.0
"""Metres to the side of a leg within which a robot that makes way is still driving it."""
JOINING_LEG = 0.3
"""The same for a robot that has yet to get onto its route."""
SHORTEST_REVISIT = 1.0
"""Seconds between the visits of a robot whose loop is a single place with no dwell."""


class PlannedLeg(NamedTuple):
    """The straight run to a stop, with the visits that are made on it in passing."""

    start: Position
    end: Position
    passing: tuple[Waypoint, ...] = ()

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    def locate(self, place: Position) -> tuple[float, float]:
        """Return the metres along the leg's line of a place, and its distance from that line."""
        (x, y), length = self.start, self.length
        if length <= SAME_PLACE:
            return 0.0, math.dist(self.start, place)
        cos, sin = (self.end[0] - x) / length, (self.end[1] - y) / length
        east, north = place[0] - x, place[1] - y
        return east * cos + north * sin, abs(north * cos - east * sin)

    def place_at(self, along: float) -> Position:
        (x, y), share = self.start, along / max(self.length, SAME_PLACE)
        return (x + share * (self.end[0] - x), y + share * (self.end[1] - y))


def motion_of(robot: Robot, mission: Mission | None) -> Motion:
    """Return the lower of the robot's limits and those at which its mission is timed."""
    if mission is None:
        return robot.motion
    return Motion(
        min(robot.speed, mission.speed),
        min(filter(None, (robot.turn_rate, mission.turn_rate)), default=None),
        min(filter(None, (robot.acceleration, mission.acceleration)), default=None),
    )


def numbered_visits(route: tuple[Waypoint, ...]) -> list[Visit | None]:
    """Return each waypoint's visit, or None for a corner."""
    passes: defaultdict[str, count[int]] = defaultdict(count)
    return [(at.point, next(passes[at.point])) if at.point else None for at in route]


@lru_cache(maxsize=8)
def _lap(route: tuple[Waypoint, ...], motion: Motion) -> tuple[Timetable, int, list[Visit | None]]:
    """Return a loop's timetable, key and visits. A plan gives the same loop to many robots."""
    return timetable(route, motion, loop=True), hash(route), numbered_visits(route)


class Itinerary:
    """The approach, and then the route's waypoints.

    A loop is entered at its phase and numbered on for ever. An open route ends at ``last``, and
    higher numbers name its waypoints again, for a second try at those that were blocked.

    A passing waypoint is no stop, and has no number: it belongs to the ``leg`` that it lies on.
    With ``keeps_legs``, what the robot sees on the way matters, so no shorter way will do.
    """

    def __init__(self, mission: Mission, motion: Motion, *, keeps_legs: bool = False) -> None:
        self._whole = whole = mission.waypoints
        self._indices = stop_indices(whole, loop=mission.loop)
        self.route = route = tuple(whole[index] for index in self._indices)
        moves = any(math.dist(a.position, b.position) > SAME_PLACE for a, b in pairwise(route))
        self.has_passing = len(route) < len(whole)
        self.keeps_legs = keeps_legs or self.has_passing
        self._passing_on_entry: tuple[Waypoint, ...] = ()
        self.loop_key = 0
        """Equal for the robots that share a loop."""
        self.is_loop = mission.loop and moves
        self.revisit: float | None = None
        """Seconds between visits, for a loop that stays in one place."""
        self.depart = mission.depart
        self.lap = self.phase = 0.0
        self._approach = tuple(Waypoint(corner.x, corner.y) for corner in mission.approach)
        self._entry = 0
        self._shortest_waits: dict[int, float] = {}
        if self.is_loop:
            self._enter_loop(mission.phase, motion)
        elif mission.loop:
            self.revisit = max(sum(waypoint.dwell for waypoint in route), SHORTEST_REVISIT)
        self.size = len(self._approach) + len(route)
        self.last = None if self.is_loop else self.size - 1
        stays = not self.is_loop and (mission.loop or route[-1].point is None)
        self.post = route[-1].position if stays else None
        """Where the robot is to remain. A sweep that ends on a visit has no such place."""
        self._has_visits = any(waypoint.point is not None for waypoint in route)
        self.first_leg = first = len(self._approach)
        """The stop that ends the first leg of the route itself, or begins it with a goal."""
        if not (self.is_loop or self.is_goal(first)):
            self.first_leg += 1

    def _enter_loop(self, phase: float, motion: Motion) -> None:
        whole, indices = self._whole, self._indices
        table, self.loop_key, self._visits = _lap(whole, motion)
        self.lap, self._all_arrivals = table.duration, table.arrivals
        self._arrivals = [table.arrivals[index] for index in indices]
        self.phase = phase = phase % self.lap
        ahead = bisect_left(table.arrivals, phase - 1e-6)
        self._entry = bisect_left(indices, ahead)
        self._passing_on_entry = whole[ahead : (*indices, len(whole))[self._entry]]
        if not self._approach:
            before, after = whole[ahead - 1], whole[ahead % len(whole)]
            arrival = (*table.arrivals, self.lap)[ahead]
            left = table.departures[ahead - 1] if ahead else -self.lap
            share = 1.0 if arrival <= phase + 1e-6 else max(phase - left, 0.0) / (arrival - left)
            x, y = (
                a + (b - a) * share for a, b in zip(before.position, after.position, strict=True)
            )
            self._approach = (Waypoint(x, y),)
        arrival = (*self._arrivals, self.lap)[self._entry]
        entry = self.route[self._entry % len(self.route)]
        lead_in = timetable((*self._approach, entry), motion, loop=False)
        self._approach_times = [arrival - lead_in.arrivals[-1] + time for time in lead_in.arrivals]

    def waypoint(self, stop: int) -> Waypoint:
        index = stop - len(self._approach)
        if index < 0:
            return self._approach[stop]
        return self.route[(index + self._entry) % len(self.route)]

    def leg(self, stop: int) -> PlannedLeg:
        """Return the run to a stop. One that begins an open route, or is tried again, has none."""
        end, index = self.waypoint(stop).position, stop - len(self._approach)
        if index < 0 or (self.last is not None and (not index or stop > self.last)):
            return PlannedLeg(end, end)
        start = self.waypoint(stop - 1).position
        if not index:
            return PlannedLeg(start, end, self._passing_on_entry)
        first, past = self._indices[self.index(stop) - 1] + 1, self._indices[self.index(stop)]
        return PlannedLeg(start, end, self._whole[first : past or None])

    def is_approach(self, stop: int) -> bool:
        return stop < len(self._approach)

    def index(self, stop: int) -> int:
        """Return a loop's waypoint for a stop. For one of the approach, it is where that ends."""
        if self.is_approach(stop):
            return self._entry
        return (stop - len(self._approach) + self._entry) % len(self.route)

    def step(self, stop: int) -> Step:
        waypoint = self.waypoint(stop)
        return Step(waypoint.x, waypoint.y, stop)

    def is_goal(self, stop: int) -> bool:
        """Return whether a stop must be reached, as a mere corner need not be."""
        if stop < len(self._approach):
            return False
        waypoint = self.waypoint(stop)
        if waypoint.point is not None or waypoint.dwell > 0 or waypoint.yaw is not None:
            return True
        return not self._has_visits if self.last is None else stop >= self.last

    def next_goal(self, stop: int) -> int:
        """Return the first goal from a stop on."""
        while not self.is_goal(stop):
            stop += 1
        return stop

    def lap_time(self, stop: int) -> float:
        """Return the seconds into the lap at which a loop's stop is reached."""
        index = stop - len(self._approach)
        if index < 0:
            return self._approach_times[stop]
        return self._arrivals[(index + self._entry) % len(self.route)]

    def visit(self, stop: int) -> Visit | None:
        if self.is_approach(stop) or not self.is_loop:
            return None
        return self._visits[self._indices[self.index(stop)]]

    def visit_from(self, stop: int) -> Visit | None:
        """Return a loop's first visit from one of its stops on, which may be made in passing."""
        if self.is_approach(stop) or not self.is_loop:
            return None
        index = self._indices[self.index(stop)]
        return next(filter(None, (*self._visits[index:], *self._visits[:index])), None)

    def shortest_wait(self, robots: int) -> float:
        """Return the wait of the loop's most urgent point, with that many robots evenly spaced."""
        if robots not in self._shortest_waits:
            timed = zip(self._whole, self._all_arrivals, strict=True)
            visits = ((at.point, arrival) for at, arrival in timed if at.point is not None)
            headway = self.lap / robots
            waits = evenly_spaced_waits(visits, headway).values()
            self._shortest_waits[robots] = min(waits, default=headway)
        return self._shortest_waits[robots]

    def laps_before(self, stop: int) -> int:
        """Return how often a loop's first waypoint has been reached, up to and with a stop."""
        index = stop - len(self._approach)
        return 0 if index < 0 else (index + self._entry) // len(self.route)
