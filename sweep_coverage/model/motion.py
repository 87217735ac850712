"""How long a robot takes.

A robot drives straight from waypoint to waypoint. It comes to rest at each one, turns to its yaw
if it has one, dwells there, turns to the next, and sets off again. Each turn is on the spot, by
the smaller angle. A limit that is None costs no time. A passing waypoint is no stop: the robot
drives through it, on its run between the stops before and after.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from sweep_coverage.model.geometry import Position, wrap_angle
from sweep_coverage.model.mission import Mission, Waypoint

SAME_PLACE = 1e-9
"""Waypoints closer than this many metres have no heading between them."""


@dataclass(frozen=True, slots=True)
class Motion:
    """Top speed in m/s, turn rate in rad/s, and acceleration and braking in m/s²."""

    speed: float
    turn_rate: float | None = None
    acceleration: float | None = None

    @staticmethod
    def of(mission: Mission) -> Motion:
        """Return the limits at which a mission is timed."""
        return Motion(mission.speed, mission.turn_rate, mission.acceleration)

    def drive_time(self, distance: float) -> float:
        """Return the seconds for a straight run from rest to rest."""
        if self.acceleration is None:
            return distance / self.speed
        if distance * self.acceleration >= self.speed**2:
            return distance / self.speed + self.speed / self.acceleration
        return 2.0 * math.sqrt(distance / self.acceleration)

    def passing_time(self, along: float, distance: float) -> float:
        """Return the seconds after setting off on a straight run at which so much is driven."""
        along = min(along, distance)
        if self.acceleration is None:
            return along / self.speed
        ramp = min(self.speed**2 / (2.0 * self.acceleration), distance / 2.0)
        if along <= ramp:
            return math.sqrt(2.0 * along / self.acceleration)
        if along >= distance - ramp:
            braking = math.sqrt(2.0 * (distance - along) / self.acceleration)
            return self.drive_time(distance) - braking
        return along / self.speed + self.speed / (2.0 * self.acceleration)

    def turn_time(self, angle: float) -> float:
        """Return the seconds to change heading by an angle, the short way round."""
        return 0.0 if self.turn_rate is None else abs(wrap_angle(angle)) / self.turn_rate


@dataclass(frozen=True, slots=True)
class Timetable:
    """When each waypoint is reached and left, in seconds since the first was reached."""

    arrivals: tuple[float, ...]
    departures: tuple[float, ...]
    """After the dwell and the turns."""
    duration: float
    """Of the whole route, or of one lap of a loop."""
    dwell_starts: tuple[float, ...] = ()
    """After the turn to the waypoint's yaw."""


def timetable(
    waypoints: Sequence[Waypoint], motion: Motion, *, loop: bool, yaw: float | None = None
) -> Timetable:
    """Time a route. An open route's first turn counts only where the starting yaw is given."""
    if not any(waypoint.passing for waypoint in waypoints):
        return _timetable_of_stops(waypoints, motion, loop, yaw)
    indices = stop_indices(waypoints, loop=loop)
    stops = [waypoints[index] for index in indices]
    table = _timetable_of_stops(stops, motion, loop, yaw)
    arrivals, departures, dwell_starts = [], [], []
    for number, (first, end) in enumerate(pairwise([*indices, len(waypoints)])):
        here, leaves = stops[number].position, table.departures[number]
        run = math.dist(here, stops[(number + 1) % len(stops)].position)
        passes = [
            leaves + motion.passing_time(math.dist(here, waypoint.position), run)
            for waypoint in waypoints[first + 1 : end]
        ]
        arrivals += [table.arrivals[number], *passes]
        departures += [leaves, *passes]
        dwell_starts += [table.dwell_starts[number], *passes]
    return Timetable(tuple(arrivals), tuple(departures), table.duration, tuple(dwell_starts))


def stop_indices(waypoints: Sequence[Waypoint], *, loop: bool) -> list[int]:
    """Return where a robot is at rest. That includes a route's ends, even if it was cut there."""
    ends = (0,) if loop else (0, len(waypoints) - 1)
    return [index for index, at in enumerate(waypoints) if not at.passing or index in ends]


def _timetable_of_stops(
    waypoints: Sequence[Waypoint], motion: Motion, loop: bool, yaw: float | None
) -> Timetable:
    following = [*waypoints[1:], *(waypoints[:1] if loop else waypoints[-1:])]
    steps = [(to.x - at.x, to.y - at.y) for at, to in zip(waypoints, following, strict=True)]
    if loop:
        yaw = _last_heading(waypoints, steps)
    arrivals, dwell_starts, departures, clock = [], [], [], 0.0
    for waypoint, (east, north) in zip(waypoints, steps, strict=True):
        arrivals.append(clock)
        if waypoint.yaw is not None:
            clock += 0.0 if yaw is None else motion.turn_time(waypoint.yaw - yaw)
            yaw = waypoint.yaw
        dwell_starts.append(clock)
        clock += waypoint.dwell
        distance, driving = math.hypot(east, north), 0.0
        if distance > SAME_PLACE:
            heading = math.atan2(north, east)
            clock += 0.0 if yaw is None else motion.turn_time(heading - yaw)
            yaw, driving = heading, motion.drive_time(distance)
        departures.append(clock)
        clock += driving
    return Timetable(tuple(arrivals), tuple(departures), clock, tuple(dwell_starts))


def _last_heading(waypoints: Sequence[Waypoint], steps: Sequence[Position]) -> float | None:
    for waypoint, (east, north) in zip(reversed(waypoints), reversed(steps), strict=True):
        if math.hypot(east, north) > SAME_PLACE:
            return math.atan2(north, east)
        if waypoint.yaw is not None:
            return waypoint.yaw
    return None
