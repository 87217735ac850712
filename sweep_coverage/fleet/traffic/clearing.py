"""How far each robot's claim may grow, and what is done about robots that wait."""

from __future__ import annotations

import logging
import math
from bisect import bisect_left

from sweep_coverage.fleet.traffic.deadlock import untangle
from sweep_coverage.fleet.traffic.encounter import Encounters
from sweep_coverage.fleet.traffic.link import LONGEST_LEAD
from sweep_coverage.fleet.traffic.manoeuvre import Manoeuvre
from sweep_coverage.fleet.traffic.member import Member, separation
from sweep_coverage.fleet.traffic.passing import Passing
from sweep_coverage.fleet.traffic.protocol import MOST_STEPS
from sweep_coverage.fleet.traffic.wayfinding import Router

logger = logging.getLogger(__name__)

REVIEW_PERIOD = 3.0
"""Seconds between looks at whether two robots should pass side by side."""
COURTESY_AFTER = 5.0
"""Seconds of waiting after which those who come later give way."""
UNTANGLE_RETRY = 5.0
HELD_PATIENCE = 20.0
"""Seconds to wait behind a held robot before taking it for a wall."""


class Clearing:
    """The traffic rules among robots that have a radius."""

    def __init__(self, router: Router) -> None:
        self._router = router
        self._encounters = Encounters()
        self._passing = Passing(self._encounters)
        self._manoeuvres: list[Manoeuvre] = []
        self._reviews: dict[Member, float] = {}
        self._members: list[Member] = []

    def refresh(self, now: float, members: list[Member]) -> None:
        """Catch up with the members' ways. It must precede ``grow_claim``."""
        self._members = members
        self._manoeuvres = [each for each in self._manoeuvres if each.is_running(now)]
        self._encounters.refresh(members)

    def call_off(self, member: Member) -> None:
        """End any manoeuvre that counts on a member's present way."""
        self._manoeuvres = [each for each in self._manoeuvres if member not in each.members]
        self._reviews.pop(member, None)

    def grow_claim(self, now: float, member: Member) -> None:
        """Grow a claim to last until the next grant, as far as the rules allow."""
        way = member.way
        front = member.span()[1]
        wanted, blocker = _wanted(member), None
        if wanted > front and member.is_solid:
            wary = True
            for manoeuvre in self._manoeuvres:
                wary &= manoeuvre.current_move(member) is None
                wanted, mover = manoeuvre.limit(member, front, wanted)
                blocker = mover or blocker
            for other, (encounter, side) in self._encounters.of(member).items():
                span = other.span()
                limit = encounter.limit(side, front, wanted, span, wary=wary)
                if wary and self._has_turn_before(now, other, member):
                    turn = min(span[1] + 1, other.way.last)
                    if not encounter.is_doomed(side, front, turn):
                        limit = encounter.limit(side, front, limit, (turn, turn))
                if limit < wanted:
                    wanted, blocker = limit, other
        if wanted > front:
            member.front = way.odometers[wanted]
        member.blocker = blocker
        if blocker is None or wanted > front:
            member.waiting_since = math.inf
        elif member.is_at_front:
            member.waiting_since = min(member.waiting_since, now)

    def _has_turn_before(self, now: float, other: Member, member: Member) -> bool:
        """Return whether another has waited long, and not, in the end, for this member."""
        if other.waiting_since > min(now - COURTESY_AFTER, member.waiting_since):
            return False
        chain = _chain(other)
        return member not in chain and chain[-1].blocker is None and not chain[-1].stays_at_end

    def arrange_passing(self, now: float) -> None:
        """Look for lanes for the members whose turn it is."""
        self._passing.rest(now, len(self._members))
        busy = {member for manoeuvre in self._manoeuvres for member in manoeuvre.members}
        for member in self._members:
            if now < self._reviews.get(member, -math.inf) or member in busy:
                continue
            self._reviews[member] = now + REVIEW_PERIOD
            for other, (encounter, side) in self._encounters.of(member).items():
                if side or other in busy:
                    continue
                if self._passing.make_room(self._router.site, encounter):
                    self._encounters.refresh(self._members)
                    break

    def resolve_waits(self, now: float) -> None:
        """Start a manoeuvre for robots that would otherwise wait for ever."""
        busy = {member for manoeuvre in self._manoeuvres for member in manoeuvre.members}
        for member in self._members:
            if member.waiting_since > now or now < member.untangle_due or member in busy:
                continue
            group = self._deadlock(now, member)
            if not group or busy.intersection(group) or self._settles_for_less(member):
                continue
            movable = [m for m in self._members if not m.is_standing and m not in busy]
            fixed = [(m, m.claim()) for m in self._members if m.is_standing or m in busy]
            fixed += [(m.member, m.remaining) for each in self._manoeuvres for m in each.moves]
            solution = untangle(self._router, group, movable, fixed)
            if solution is not None:
                self._manoeuvres.append(Manoeuvre(now, solution, self._router))
                for mover, _ in solution.moves:
                    mover.blocker, mover.waiting_since = None, math.inf
                return
            if member.untangle_due < member.waiting_since and not fixed:
                names = ", ".join(sorted(each.name for each in group))
                logger.warning("%s have no room to get past one another", names)
            for each in group:
                each.untangle_due = now + max(UNTANGLE_RETRY, (now - member.waiting_since) / 4)

    def _deadlock(self, now: float, member: Member) -> list[Member]:
        """Return the robots with which a member is stuck, unless its wait will end by itself."""
        chain = _chain(member)
        last = chain[-1]
        if last.blocker is member and all(each.waiting_since <= now for each in chain):
            return chain
        if len(chain) != 2 or last.blocker is not None:
            return []
        if last.is_standing:
            if now - member.waiting_since > HELD_PATIENCE:
                last.is_in_the_way = True
            return chain if now - member.waiting_since > COURTESY_AFTER else []
        return chain if last.is_parked and last.is_at_front and last.stays_at_end else []

    def _settles_for_less(self, member: Member) -> bool:
        """End a member's way where it stands, if another's post is too close to its own."""
        other, post = member.blocker, member.post
        if other is None or post is None or other.post is None or not other.is_parked:
            return False
        gap = separation(member, other)
        if (
            math.dist(post, other.post) > gap + 0.01
            or member.way.marks[-1] - member.front > 3 * gap
        ):
            return False
        if member.next_goal() < member.way.marks[-1]:
            return False
        member.post = member.position
        member.take(member.way_with([]))
        return True


