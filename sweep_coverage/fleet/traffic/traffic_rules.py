"""How far each robot's claim may grow, and what is done about robots that wait."""

from __future__ import annotations

import logging
import math
from bisect import bisect_left

from sweep_coverage.fleet.traffic.deadlock import resolve_deadlock
from sweep_coverage.fleet.traffic.encounter import Encounters
from sweep_coverage.fleet.traffic.link import LONGEST_LEAD
from sweep_coverage.fleet.traffic.manoeuvre import Manoeuvre
from sweep_coverage.fleet.traffic.passing import Passing
from sweep_coverage.fleet.traffic.protocol import MOST_STEPS
from sweep_coverage.fleet.traffic.vehicle import Vehicle, separation
from sweep_coverage.fleet.traffic.wayfinding import Router

logger = logging.getLogger(__name__)

REVIEW_PERIOD = 3.0
"""Seconds between looks at whether two robots should pass side by side."""
GIVE_WAY_AFTER = 5.0
"""Seconds of waiting after which those who come later give way."""
SEARCH_RETRY = 5.0
"""The fewest seconds between searches for a way out of one deadlock."""
HELD_PATIENCE = 20.0
"""Seconds to wait behind a held robot before taking it for a wall."""


class TrafficRules:
    """The traffic rules among robots that have a radius."""

    def __init__(self, router: Router) -> None:
        self._router = router
        self._encounters = Encounters()
        self._passing = Passing(self._encounters)
        self._manoeuvres: list[Manoeuvre] = []
        self._reviews: dict[Vehicle, float] = {}
        self._vehicles: list[Vehicle] = []

    def refresh(self, now: float, vehicles: list[Vehicle]) -> None:
        """Catch up with the vehicles' ways. It must precede ``grow_claim``."""
        self._vehicles = vehicles
        self._manoeuvres = [each for each in self._manoeuvres if each.is_running(now)]
        self._encounters.refresh(vehicles)

    def call_off(self, vehicle: Vehicle) -> None:
        """End any manoeuvre that counts on a vehicle's present way."""
        self._manoeuvres = [each for each in self._manoeuvres if vehicle not in each.vehicles]
        self._reviews.pop(vehicle, None)

    def grow_claim(self, now: float, vehicle: Vehicle) -> None:
        """Grow a claim to last until the next grant, as far as the rules allow."""
        way = vehicle.way
        front = vehicle.span()[1]
        wanted, blocker = _wanted(vehicle), None
        if wanted > front and vehicle.is_solid:
            gives_way = True
            for manoeuvre in self._manoeuvres:
                gives_way &= manoeuvre.current_move(vehicle) is None
                wanted, mover = manoeuvre.limit(vehicle, front, wanted)
                blocker = mover or blocker
            for other, (encounter, side) in self._encounters.of(vehicle).items():
                span = other.span()
                limit = encounter.limit(side, front, wanted, span, gives_way)
                if (
                    gives_way
                    and other.waiting.since < now
                    and self._goes_first(now, other, vehicle)
                ):
                    turn = min(span[1] + 1, other.way.last)
                    if not encounter.is_doomed(side, front, turn):
                        limit = encounter.limit(side, front, limit, (turn, turn))
                if limit < wanted:
                    wanted, blocker = limit, other
        if wanted > front:
            vehicle.claim.grow_to(way.odometers[wanted])
        if blocker is None or wanted > front:
            vehicle.waiting.drive_on(blocker)
        else:
            vehicle.waiting.stop_for(now, blocker, has_stopped=vehicle.claim.is_at_front)

    def _goes_first(self, now: float, other: Vehicle, vehicle: Vehicle) -> bool:
        """Return whether another has waited long, and not, in the end, for this vehicle."""
        if other.waiting.since > min(now - GIVE_WAY_AFTER, vehicle.waiting.since):
            return False
        chain = _chain(other)
        return (
            vehicle not in chain
            and chain[-1].waiting.blocker is None
            and not chain[-1].stays_at_end
        )

    def arrange_passing(self, now: float) -> None:
        """Look for lanes for the vehicles whose turn it is."""
        self._passing.rest(now, len(self._vehicles))
        busy = {vehicle for manoeuvre in self._manoeuvres for vehicle in manoeuvre.vehicles}
        for vehicle in self._vehicles:
            if now < self._reviews.get(vehicle, -math.inf) or vehicle in busy:
                continue
            self._reviews[vehicle] = now + REVIEW_PERIOD
            for other, (encounter, side) in self._encounters.of(vehicle).items():
                if side or other in busy:
                    continue
                if self._passing.make_room(self._router.site, encounter):
                    self._encounters.refresh(self._vehicles)
                    break

    def resolve_waits(self, now: float) -> None:
        """Start a manoeuvre for robots that would otherwise wait for ever."""
        busy = {vehicle for manoeuvre in self._manoeuvres for vehicle in manoeuvre.vehicles}
        for vehicle in self._vehicles:
            if vehicle.waiting.since > now or now < vehicle.waiting.search_due or vehicle in busy:
                continue
            group = self._deadlock(now, vehicle)
            if not group or busy.intersection(group) or self._settles_for_less(vehicle):
                continue
            movable = [m for m in self._vehicles if not m.mobility.is_standing and m not in busy]
            fixed = [
                (m, m.claimed_points())
                for m in self._vehicles
                if m.mobility.is_standing or m in busy
            ]
            fixed += [(m.vehicle, m.remaining) for each in self._manoeuvres for m in each.moves]
            sequence = resolve_deadlock(self._router, group, movable, fixed)
            if sequence is not None:
                self._manoeuvres.append(Manoeuvre(now, sequence, self._router))
                for mover, _ in sequence.moves:
                    mover.waiting.end()
                return
            if vehicle.waiting.search_due < vehicle.waiting.since and not fixed:
                names = ", ".join(sorted(each.name for each in group))
                logger.warning("%s have no room to get past one another", names)
            for each in group:
                each.waiting.put_off_search(
                    now + max(SEARCH_RETRY, (now - vehicle.waiting.since) / 4)
                )

    def _deadlock(self, now: float, vehicle: Vehicle) -> list[Vehicle]:
        """Return the robots with which a vehicle is stuck, unless its wait will end by itself."""
        chain = _chain(vehicle)
        last = chain[-1]
        if last.waiting.blocker is vehicle and all(each.waiting.since <= now for each in chain):
            return chain
        if len(chain) != 2 or last.waiting.blocker is not None:
            return []
        if last.mobility.is_standing:
            if now - vehicle.waiting.since > HELD_PATIENCE:
                last.mobility.mark_in_the_way()
            return chain if now - vehicle.waiting.since > GIVE_WAY_AFTER else []
        return chain if last.is_parked and last.claim.is_at_front and last.stays_at_end else []

    def _settles_for_less(self, vehicle: Vehicle) -> bool:
        """End a vehicle's way where it stands, if another's post is too close to its own."""
        other, post = vehicle.waiting.blocker, vehicle.progress.post
        if other is None or post is None or other.progress.post is None or not other.is_parked:
            return False
        gap = separation(vehicle, other)
        if (
            math.dist(post, other.progress.post) > gap + 0.01
            or vehicle.way.marks[-1] - vehicle.claim.front > 3 * gap
        ):
            return False
        if vehicle.next_goal() < vehicle.way.marks[-1]:
            return False
        vehicle.progress.settle_at(vehicle.position)
        vehicle.take(vehicle.way_with([]))
        return True


