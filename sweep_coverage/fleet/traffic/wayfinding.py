"""Ways from wherever a robot is to its goals, round whatever will not move."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely

from sweep_coverage.fleet.traffic.itinerary import AT_START
from sweep_coverage.fleet.traffic.member import Member, separation
from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.fleet.traffic.way import SAME_ODOMETER
from sweep_coverage.model.geometry import Polygon, Position
from sweep_coverage.site.site import Site

OBSTACLE_RADIUS = 0.3
"""The size assumed for something that a robot met and that is not on the map."""
OBSTACLE_LIFETIME = 30.0
RETRY_AFTER = 30.0
"""Seconds before a blocked goal is tried again, where the loop does not decide that."""
MOST_TRIES = 3
SKIP_AFTER = 3.0
"""Seconds for which a robot must have been silent before goals are skipped on its account."""
FARTHEST_FROM_FREE = 1.0
"""A robot further than this many metres outside free space is not driven back into it."""


@dataclass(frozen=True)
class Fixture:
    """An area to route round, as a keep-out zone."""

    zone: Polygon
    since: float
    until: float = math.inf


class Router:
    """Lays each member's way. It follows the mission's own legs wherever they are open."""

    def __init__(self, site: Site) -> None:
        self.skipped: list[tuple[str, str | None]] = []
        self.fixtures: dict[Member | Position, Fixture] = {}
        self.set_site(site)

    def set_site(self, site: Site) -> None:
        self._bare_site = site
        self._site: Site | None = None

    @property
    def site(self) -> Site:
        """The site with every fixture as a zone."""
        if self._site is None:
            zones = [fixture.zone for fixture in self.fixtures.values()]
            self._site = self._bare_site.with_keepout(zones) if zones else self._bare_site
        return self._site

    def fix_robot(self, now: float, member: Member, others: list[Member]) -> None:
        """Make a wall of a robot's claim."""
        self._add(member, Fixture(self.zone_of(member, others), now))

    def zone_of(self, member: Member, others: list[Member]) -> Polygon:
        """Return the keep-out zone that keeps others' routes out of a robot's claim."""
        placed = (other for other in others if other is not member and not other.doubt)
        unseen = Member(member.robot, None, 0.0)  # Stands for robots that are yet to be heard from.
        gap = max(separation(member, other) for other in (*placed, unseen))
        corners = [step[:2] for step in member.way.between(member.rear, member.front)]
        claim = shapely.LineString(corners) if len(corners) > 1 else shapely.Point(corners[0])
        return _zone(claim, gap + 0.01 - self._bare_site.clearance)

    def fix_obstacle(self, now: float, robot: Position, contact: Position) -> None:
        """Make a wall, for a while, of something that a robot met."""
        share = 1 + 0.8 * OBSTACLE_RADIUS / max(math.dist(robot, contact), 1e-3)
        centre = [at + (to - at) * share for at, to in zip(robot, contact, strict=True)]
        zone = _zone(shapely.Point(centre), OBSTACLE_RADIUS)
        self._add(contact, Fixture(zone, now - SKIP_AFTER, now + OBSTACLE_LIFETIME))

    def _add(self, key: Member | Position, fixture: Fixture) -> None:
        self.fixtures[key], self._site = fixture, None

    def unfix(self, key: Member | Position) -> bool:
        """Remove a fixture, and return whether there was one."""
        if self.fixtures.pop(key, None) is None:
            return False
        self._site = None
        return True

    def expire(self, now: float) -> None:
        for key in [key for key, fixture in self.fixtures.items() if fixture.until < now]:
            self.unfix(key)

    def is_obstructed(self, member: Member) -> bool:
        """Return whether a member's way beyond its claim runs into a fixture."""
        corners = [member.position, *(step[:2] for step in member.way.after(member.front))]
        return len(corners) > 1 and not self.site.is_clear(corners[:-1], corners[1:]).all()

    def drop_way(self, member: Member, detour: list[Position] | None = None) -> None:
        """Forget the way beyond the claim, so that it is laid afresh, after a detour if given."""
        dropped = [step.stop for step in member.way.after(member.front) if step.stop is not None]
        itinerary = member.itinerary
        if dropped and itinerary is not None:
            if itinerary.last is not None and dropped[-1] > itinerary.last:
                member.retries = sorted({*member.retries, *dropped})
            member.to_plan = dropped[0]
        member.is_on_route = member.is_cut_off = False
        member.take(member.way_with([Step(*corner) for corner in detour or ()]))

    def lay_way(self, now: float, member: Member) -> None:
        """Lengthen a member's way, if it is running short."""
        way = member.way
        if way.odometers[-1] - member.rear > 0.6 * member.horizon:
            return
        if member.is_cut_off and now < member.route_due:
            return
        if member.to_plan is None and way.is_whole and not self._has_strayed(member):
            return
        steps = [way.step_at(member.front), *way.after(member.front)]
        known = list(steps)
        member.is_cut_off, member.route_due = now < member.depart_at, member.depart_at
        if not member.is_cut_off:
            self._add_stops(now, member, steps)
        if member.to_plan is None and member.post is not None:
            self._add_path(now, member, steps, Step(*member.post))
        if steps != known or not way.is_whole:
            member.take(member.way_with(steps[1:]))

    def _has_strayed(self, member: Member) -> bool:
        end = member.way.steps[-1][:2]
        return member.post is not None and math.dist(end, member.post) > SAME_ODOMETER

    def _add_stops(self, now: float, member: Member, steps: list[Step]) -> None:
        itinerary = member.itinerary
        room = member.horizon - (member.way.marks[-1] - member.rear)
        skips = 0
        while itinerary is not None and member.to_plan is not None and room > 0:
            stop, known = member.to_plan, len(steps)
            step = itinerary.step(stop)
            if stop == 0 and not member.is_on_route:
                member.is_on_route = math.dist(steps[-1][:2], step[:2]) <= AT_START
                if member.is_on_route and not itinerary.is_goal(stop):
                    member.to_plan = 1
                    continue
            if member.is_on_route and self.site.is_clear(steps[-1][:2], step[:2])[0]:
                steps.append(step)
            else:
                stop = itinerary.next_goal(stop)
                member.is_on_route = self._add_path(now, member, steps, itinerary.step(stop))
                if not member.is_on_route:
                    if any(member.dwell_at(s) is not None for s in steps):
                        return  # The obstacle may be gone by the time that this goal is next.
                    while steps[-1].stop is not None:
                        steps.pop()
                    member.to_plan = stop
                    if not self._skip(now, member, stop):
                        return
                    skips += 1
                    if skips > len(itinerary.route):
                        member.route_due = now + RETRY_AFTER
                        return
                    member.is_cut_off = False
            legs = zip(steps[known - 1 :], steps[known:], strict=False)
            room -= max(sum(math.dist(a[:2], b[:2]) for a, b in legs), member.spacing)
            self._move_on(now, member, stop)
            if member.is_cut_off:
                return

    def _skip(self, now: float, member: Member, stop: int) -> bool:
        """Report a goal that cannot be reached, and return whether to go on without it."""
        itinerary = member.itinerary
        assert itinerary is not None
        if any(now < fixture.since + SKIP_AFTER for fixture in self.fixtures.values()):
            return False
        if not self.site.is_free(member.position)[0] and self.way_out(member.position) is None:
            return False  # It is the robot that is blocked, and not the goal.
        point = itinerary.waypoint(stop).point
        self.skipped.append((member.name, point))
        if itinerary.last is None:
            return True
        if itinerary.revisit is not None or (point is None and not member.missed):
            member.route_due = now + RETRY_AFTER
            return False
        if point is not None:
            member.missed.append(stop)
        return True

    def _move_on(self, now: float, member: Member, stop: int) -> None:
        """Choose the stop after one. An open route ends with more tries at what it missed."""
        itinerary = member.itinerary
        assert itinerary is not None
        last, count = itinerary.last, len(itinerary.route)
        if last is None or stop < last:
            member.to_plan = stop + 1
            return
        member.retries = [retry for retry in member.retries if retry > stop]
        end = itinerary.waypoint(last)
        if not member.retries and member.missed and member.tries < MOST_TRIES:
            member.tries += 1
            indices = {(missed - last - 1) % count for missed in member.missed}
            indices |= {count - 1} if end.point is None else set()
            member.retries = [last + 1 + member.tries * count + i for i in sorted(indices)]
            member.missed = []
            member.is_cut_off, member.route_due = True, now + RETRY_AFTER
        member.to_plan = member.retries[0] if member.retries else None
        member.is_on_route = False
        if member.to_plan is None:
            member.post = itinerary.post

    def _add_path(self, now: float, member: Member, steps: list[Step], goal: Step) -> bool:
        start = steps[-1][:2]
        if goal.stop is None and math.dist(start, goal[:2]) <= SAME_ODOMETER:
            return True
        corners = self.path(start, goal[:2])
        if corners is None:
            member.is_cut_off, member.route_due = True, now + 1.0
            return False
        steps += [*(Step(*corner) for corner in corners[1:-1]), goal]
        return True

    def path(self, start: Position, end: Position) -> list[Position] | None:
        """Return a path that may begin a little too close to a wall."""
        site = self.site
        is_start_free, is_end_free = site.is_free([start, end])
        if not is_end_free:
            return None
        if is_start_free:
            return site.path(start, end)
        way_out = self.way_out(start)
        corners = None if way_out is None else site.path(way_out, end)
        return None if corners is None else [start, *corners]

    def way_out(self, position: Position) -> Position | None:
        """Return the nearest free place, if a robot can get there without nearing a wall."""
        free, bare = self.site.nearest_free(position), self._bare_site
        if free is None or bare.is_clear(position, free)[0]:
            return free
        if math.dist(position, free) > FARTHEST_FROM_FREE or not bare.sees(position, free)[0]:
            return None
        room = bare.wall_distance(np.linspace(position, free, 5))
        return free if room.min() >= min(room[0], bare.clearance) - 0.02 else None


def _zone(shape: shapely.Geometry, reach: float) -> Polygon:
    """Return a polygon of few corners that holds everything within reach of a shape."""
    grown = shape.buffer(max(reach, 0.01) / math.cos(math.pi / 12), quad_segs=3)
    return tuple((x, y) for x, y in grown.exterior.coords[:-1])
