"""When each robot leaves its work to charge, and where it goes.

Robots are queued for the chargers backwards from when each would reach its reserve, so the first
leaves early enough for the last to get its turn. That is what staggers them.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sweep_coverage.fleet.station.dispatch import Dispatch
from sweep_coverage.fleet.station.remaining_work import trip
from sweep_coverage.fleet.station.roster import Member
from sweep_coverage.model.scenario import Charger, Scenario
from sweep_coverage.site.site import site_of

RESERVE = 0.15
"""The share of its battery with which a robot should reach a charger."""
FULL = 0.98
WORTH_CHARGING = 0.85
DESPERATE, CAN_YIELD = 0.08, 0.4
"""A robot waiting with less than the first takes the charger of one with more than the second."""
DRAIN_DOUBT = 1.25
"""The drain that is allowed for, over that which ``endurance`` gives, unless more is measured."""
TRIP_DOUBT = 1.5
"""Time for a trip in traffic, over its length at top speed."""
DOCKING_SECONDS = 10.0
ASSUMED_ENDURANCE = ASSUMED_CHARGE_TIME = 3600.0
MEASURED_DROP = 0.05
"""The fall in charge over which drain is measured."""
STALLED_SHARE = 0.25
"""A charge that has not risen for this share of ``charge_time`` is as full as it will get."""
AVOID_SECONDS = 120.0
LEAP = 0.2
"""A sudden rise of this share means that the earlier reading was wrong, or the battery changed."""


@dataclass(slots=True)
class _Gauge:
    level: float
    since: float
    drain: float = 0.0


@dataclass(slots=True)
class _Booking:
    charger: Charger
    give_up_at: float
    best_level: float = 0.0


class Charging:
    """Looks at the batteries every few seconds, and sends robots off and back."""

    def __init__(self, dispatch: Dispatch) -> None:
        self._dispatch = dispatch
        self._gauges: dict[str, _Gauge] = {}
        self._bookings: dict[str, _Booking] = {}
        self._avoided: dict[Charger, float] = {}
        self._next_review = 0.0

    def cancel(self) -> None:
        """Forget who is charging. Any robot that needs it is sent again."""
        self._bookings.clear()
        for member in self._dispatch.members.values():
            member.recalled = False

    def step(self, time: float, scenario: Scenario) -> None:
        if time < self._next_review:
            return
        for booking in self._bookings.values():
            # Reviews stop during a pause, and a paused robot is not stuck.
            booking.give_up_at += time - self._next_review
        members = self._dispatch.members
        gauged = [one for one in members.values() if one.battery is not None and one.pose]
        shortest = min((1 / self._drain(one) for one in gauged), default=0.0)
        self._next_review = time + min(max(shortest / 200, 1.0), 10.0)
        for member in gauged:
            if member.recalled and self._has_leapt(time, member):
                self._withdraw(time, member)
            self._measure(time, member)
        for name in list(self._bookings):
            self._review_booking(time, name, scenario)
        free = [one for one in gauged if one.is_reachable and one.name not in self._bookings]
        if free and scenario.chargers:
            self._send_next(time, free, scenario)
        elif not scenario.chargers:
            for member in free:
                if _level(member) <= RESERVE and not member.recalled:
                    self._recall(time, member, "there is no charger", None)
        for member in free:
            if (
                member.recalled
                and member.name not in self._bookings
                and _level(member) >= WORTH_CHARGING
            ):
                self._release(time, member)

    def _drain(self, member: Member) -> float:
        gauge = self._gauges.get(member.name)
        measured = 1.05 * gauge.drain if gauge else 0.0
        if member.robot.endurance is None:
            return measured or 1 / ASSUMED_ENDURANCE
        return max(measured, DRAIN_DOUBT / member.robot.endurance)

    def _has_leapt(self, time: float, member: Member) -> bool:
        """Say whether a reading has risen to a healthy level faster than any charging could."""
        gauge = self._gauges.get(member.name)
        if gauge is None or _level(member) < CAN_YIELD:
            return False
        return _level(member) - gauge.level > LEAP + 2 * (time - gauge.since) / _charge_time(member)

    def _withdraw(self, time: float, member: Member) -> None:
        self._bookings.pop(member.name, None)
        member.recalled = False
        detail = f"its battery now reads {_level(member):.0%}, so the recall is withdrawn"
        self._dispatch.journal.note("recovered", time, member.name, detail=detail)
        self._dispatch.assign(time, member, "idle", None)

    def _measure(self, time: float, member: Member) -> None:
        level = _level(member)
        gauge = self._gauges.setdefault(member.name, _Gauge(level, time))
        if gauge.level - level >= MEASURED_DROP:
            gauge.drain = max((gauge.level - level) / (time - gauge.since), 0.9 * gauge.drain)
        if not 0 <= gauge.level - level < MEASURED_DROP or member.recalled:
            gauge.level, gauge.since = level, time

    def _review_booking(self, time: float, name: str, scenario: Scenario) -> None:
        booking, member = self._bookings[name], self._dispatch.members.get(name)
        if member is None or member.purpose != "charge" or not member.is_reachable:
            del self._bookings[name]
            return
        level = _level(member)
        docked = member.is_up_to_date and member.status and member.status.state == "charging"
        if docked and level > booking.best_level:
            booking.best_level = level
            booking.give_up_at = time + max(STALLED_SHARE * _charge_time(member), AVOID_SECONDS)
        waiting = (one for one in self._dispatch.members.values() if one.is_reachable)
        yields = level >= CAN_YIELD and any(
            one.recalled and one.name not in self._bookings and _level(one) < DESPERATE
            for one in waiting
        )
        is_stuck = time >= booking.give_up_at or booking.charger not in scenario.chargers
        if level >= FULL or yields or (is_stuck and level >= WORTH_CHARGING):
            self._release(time, member)
        elif is_stuck:
            del self._bookings[name]
            self._avoided[booking.charger] = time + AVOID_SECONDS
            detail = f"could not charge at {booking.charger.name}"
            self._dispatch.journal.note("skipped", time, name, detail=detail)
            self._dispatch.assign(time, member, "idle", None)

    def _send_next(self, time: float, members: list[Member], scenario: Scenario) -> None:
        if all(_level(member) > WORTH_CHARGING for member in members):
            return
        chargers = [each for each in scenario.chargers if self._is_usable(time, each, scenario)]
        trips = self._trip_times(chargers, members, scenario)
        booked = {booking.charger for booking in self._bookings.values()}
        open_ones = [at for at, charger in enumerate(chargers) if charger not in booked]
        # The nearest charger may be taken by the time that it is needed.
        longest_trip = np.where(np.isfinite(trips), trips, 0.0).max(axis=0, initial=0.0)
        at_reserve = [(_level(one) - RESERVE) / self._drain(one) for one in members]
        leave_within = at_reserve - longest_trip - (self._next_review - time)
        queue = np.argsort(leave_within, kind="stable").tolist()
        turn = [_charge_time(one) * (FULL - RESERVE) for one in members] + 2 * longest_trip
        lanes = min(len(chargers), self._chargers_needed(float(longest_trip.max())))
        is_first_due = lanes > len(booked) and _latest_start(queue, leave_within, turn, lanes) <= 0
        for at in queue:
            member, is_due = members[at], leave_within[at] <= 0 or members[at].recalled
            if _level(member) > WORTH_CHARGING or not (is_due or is_first_due):
                continue
            nearest = min(open_ones, key=lambda charger: trips[charger, at], default=None)
            if nearest is not None and math.isfinite(trips[nearest, at]):
                open_ones.remove(nearest)
                is_first_due = False
                give_up_at = time + 2 * trips[nearest, at] + AVOID_SECONDS / 2
                self._bookings[member.name] = _Booking(chargers[nearest], give_up_at)
                self._recall(time, member, f"going to {chargers[nearest].name}", chargers[nearest])
            elif is_due and not member.recalled:
                self._recall(time, member, "waiting for a free charger", None)

    def _chargers_needed(self, trip_time: float) -> int:
        """Return how many robots must charge at once, on average, rounded up."""
        load = 0.0
        for member in self._dispatch.members.values():
            if member.is_reachable and member.battery is not None:
                turn = _charge_time(member) * (FULL - RESERVE) + 2 * trip_time
                load += turn / (turn + (FULL - RESERVE) / self._drain(member))
        return math.ceil(load)

    def _trip_times(
        self, chargers: list[Charger], members: list[Member], scenario: Scenario
    ) -> np.ndarray:
        if not chargers:
            return np.empty((0, len(members)))
        site = site_of(scenario)
        places = np.array([member.pose.position for member in members if member.pose])
        for at in np.flatnonzero(~site.is_free(places)):
            places[at] = site.nearest_free(places[at]) or places[at]
        metres = site.distances([(charger.x, charger.y) for charger in chargers], places)
        speeds = np.array([member.robot.speed for member in members])
        return np.asarray(TRIP_DOUBT * metres / speeds + DOCKING_SECONDS)

    def _is_usable(self, time: float, charger: Charger, scenario: Scenario) -> bool:
        return time >= self._avoided.get(charger, 0.0) and not any(
            one.is_out
            and one.pose is not None
            and math.dist(one.pose.position, (charger.x, charger.y)) < 2 * scenario.radius
            for one in self._dispatch.members.values()
        )

    def _recall(self, time: float, member: Member, why: str, charger: Charger | None) -> None:
        member.recalled = True
        detail = f"battery at {_level(member):.0%}: {why}"
        self._dispatch.journal.note("recalled", time, member.name, detail=detail)
        if charger is None:
            # Left on a route, it would spend its reserve making way.
            home = member.robot.start
            mission = trip(member.robot, home.position) if home else None
            self._dispatch.assign(time, member, "rest", mission)
        else:
            self._dispatch.assign(
                time, member, "charge", trip(member.robot, (charger.x, charger.y))
            )

    def _release(self, time: float, member: Member) -> None:
        self._bookings.pop(member.name, None)
        member.recalled = False
        detail = f"battery at {_level(member):.0%}"
        self._dispatch.journal.note("charged", time, member.name, detail=detail)
        self._dispatch.assign(time, member, "idle", None)


def _level(member: Member) -> float:
    return 1.0 if member.battery is None else member.battery


def _charge_time(member: Member) -> float:
    return member.robot.charge_time or ASSUMED_CHARGE_TIME


def _latest_start(
    queue: Iterable[int], leave_within: np.ndarray, turn: np.ndarray, lanes: int
) -> float:
    """Return the seconds until the first robot must leave, for each to get a charger in time."""
    taken_from = [math.inf] * lanes
    for at in reversed(list(queue)):
        lane = taken_from.index(max(taken_from))
        taken_from[lane] = min(leave_within[at], taken_from[lane] - turn[at])
    return min(taken_from)
