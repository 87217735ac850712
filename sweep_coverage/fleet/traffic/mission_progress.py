"""How far a robot has got with its mission, and how much of the rest has been laid as its way."""

from __future__ import annotations

import math
from collections.abc import Iterable

from sweep_coverage.fleet.traffic.itinerary import JOINING_LEG, Itinerary
from sweep_coverage.fleet.traffic.protocol import Step, TrafficReport
from sweep_coverage.model.geometry import Position

RETRY_AFTER = 30.0
"""Seconds before a blocked goal is tried again, where the loop does not decide that."""
MOST_TRIES = 3
TURN_BACK_WITHIN = 8.0
"""Seconds after skipping a loop's goal within which it is worth going back for."""
ROUTE_START = 2.5
"""Metres of a route's first leg within which a robot joins it, and does not merely cross it."""


class MissionProgress:
    """Which stops of an itinerary are reached, which are on the way, and which were missed."""

    def __init__(self) -> None:
        self.route_due = -math.inf
        """When next to look for a way on, while it is cut off."""
        self.begin(-math.inf, None, 0)

    def begin(self, now: float, itinerary: Itinerary | None, revision: int) -> None:
        """Start on an itinerary, or on none."""
        self.itinerary, self.revision = itinerary, revision
        self.next_stop = 0
        """The first stop that the robot has not reached."""
        self.next_to_lay: int | None = 0 if itinerary else None
        """The first stop that is not on its way yet, or None if none is left."""
        self.is_on_route = False
        """Whether its way ends where the mission's leg to that stop begins."""
        self.has_joined = False
        """Whether the robot has been on the route itself. It is followed only if legs are kept."""
        self.is_cut_off = False
        """Whether its way ends short for now, because it is blocked or not yet time to go on."""
        self.post: Position | None = None
        """Where it returns to after making way, once its mission is done."""
        self._depart_at = now + (itinerary.depart if itinerary else 0.0)
        self._missed: list[int] = []
        self._retries: list[int] = []
        self._tries = 0
        self._just_missed: list[tuple[float, int]] = []

    @property
    def has_nothing_to_lay(self) -> bool:
        """Whether its way will get no longer for now."""
        return self.next_to_lay is None or self.is_cut_off

    @property
    def has_missed_goals(self) -> bool:
        return bool(self._missed or self._tries)

    def advance(self, report: TrafficReport) -> bool:
        """Take note of the stops that the robot has reached. Return whether a goal was one."""
        if not self.has_joined and report.revision == self.revision:
            self.note_place(report.position, ROUTE_START)
        if report.revision != self.revision or report.next_stop <= self.next_stop:
            return False
        first, self.next_stop, self._depart_at = self.next_stop, report.next_stop, -math.inf
        return self.itinerary is not None and self.itinerary.next_goal(first) < self.next_stop

    def note_place(self, place: Position, farthest: float) -> None:
        """Take the robot to have joined its route, if it is on the first metres of it."""
        if (itinerary := self.itinerary) is not None and itinerary.keeps_legs:
            along, aside = itinerary.leg(itinerary.first_leg).locate(place)
            self.has_joined = self.next_stop > itinerary.first_leg or (
                aside <= JOINING_LEG and -JOINING_LEG <= along <= farthest
            )

    def resume(self, old_way: Iterable[Step]) -> None:
        """Go on from the stops that the robot has reached, now that its whole way is given up."""
        unreached = [s.stop for s in old_way if s.stop is not None and s.stop >= self.next_stop]
        itinerary = self.itinerary
        if itinerary is not None:
            last = math.inf if itinerary.last is None else itinerary.last
            self._retries = sorted({*self._retries, *(stop for stop in unreached if stop > last)})
            if unreached:
                self.next_to_lay = unreached[0]
            elif self.next_to_lay is not None and self.next_to_lay < self.next_stop:
                self.next_to_lay = self.next_stop if self.next_stop <= last else None
                self.post = itinerary.post if self.next_to_lay is None else None
        self.is_on_route = self.is_cut_off = False

    def take_back(self, steps: Iterable[Step]) -> None:
        """Have the stops among some steps laid again, now that they are dropped from the way."""
        dropped = [step.stop for step in steps if step.stop is not None]
        if dropped and self.itinerary is not None:
            if self.itinerary.last is not None and dropped[-1] > self.itinerary.last:
                self._retries = sorted({*self._retries, *dropped})
            self.next_to_lay = dropped[0]
        self.is_on_route = self.is_cut_off = False

    def await_departure(self, now: float) -> None:
        """Be cut off if, and only if, it is too early to leave."""
        self.is_cut_off, self.route_due = now < self._depart_at, self._depart_at

    def cut_off(self, until: float) -> None:
        self.is_cut_off, self.route_due = True, until

    def retry_at(self, time: float) -> None:
        self.route_due = time

    def carry_on(self) -> None:
        self.is_cut_off = False

    def note_route(self, *, is_on: bool) -> None:
        self.is_on_route = is_on

    def lay_from(self, stop: int) -> None:
        self.next_to_lay = stop

    def settle_at(self, post: Position) -> None:
        """Take another place for its post."""
        self.post = post

    def miss(self, now: float, stop: int) -> bool:
        """Note a goal that cannot be reached, and return whether to go on without it."""
        itinerary = self.itinerary
        assert itinerary is not None
        if itinerary.last is None:
            self._just_missed = [*self._worth_going_back_for(now), (now, stop)]
            return True
        point = itinerary.waypoint(stop).point
        if itinerary.revisit is not None or (point is None and not self._missed):
            self.retry_at(now + RETRY_AFTER)
            return False
        if point is not None:
            self._missed.append(stop)
        return True

    def go_back(self, now: float, claimed: Iterable[Step]) -> None:
        """Lay a loop again from a goal that was just missed, unless a later stop is cleared."""
        missed, self._just_missed = self._worth_going_back_for(now), []
        if missed and all((step.stop or 0) < missed[0][1] for step in claimed):
            self.next_to_lay = missed[0][1]

    def _worth_going_back_for(self, now: float) -> list[tuple[float, int]]:
        return [
            (time, stop)
            for time, stop in self._just_missed
            if now < time + TURN_BACK_WITHIN and stop >= self.next_stop
        ]

    def move_on(self, now: float, stop: int) -> None:
        """Choose the stop to lay after one. An open route ends with more tries at those missed."""
        itinerary = self.itinerary
        assert itinerary is not None
        last, count = itinerary.last, len(itinerary.route)
        if last is None or stop < last:
            self.next_to_lay = stop + 1
            return
        self._retries = [retry for retry in self._retries if retry > stop]
        if not self._retries and self._missed and self._tries < MOST_TRIES:
            self._tries += 1
            indices = {(missed - last - 1) % count for missed in self._missed}
            indices |= {count - 1} if itinerary.waypoint(last).point is None else set()
            self._retries = [last + 1 + self._tries * count + i for i in sorted(indices)]
            self._missed = []
            self.cut_off(until=now + RETRY_AFTER)
        self.next_to_lay = self._retries[0] if self._retries else None
        self.is_on_route = False
        if self.next_to_lay is None:
            self.post = itinerary.post