def _wanted(member: Member) -> int:
    """Return the sample that a claim must reach for the robot not to slow before the next grant."""
    way, report, motion = member.way, member.link.report, member.motion
    assert report is not None
    braking = 0.65 * motion.speed / motion.acceleration if motion.acceleration else 0.0
    seconds = (member.link.lead if report.steered else LONGEST_LEAD) - report.due
    if seconds <= 0:
        return 0
    rear = way.sample_before(member.rear)
    if rear == way.last:
        return rear
    first = way.times[rear + 1] - (way.odometers[rear + 1] - member.rear) / motion.speed
    wanted = bisect_left(way.times, first + seconds + braking, lo=rear + 1)
    if wanted > rear + 1 and way.times[min(wanted, way.last)] > first + seconds + braking + 1.0:
        wanted -= 1
    farthest = way.marks[
        min(bisect_left(way.marks, member.rear) + MOST_STEPS // 2, len(way.marks) - 1)
    ]
    return min(wanted, way.last, max(way.sample_before(farthest), rear + 1))


def _chain(member: Member) -> list[Member]:
    """Return a member, the robot that it waits for, the one that that waits for, and so on."""
    chain = [member]
    while (blocker := chain[-1].blocker) is not None and blocker not in chain:
        chain.append(blocker)
    return chain
