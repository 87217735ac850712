"""The one authority that says where each robot may drive. docs/traffic.md argues its safety."""

from __future__ import annotations

import math

from sweep_coverage.fleet.traffic.clearing import Clearing
from sweep_coverage.fleet.traffic.itinerary import Itinerary, motion_of
from sweep_coverage.fleet.traffic.link import LONGEST_LEAD
from sweep_coverage.fleet.traffic.member import Member
from sweep_coverage.fleet.traffic.protocol import Grant, Step, TrafficReport
from sweep_coverage.fleet.traffic.spacing import set_paces
from sweep_coverage.fleet.traffic.wayfinding import Router
from sweep_coverage.model.geometry import Polygon, Position
from sweep_coverage.model.plan import Mission
from sweep_coverage.model.scenario import Robot
from sweep_coverage.site.site import Site

SILENT_AFTER = 3.0
"""Seconds without a report after which a robot is silent, if nobody has said so before."""
BRIEF_HOLD = 2.0
"""Seconds for which a held robot is still expected to drive on."""
PACE_PERIOD = 0.5


class TrafficControl:
    """Turns missions and reports into grants. ``session`` must differ each time it starts."""

    def __init__(self, site: Site, session: int) -> None:
        self._router = Router(site)
        self._clearing = Clearing(self._router)
        self._members: dict[str, Member] = {}
        self._session, self._tickets = session, 0
        self._paces_due = -math.inf
        self._has_new_walls = False

    @staticmethod
    def reach(robot: Robot) -> float:
        """Return the most metres that a robot can drive on the grants that it already has."""
        braking = robot.speed / robot.acceleration if robot.acceleration else 0.0
        return robot.speed * (LONGEST_LEAD + braking) + robot.radius

    def join(self, robot: Robot, position: Position | None = None, doubt: float = 0.0) -> None:
        """Expect a robot, within ``doubt`` metres of a position. One already known keeps its place.

        No robot with a radius moves until each has been heard from or has fallen silent.
        """
        member = self._members.get(robot.name)
        if member is None:
            position = position or (robot.start.position if robot.start else None)
            self._members[robot.name] = Member(robot, position, doubt)
        elif robot != member.robot:
            member.robot = robot
            member.resample()

    def remove(self, name: str) -> None:
        """Forget a robot that is no longer on the site."""
        member = self._members.pop(name, None)
        if member is not None:
            self._clearing.call_off(member)
            self._unfix(member)

    def assign(self, now: float, name: str, mission: Mission | None, revision: int) -> None:
        """Give a robot a mission, or none, under the revision that its pilot has it by."""
        member = self._members[name]
        claim = [Step(step.x, step.y) for step in member.way.between(member.rear, member.front)]
        member.motion = motion_of(member.robot, mission)
        itinerary = Itinerary(mission, member.motion) if mission and mission.waypoints else None
        member.begin(now, itinerary, revision)
        member.take(member.way_along(claim))
        self._clearing.call_off(member)

    def silence(self, name: str) -> None:
        """Keep a robot's space reserved, and route others round it, until it reports again."""
        member = self._members.get(name)
        if member is not None:
            member.is_silent = True

    def set_site(self, site: Site) -> None:
        self._router.set_site(site)
        self._has_new_walls = True

    def obstacles(self) -> list[Polygon]:
        """Return keep-out zones for the space that silent robots may be in."""
        silent = [member for member in self._members.values() if member.is_silent]
        solid = [member for member in self._members.values() if member.is_solid]
        return [self._router.zone_of(member, solid) for member in silent if member.is_solid]

    def take_skipped(self) -> list[tuple[str, str | None]]:
        """Return each robot and point that was found blocked since the last call."""
        skipped, self._router.skipped = self._router.skipped, []
        return skipped

    def receive(self, now: float, report: TrafficReport) -> None:
        """Take a report. One from a robot that has not joined is ignored."""
        member = self._members.get(report.robot)
        if member is None or member.link.is_stale(report):
            return
        link = member.link
        link.report, link.heard_at, link.is_answer_due = report, now, True
        link.first_heard_at = min(link.first_heard_at, now)
        member.is_silent = False
        if not report.held and report.revision == member.revision:
            member.held_since = None
        elif member.held_since is None:
            member.held_since = now
        quoted = (report.track, report.ticket)
        if quoted == link.offer:
            (link.track, link.ticket), link.offer = link.offer, None
            self._begin_track(now, member, report)
        elif link.is_agreed and quoted == (link.track, link.ticket):
            link.time_round_trip(now, report.heard)
            member.rear = min(max(member.rear, report.progress), member.front)
            member.note_stops(now, report)
        else:
            # The robot may be anywhere in its claim until it quotes a new ticket.
            if link.offer is None or link.offer[0] != report.track or link.is_offer_lost(now):
                self._tickets += 1
                link.make_offer(now, report.track, f"{self._session:x}.{self._tickets}")
            if link.ticket is None and now - link.first_heard_at > LONGEST_LEAD:
                member.place(report)

    def _begin_track(self, now: float, member: Member, report: TrafficReport) -> None:
        self._clearing.call_off(member)
        self._unfix(member)
        member.note_stops(now, report)
        member.place(report)
        if report.obstacle is not None:
            self._router.fix_obstacle(now, report.position, report.obstacle)
            self._has_new_walls = True

    def step(self, now: float) -> list[Grant]:
        """Return the grants that are due."""
        members = list(self._members.values())
        solid = [member for member in members if member.is_solid]
        is_everyone_known = True
        for member in members:
            self._note_standing(now, member, solid)
            if member.robot.radius > 0 and member.link.ticket is None and not member.is_silent:
                is_everyone_known &= now - member.link.first_heard_at > LONGEST_LEAD + 1
        driven = [member for member in members if not member.is_standing]
        self._lay_ways(now, driven)

        self._clearing.refresh(now, solid)
        if is_everyone_known:
            self._clearing.arrange_passing(now)
        for member in sorted(driven, key=lambda member: member.waiting_since):
            is_due = member.link.is_answer_due or member.blocker is not None
            if is_due and member.may_be_cleared and (is_everyone_known or not member.is_solid):
                self._clearing.grow_claim(now, member)
        self._clearing.resolve_waits(now)

        if now >= self._paces_due:
            self._paces_due = now + PACE_PERIOD - 1e-6
            set_paces(now, members)
        for member in solid:
            if member.blocker is not None:
                member.blocker.pace = 1.0
        return [grant for member in members if (grant := self._grant(now, member)) is not None]

    def _note_standing(self, now: float, member: Member, solid: list[Member]) -> None:
        link = member.link
        if link.heard_at is None:
            link.heard_at = now
        member.is_silent |= now - link.heard_at > SILENT_AFTER
        is_standing = (
            member.is_silent
            or not link.is_agreed
            or (link.report is not None and link.report.alone)
            or (member.held_since is not None and now - member.held_since > BRIEF_HOLD)
        )
        if is_standing != member.is_standing:
            member.is_standing, member.is_in_the_way = is_standing, False
            member.blocker, member.waiting_since = None, math.inf
            member.resample()
            self._has_new_walls |= bool(self._router.fixtures) and not is_standing
        is_wall = member.is_solid and (member.is_silent or member.is_in_the_way)
        if is_wall and member not in self._router.fixtures:
            self._router.fix_robot(now, member, solid)
            self._has_new_walls = True
        elif not is_wall and self._router.fixtures:
            self._unfix(member)

    def _unfix(self, member: Member) -> None:
        """Stop taking a robot for a wall, and let those whom it cut off try again at once."""
        if self._router.unfix(member):
            for other in self._members.values():
                other.route_due = -math.inf

    def _lay_ways(self, now: float, driven: list[Member]) -> None:
        self._router.expire(now)
        for member in driven:
            if self._has_new_walls and self._router.is_obstructed(member):
                self._clearing.call_off(member)
                self._router.drop_way(member)
            self._router.lay_way(now, member)
        self._has_new_walls = False

    def _grant(self, now: float, member: Member) -> Grant | None:
        """Return a grant in answer to a report, or because there is something new to say."""
        link, name = member.link, member.name
        is_due, link.is_answer_due = link.is_answer_due, False
        if link.offer is not None:
            return (
                Grant(name, *link.offer, link.next_serial(now), member.revision) if is_due else None
            )
        report = link.report
        if report is None or link.track is None or link.ticket is None or member.is_silent:
            return None
        if not is_due and link.granted == member.front:
            return None
        link.granted = member.front
        steps: tuple[Step, ...] = ()
        if not report.alone:
            steps = member.cleared_steps()
        is_over = member.is_parked and not report.alone
        finished = is_over and member.to_plan is None and not member.is_cut_off
        said = (
            steps[-1:],
            member.revision,
            member.pace,
            finished,
            member.is_cut_off,
            member.blocker,
        )
        is_news = said != link.last_said or report.heard < link.news_serial
        if not (is_news or member.pace < 1 or member.blocker is not None):
            return None
        serial = link.next_serial(now)
        if said != link.last_said:
            link.last_said, link.news_serial = said, serial
        return Grant(
            name,
            link.track,
            link.ticket,
            serial,
            member.revision,
            start=member.rear,
            steps=steps,
            pace=member.pace,
            waiting_for=member.blocker.name if member.blocker else None,
            blocked=is_over and member.is_cut_off,
            release=not report.alone and member.may_go_alone,
            finished=finished,
        )
