"""When each robot leaves its work to charge, and where it goes.

Robots are queued for the chargers backwards from when each would reach its reserve, so the first
leaves early enough for the last to get its turn. That is what staggers them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from sweep_coverage.fleet.station.crews import Crews
from sweep_coverage.fleet.station.dispatch import Dispatch
from sweep_coverage.fleet.station.gauges import Gauges, level_of, with_own_settings
from sweep_coverage.fleet.station.roster import Member
from sweep_coverage.model.battery import CHANGEOVER, FULL, charge_time_of, recharge_seconds
from sweep_coverage.model.scenario import Charger, Scenario
from sweep_coverage.site.site import site_of

WORTH_CHARGING = 0.85
WORTH_TOPPING_UP = 0.95
"""The same while there is no work."""
DESPERATE, CAN_YIELD = 0.08, 0.4
"""A robot waiting with less than the first takes the charger of one with more than the second."""
TRIP_DOUBT = 1.5
"""Time for a trip in traffic, over its length at top speed."""
DOCKING_SECONDS = 15.0
STALLED_SHARE = 0.25
"""A charge that has not risen for this share of ``charge_time`` is as full as it will get."""
AVOID_SECONDS = 120.0


@dataclass(slots=True)
class _Booking:
    charger: Charger
    give_up_at: float
    best_level: float = 0.0


class Charging:
    """Looks at the batteries every few seconds, and sends robots off and back."""

    def __init__(self, dispatch: Dispatch, crews: Crews) -> None:
        self._dispatch, self._crews = dispatch, crews
        self._gauges = Gauges()
        self._bookings: dict[str, _Booking] = {}
        self._avoided: dict[Charger, float] = {}
        self._failed_at: dict[tuple[str, Charger], float] = {}
        """When each robot last failed to dock at a charger. That may be the robot's own fault."""
        self._next_review = 0.0
        self._was_resting = False

    def cancel(self) -> None:
        """Forget who is charging. Any robot that needs it is sent again."""
        self._bookings.clear()
        for member in self._dispatch.members.values():
            member.recalled = False

    def send(self, time: float, member: Member, scenario: Scenario) -> str:
        """Send a robot to charge at once. Return why that cannot be done, if it cannot."""
        if member.name in self._bookings:
            return f"{member.name} has a charger already"
        if not (member.is_reachable and member.pose):
            return f"{member.name} is held, or cannot drive"
        if member.battery is None or level_of(member) >= FULL:
            return f"{member.name} reports {'no' if member.battery is None else 'a full'} battery"
        chargers = self._usable(time, scenario)
        trips = _trip_times(chargers, [member], scenario)[:, 0]
        if not self._book(time, member, chargers, trips):
            return "no charger is free" if scenario.chargers else "the scenario has no chargers"
        return ""

    def step(self, time: float, scenario: Scenario, work_left: float) -> None:
        """``work_left`` is the seconds until the fleet may rest, and 0 while it does."""
        if time < self._next_review and self._was_resting == (not work_left):
            return
        for booking in self._bookings.values():
            # Reviews stop during a pause, and a paused robot is not stuck.
            booking.give_up_at += max(time - self._next_review, 0.0)
        members = self._dispatch.members
        gauged = [one for one in members.values() if one.battery is not None and one.pose]
        shortest = min((1 / self._gauges.drain(one) for one in gauged), default=0.0)
        self._next_review = time + min(max(shortest / 400, 1.0), 5.0)
        for member in gauged:
            is_healthy = level_of(member) >= CAN_YIELD
            if member.recalled and is_healthy and self._gauges.has_leapt(time, member):
                self._withdraw(time, member)
            self._gauges.measure(time, member)
        enough = WORTH_CHARGING if self._was_resting and work_left else FULL
        self._was_resting = not work_left
        for name in list(self._bookings):
            self._review_booking(time, name, scenario, enough)
        free = [one for one in gauged if one.is_reachable and one.name not in self._bookings]
        self._send_next(time, free, scenario, work_left)
        for member in free:
            is_waiting = member.recalled and member.name not in self._bookings
            if is_waiting and level_of(member) >= WORTH_CHARGING:
                self._release(time, member)

    def _withdraw(self, time: float, member: Member) -> None:
        self._bookings.pop(member.name, None)
        member.recalled = member.is_stranded = False
        detail = f"its battery now reads {member.battery:.0%}, so the recall is withdrawn"
        self._dispatch.journal.note("recovered", time, member.name, detail=detail)
        self._dispatch.assign(time, member, "idle", None)

    def _review_booking(self, time: float, name: str, scenario: Scenario, enough: float) -> None:
        booking, member = self._bookings[name], self._dispatch.members.get(name)
        if member is None or member.purpose != "charge" or not member.is_reachable:
            del self._bookings[name]
            return
        level = level_of(member)
        state = member.status.state if member.is_up_to_date and member.status else None
        if state == "charging" and level > booking.best_level:
            booking.best_level = level
            patience = STALLED_SHARE * charge_time_of(member.robot)
            booking.give_up_at = time + max(patience, AVOID_SECONDS)
        elif state == "docking":
            booking.give_up_at = max(booking.give_up_at, time + AVOID_SECONDS / 2)
        waiting = (one for one in self._dispatch.members.values() if one.is_reachable)
        yields = level >= CAN_YIELD and any(
            one.recalled and one.name not in self._bookings and level_of(one) < DESPERATE
            for one in waiting
        )
        has_failed = state == "dock_failed" or booking.charger not in scenario.chargers
        is_stuck = has_failed or time >= booking.give_up_at
        if state == "dock_failed":
            self._failed_at[name, booking.charger] = time
        elif is_stuck and (has_failed or level < WORTH_CHARGING or not booking.best_level):
            self._avoided[booking.charger] = time + AVOID_SECONDS
        if level >= enough or yields or (is_stuck and level >= WORTH_CHARGING):
            self._release(time, member)
        elif is_stuck:
            del self._bookings[name]
            if state != "dock_failed":  # The robot has told of that itself.
                detail = f"could not charge at {booking.charger.name}"
                self._dispatch.journal.note("skipped", time, name, detail=detail)
            self._dispatch.assign(time, member, "idle", None)

    def _send_next(
        self, time: float, members: list[Member], scenario: Scenario, work_left: float
    ) -> None:
        worth = WORTH_CHARGING if work_left else WORTH_TOPPING_UP
        if all(level_of(member) > worth for member in members):
            self._crews.expect({})
            return
        chargers = self._usable(time, scenario)
        members = sorted(members, key=self._gauges.seconds_to_reserve)
        trips = _trip_times(chargers, members, scenario)
        for (row, charger), (column, member) in product(enumerate(chargers), enumerate(members)):
            if time < self._failed_at.get((member.name, charger), -math.inf) + AVOID_SECONDS:
                trips[row, column] = math.inf
        # The nearest charger may be taken by the time that it is needed.
        longest_trip = np.where(np.isfinite(trips), trips, 0.0).max(axis=0, initial=0.0)
        at_reserve = np.array([self._gauges.seconds_to_reserve(one) for one in members])
        must_leave = at_reserve - longest_trip - (self._next_review - time)
        must_leave -= max(point.dwell for point in scenario.points)
        spare_count = self._crews.spare_count
        lanes = min(len(chargers), spare_count or self._chargers_needed(longest_trip.max()))
        charge_times = np.array([charge_time_of(one.robot) for one in members])
        spent = np.array([FULL - level_of(one) for one in members])
        should_leave = _latest_starts(
            np.where(must_leave < work_left, must_leave, math.inf),
            charge_times * spent + 2 * longest_trip + CHANGEOVER + self._crews.handover_wait,
            charge_times * [self._gauges.drain(one) for one in members],
            lanes,
        )
        low = [at for at, one in enumerate(members) if level_of(one) <= worth]
        self._crews.expect({members[at].name: float(should_leave[at]) for at in low})
        for at in low:
            member, is_due = members[at], must_leave[at] <= 0 or members[at].recalled
            if not work_left:
                has_turn = True
            elif spare_count:
                has_turn = self._crews.can_spare(time, member)
            else:
                has_turn = lanes > len(self._bookings) and should_leave.min() <= 0 and at == low[0]
            if (is_due or has_turn) and self._book(time, member, chargers, trips[:, at]):
                continue
            if is_due:
                self._keep_waiting(time, member, scenario, np.isfinite(trips[:, at]).any())

    def _chargers_needed(self, trip_time: float) -> int:
        """Return how many robots must charge at once, on average, rounded up."""
        load = 0.0
        for member in self._dispatch.members.values():
            if member.is_reachable and member.battery is not None:
                robot = with_own_settings(member)
                turn = recharge_seconds(robot) + 2 * trip_time
                lasts = recharge_seconds(robot) / charge_time_of(robot) / self._gauges.drain(member)
                load += turn / (turn + lasts)
        return math.ceil(load)

    def _usable(self, time: float, scenario: Scenario) -> list[Charger]:
        out = [one.pose for one in self._dispatch.members.values() if one.is_out and one.pose]
        return [
            charger
            for charger in scenario.chargers
            if time >= self._avoided.get(charger, 0.0)
            and all(
                math.dist(at.position, (charger.x, charger.y)) >= 2 * scenario.radius for at in out
            )
        ]

    def _book(
        self, time: float, member: Member, chargers: list[Charger], trips: np.ndarray
    ) -> bool:
        """Send a robot to the nearest charger that is free, and say whether there was one."""
        booked = {booking.charger for booking in self._bookings.values()}
        choices = [
            (float(seconds), at)
            for at, seconds in enumerate(trips)
            if math.isfinite(seconds) and chargers[at] not in booked
        ]
        if not choices:
            return False
        seconds, nearest = min(choices)
        charger = chargers[nearest]
        self._bookings[member.name] = _Booking(charger, time + 2 * seconds + AVOID_SECONDS / 2)
        self._recall(time, member, f"going to {charger.name}")
        self._dispatch.send_to_charger(time, member, charger)
        return True

    def _keep_waiting(
        self, time: float, member: Member, scenario: Scenario, has_charger: bool
    ) -> None:
        why = "no charger can be used" if scenario.chargers else "there is no charger"
        if not member.recalled:
            self._recall(time, member, "waiting for a free charger" if has_charger else why)
        if member.purpose != "rest":
            # Left on a route or before a dock, it would spend its reserve making way.
            self._dispatch.send_home(time, member, "rest")
        if not has_charger and not member.is_stranded:
            member.is_stranded = True
            detail = f"battery at {member.battery:.0%}: {why}"
            self._dispatch.journal.note("no_charger", time, member.name, detail=detail)

    def _recall(self, time: float, member: Member, why: str) -> None:
        member.recalled = True
        detail = f"battery at {member.battery:.0%}: {why}"
        self._dispatch.journal.note("recalled", time, member.name, detail=detail)

    def _release(self, time: float, member: Member) -> None:
        self._bookings.pop(member.name, None)
        member.is_stranded = False
        member.recalled = False
        detail = f"battery at {member.battery:.0%}"
        self._dispatch.journal.note("charged", time, member.name, detail=detail)
        self._dispatch.assign(time, member, "idle", None)


def _trip_times(chargers: list[Charger], members: list[Member], scenario: Scenario) -> np.ndarray:
    if not chargers:
        return np.empty((0, len(members)))
    site = site_of(scenario)
    places = np.array([member.pose.position for member in members if member.pose])
    for at in np.flatnonzero(~site.is_free(places)):
        places[at] = site.nearest_free(places[at]) or places[at]
    metres = site.distances([(charger.x, charger.y) for charger in chargers], places)
    speeds = np.array([member.robot.speed for member in members])
    return np.asarray(TRIP_DOUBT * metres / speeds + DOCKING_SECONDS)


def _latest_starts(
    must_leave: np.ndarray, turns: np.ndarray, growth: np.ndarray, lanes: int
) -> np.ndarray:
    """Return the seconds until each of a queue should leave, for all to get a charger in time.

    ``turns`` are the seconds away for leaving now. They grow by ``growth`` with each of work.
    """
    taken_from, starts = [math.inf] * max(lanes, 1), must_leave.copy()
    for at in reversed(range(len(starts))):
        lane = taken_from.index(max(taken_from))
        in_time = (taken_from[lane] - turns[at]) / (1 + growth[at])
        starts[at] = taken_from[lane] = min(must_leave[at], in_time)
    return starts
