"""The visits that a robot makes as it drives by."""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

from sweep_coverage.fleet.traffic.itinerary import BESIDE_LEG, JOINING_LEG, Itinerary
from sweep_coverage.model.geometry import Position
from sweep_coverage.model.plan import Waypoint

LONGEST_STEP = 0.5
SLIP = 0.05
"""Seconds, and metres beyond its speed, past which a robot's way between two poses is unknown."""
LONGEST_WAIT = 60.0
"""Seconds after which a pose is too old to be reported as a visit."""
OFF_LEG = 0.1
"""A robot that is further from its leg may yet come in to a place, until it is as far past it."""


class PassingVisit(NamedTuple):
    waypoint: Waypoint
    position: Position
    """Where the robot was, which need not be the waypoint's place."""
    ago: float = 0.0
    """Seconds before the present step."""


class PassingVisits:
    """Each is made as the robot comes abreast of its place, or else once the robot is past it.

    Only the base station has the map, so it is for that to judge whether the point was in view.
    """

    def __init__(self, itinerary: Itinerary, speed: float) -> None:
        self.made: list[PassingVisit] = []
        """The pilot empties this."""
        self._itinerary, self._speed = itinerary, speed
        self._last: tuple[float, Position] | None = None
        self._nearest: tuple[float, Position] | None = None
        """When and where the robot has been nearest to the place of the next visit."""
        self._ahead: deque[tuple[float, Waypoint]] = deque()
        self._has_joined = False
        self._begin_leg(itinerary.first_leg)

    def move_to(self, now: float, position: Position) -> None:
        last, self._last = self._last, (now, position)
        if not self._ahead or last is None:
            return
        place = self._ahead[0][1].position
        if self._nearest is None or math.dist(position, place) < math.dist(self._nearest[1], place):
            self._nearest = (now, position)
        along, aside = self._leg.locate(position)
        behind = along - (OFF_LEG if aside > OFF_LEG else 0.0)
        if behind < self._ahead[0][0] or aside > (BESIDE_LEG if self._has_joined else JOINING_LEG):
            return
        seconds, before = now - last[0], last[1]
        was_along = self._leg.locate(before)[0]
        passed = sum(metres <= behind for metres, _ in self._ahead)
        if along <= was_along or was_along > self._ahead[passed - 1][0] + JOINING_LEG:
            return
        is_known = (
            seconds <= LONGEST_STEP and math.dist(before, position) <= self._speed * seconds + SLIP
        )
        (then, nearest), self._nearest, self._has_joined = self._nearest, None, True
        for _ in range(passed):
            metres, waypoint = self._ahead.popleft()
            back = min((along - metres) / (along - was_along), 1.0) if is_known else 0.0
            x, y = (to + back * (start - to) for start, to in zip(before, position, strict=True))
            gain = math.dist((x, y), waypoint.position) - math.dist(nearest, waypoint.position)
            if gain > 1e-6 and now - then < LONGEST_WAIT:
                self.made.append(PassingVisit(waypoint, nearest, now - then))
            else:
                self.made.append(PassingVisit(waypoint, (x, y), back * seconds))

    def reach(self, stop: int, position: Position) -> None:
        """Make the visits that are left before a stop. An agent may have restarted in mid-route."""
        if stop < self._stop:
            return
        left = [at for _, at in self._ahead] if self._has_joined or stop == self._stop else []
        earliest = stop - len(self._itinerary.route) + 1 if self._has_joined else stop
        for later in range(max(self._stop + 1, earliest), stop + 1):
            left += self._itinerary.leg(later).passing
        self.made += [PassingVisit(waypoint, position) for waypoint in left]
        self._has_joined = True
        self._begin_leg(stop + 1)

    def _begin_leg(self, stop: int) -> None:
        self._stop, self._leg = stop, self._itinerary.leg(stop)
        self._nearest = None
        self._ahead = deque((self._leg.locate(at.position)[0], at) for at in self._leg.passing)