def _wanted(vehicle: Vehicle) -> int:
    """Return the sample that a claim must reach for the robot not to slow before the next grant."""
    way, report, motion = vehicle.way, vehicle.link.report, vehicle.motion
    assert report is not None
    braking = 0.65 * motion.speed / motion.acceleration if motion.acceleration else 0.0
    seconds = (vehicle.link.lead if report.steered else LONGEST_LEAD) - report.due
    if seconds <= 0:
        return 0
    rear = way.sample_before(vehicle.claim.rear)
    if rear == way.last:
        return rear
    first = way.times[rear + 1] - (way.odometers[rear + 1] - vehicle.claim.rear) / motion.speed
    wanted = bisect_left(way.times, first + seconds + braking, lo=rear + 1)
    if wanted > rear + 1 and way.times[min(wanted, way.last)] > first + seconds + braking + 1.0:
        wanted -= 1
    farthest = way.marks[
        min(bisect_left(way.marks, vehicle.claim.rear) + MOST_STEPS // 2, len(way.marks) - 1)
    ]
    return min(wanted, way.last, max(way.sample_before(farthest), rear + 1))


def _chain(vehicle: Vehicle) -> list[Vehicle]:
    """Return a vehicle, the robot that it waits for, the one that that waits for, and so on."""
    chain = [vehicle]
    while (blocker := chain[-1].waiting.blocker) is not None and blocker not in chain:
        chain.append(blocker)
    return chain
