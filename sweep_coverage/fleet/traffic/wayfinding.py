"""Ways from wherever a robot is to its goals, round whatever will not move."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from sweep_coverage.fleet.traffic.itinerary import AT_START
from sweep_coverage.fleet.traffic.loop_delays import LoopDelays
from sweep_coverage.fleet.traffic.mission_progress import RETRY_AFTER
from sweep_coverage.fleet.traffic.obstacle_memory import RememberedObstacle
from sweep_coverage.fleet.traffic.obstacle_zones import LASTING, ObstacleZones, zones_heeded
from sweep_coverage.fleet.traffic.protocol import Step
from sweep_coverage.fleet.traffic.route_keeping import driven_so_far, joining_place, open_stretches
from sweep_coverage.fleet.traffic.vehicle import Vehicle, separation
from sweep_coverage.fleet.traffic.way import SAME_ODOMETER
from sweep_coverage.model.geometry import Polygon, Position
from sweep_coverage.site.areas import is_blocked
from sweep_coverage.site.site import Site

SHORT_DETOUR = 4.0
"""Metres that it is worth going round an obstacle that may well be gone by then."""
LONG_DETOUR = 35.0
"""Seconds of driving beyond which it is quicker to wait for what may be people."""
SKIP_AFTER = 3.0
"""Seconds for which a robot must have been silent before goals are skipped on its account."""
FARTHEST_FROM_FREE = 1.0
"""A robot further than this many metres outside free space is not driven back into it."""
MOST_KNOWN_LEGS = 20_000
DETOUR_MARGIN_SHARE = 0.5
"""How much of the preferred margin's extra room is kept on a way round obstacles."""
BESIDE_OBSTACLE = 0.4
"""The share of the clearance that a goal needs from an obstacle's outline, which is drawn wide."""
MOST_SITES = 16


@dataclass(frozen=True)
class Blockage:
    """The space of a robot that stands, as a keep-out zone."""

    zone: Polygon
    since: float


class Router:
    """Lays each vehicle's way. It follows the mission's own legs wherever they are open."""

    def __init__(self, site: Site) -> None:
        self._skipped: list[tuple[str, str | None]] = []
        self.blockages: dict[Vehicle, Blockage] = {}
        self._obstacles: Sequence[RememberedObstacle] = ()
        self._heeded: dict[Vehicle, ObstacleZones] = {}
        self._on_detours: set[Vehicle] = set()
        self.delays = LoopDelays()
        self.set_site(site)

    def set_site(self, site: Site) -> None:
        self._bare_site = site
        self._forget_sites()

    def _forget_sites(self) -> None:
        self._site_with = lru_cache(MOST_SITES)(self._make_site)
        # A loop's legs come up on every lap of every robot.
        self._is_leg_clear = lru_cache(MOST_KNOWN_LEGS)(self._test_leg)

    def _make_site(self, obstacles: tuple[Polygon, ...]) -> Site:
        zones = [*(blockage.zone for blockage in self.blockages.values()), *obstacles]
        return self._bare_site.with_keepout(zones) if zones else self._bare_site

    def _test_leg(self, obstacles: tuple[Polygon, ...], start: Position, end: Position) -> bool:
        return bool(self._site_with(obstacles).is_clear(start, end)[0])

    def set_obstacles(self, obstacles: Sequence[RememberedObstacle]) -> None:
        self._obstacles = obstacles

    def review_obstacles(self, now: float, vehicle: Vehicle) -> bool:
        """Choose the obstacles that a vehicle heeds. Return whether its way was dropped for it."""
        before = self._zones_for(vehicle)
        zones = zones_heeded(self._obstacles, vehicle.position, vehicle.motion.speed, before)
        if zones == before:
            return False
        self._heeded[vehicle] = zones
        if len(zones.on_points + zones.impassable) < len(before.on_points + before.impassable):
            vehicle.progress.retry_at(-math.inf)
        has_opened = len(zones.every) < len(before.every) and vehicle in self._on_detours
        if vehicle.mobility.is_standing or not (has_opened or self.is_obstructed(vehicle)):
            return False
        self.drop_way(vehicle)
        if zones.every != zones.lasting:
            self.delays.note_hindrance(now)
        if has_opened and len(zones.on_points) < len(before.on_points):
            vehicle.progress.go_back(now, vehicle.way.steps)
        return True

    def _zones_for(self, vehicle: Vehicle) -> ObstacleZones:
        return self._heeded.get(vehicle) or ObstacleZones()

    def forget(self, vehicle: Vehicle) -> None:
        self._heeded.pop(vehicle, None)
        self._on_detours.discard(vehicle)

    @property
    def has_walls(self) -> bool:
        """Whether anything stands in the way that the map does not show."""
        return bool(self.blockages or self._obstacles)

    @property
    def site(self) -> Site:
        """The site with every blockage and obstacle as a zone."""
        return self._site_with(tuple(at.zone for at in self._obstacles))

    def take_skipped(self) -> list[tuple[str, str | None]]:
        """Return each robot and point that was found blocked since the last call."""
        skipped, self._skipped = self._skipped, []
        return skipped

    def add_robot_blockage(self, now: float, vehicle: Vehicle, others: list[Vehicle]) -> None:
        """Make a wall of a robot's claim."""
        self.blockages[vehicle] = Blockage(self.zone_of(vehicle, others), now)
        self._forget_sites()

    def zone_of(self, vehicle: Vehicle, others: list[Vehicle]) -> Polygon:
        """Return the keep-out zone that keeps others' routes out of a robot's claim."""
        placed = (other for other in others if other is not vehicle and not other.claim.doubt)
        unseen = Vehicle(
            vehicle.robot, None, 0.0
        )  # Stands for robots that are yet to be heard from.
        gap = max(separation(vehicle, other) for other in (*placed, unseen))
        corners = [
            step[:2] for step in vehicle.way.between(vehicle.claim.rear, vehicle.claim.front)
        ]
        claim = shapely.LineString(corners) if len(corners) > 1 else shapely.Point(corners[0])
        return _zone(claim, gap + 0.01 - self._bare_site.clearance)

    def remove_blockage(self, vehicle: Vehicle) -> bool:
        """Remove a robot's blockage, and return whether there was one."""
        if self.blockages.pop(vehicle, None) is None:
            return False
        self._forget_sites()
        return True

    def is_obstructed(self, vehicle: Vehicle) -> bool:
        """Return whether a vehicle's way beyond its claim runs into a blockage."""
        corners = [vehicle.position, *(step[:2] for step in vehicle.way.after(vehicle.claim.front))]
        site = self._site_with(self._zones_for(vehicle).every)
        return len(corners) > 1 and not site.is_clear(corners[:-1], corners[1:]).all()

    def drop_way(self, vehicle: Vehicle, detour: list[Position] | None = None) -> None:
        """Forget the way beyond the claim, so that it is laid afresh, after a detour if given."""
        self._on_detours.discard(vehicle)
        vehicle.progress.take_back(vehicle.way.after(vehicle.claim.front))
        vehicle.take(vehicle.way_with([Step(*corner) for corner in detour or ()]))

    def lay_way(self, now: float, vehicle: Vehicle) -> None:
        """Lengthen a vehicle's way, if it is running short."""
        way = vehicle.way
        if way.odometers[-1] - vehicle.claim.rear > 0.6 * vehicle.horizon:
            return
        if vehicle.progress.is_cut_off and now < vehicle.progress.route_due:
            return
        if vehicle.progress.next_to_lay is None and way.is_whole and not self._has_strayed(vehicle):
            return
        steps = [way.step_at(vehicle.claim.front), *way.after(vehicle.claim.front)]
        known = list(steps)
        vehicle.progress.await_departure(now)
        if not vehicle.progress.is_cut_off:
            self._add_stops(now, vehicle, steps)
        if vehicle.progress.next_to_lay is None and vehicle.progress.post is not None:
            self._add_path(now, vehicle, steps, Step(*vehicle.progress.post))
        if steps != known or not way.is_whole:
            vehicle.take(vehicle.way_with(steps[1:]))

    def _has_strayed(self, vehicle: Vehicle) -> bool:
        end = vehicle.way.steps[-1][:2]
        return (
            vehicle.progress.post is not None
            and math.dist(end, vehicle.progress.post) > SAME_ODOMETER
        )

    def _add_stops(self, now: float, vehicle: Vehicle, steps: list[Step]) -> None:
        progress = vehicle.progress
        itinerary = progress.itinerary
        room = vehicle.horizon - (vehicle.way.marks[-1] - vehicle.claim.rear)
        skips, zones = 0, self._zones_for(vehicle)
        while itinerary is not None and progress.next_to_lay is not None and room > 0:
            stop, known = progress.next_to_lay, len(steps)
            step = itinerary.step(stop)
            keeps_legs = itinerary.keeps_legs and (itinerary.last is None or stop <= itinerary.last)
            is_first_leg_next = keeps_legs and itinerary.first_leg == 1
            if stop == 0 and not (progress.is_on_route or is_first_leg_next):
                progress.note_route(is_on=math.dist(steps[-1][:2], step[:2]) <= AT_START)
                if progress.is_on_route and not itinerary.is_goal(stop):
                    progress.lay_from(1)
                    continue
            if progress.is_on_route and self._is_leg_clear(zones.every, steps[-1][:2], step[:2]):
                steps.append(step)
                self.delays.note_clear(itinerary, stop)
            else:
                is_lasting = progress.is_on_route and not self._is_leg_clear(
                    zones.lasting, steps[-1][:2], step[:2]
                )
                # The corners since the last goal were chosen for a leg that is now shut.
                while not keeps_legs and len(steps) > 1 and _is_corner(vehicle, steps[-1]):
                    steps.pop()
                left_at, known = steps[-1].stop if is_lasting else None, len(steps)
                first, stop = stop, itinerary.next_goal(stop)
                if keeps_legs:
                    self._add_stretches(vehicle, steps, first, stop)
                is_there = len(steps) > known and steps[-1].stop == stop
                progress.note_route(
                    is_on=is_there or self._add_path(now, vehicle, steps, itinerary.step(stop))
                )
                if progress.is_on_route and left_at is not None:
                    self.delays.note_detour(itinerary, vehicle.motion, left_at, steps[known - 1 :])
                if not progress.is_on_route:
                    stretches, steps[known:] = steps[known:], []
                    if any(vehicle.dwell_at(s) is not None for s in steps):
                        return  # The obstacle may be gone by the time that this goal is next.
                    if not keeps_legs:
                        while steps[-1].stop is not None:
                            steps.pop()
                        progress.lay_from(stop)
                    if not self._skip(now, vehicle, stop):
                        return
                    steps += stretches
                    skips += 1
                    if skips > len(itinerary.route):
                        progress.retry_at(now + RETRY_AFTER)
                        return
                    progress.carry_on()
            legs = zip(steps[known - 1 :], steps[known:], strict=False)
            room -= max(sum(math.dist(a[:2], b[:2]) for a, b in legs), vehicle.spacing)
            progress.move_on(now, stop)
            if progress.is_cut_off:
                return

    def _add_stretches(self, vehicle: Vehicle, steps: list[Step], first: int, goal: int) -> None:
        """Add all that can be driven of the mission's own legs, from one stop's to a goal's."""
        progress, zones = vehicle.progress, self._zones_for(vehicle).every
        itinerary, site = progress.itinerary, self._site_with(zones)
        assert itinerary is not None
        first = max(first, itinerary.first_leg)
        leg, driven = itinerary.leg(first), 0.0
        if progress.has_joined and steps[-1].stop != first - 1:
            # Steps with no stop among them lead from the claim to where the robot makes way.
            left_from = steps[-1] if any(step.stop is not None for step in steps) else steps[0]
            driven = driven_so_far(leg, left_from[:2])
        joined_at = joining_place(leg, steps[-1][:2], driven, is_exact=not vehicle.robot.radius)
        if joined_at > driven and not site.is_clear(steps[-1][:2], leg.place_at(joined_at))[0]:
            joined_at = min(max(leg.locate(steps[-1][:2])[0], driven), joined_at)
        for near, far in open_stretches(site, itinerary, first, goal, joined_at):
            here = steps[-1][:2]
            if near.stop is not None or math.dist(here, near[:2]) > SAME_ODOMETER:
                is_clear = site.is_clear(here, near[:2])[0]
                corners = [] if is_clear else self._path(vehicle, here, near[:2])
                if corners is None:
                    continue
                if corners and zones:
                    self._on_detours.add(vehicle)
                steps += [*(Step(*corner) for corner in corners[1:-1]), near]
            steps += [far] if far is not near else []

    def _skip(self, now: float, vehicle: Vehicle, stop: int) -> bool:
        """Report a goal that cannot be reached, and return whether to go on without it."""
        itinerary = vehicle.progress.itinerary
        assert itinerary is not None
        if any(now < blockage.since + SKIP_AFTER for blockage in self.blockages.values()):
            return False
        if not self.site.is_free(vehicle.position)[0] and self.way_out(vehicle.position) is None:
            return False  # It is the robot that is blocked, and not the goal.
        self._skipped.append((vehicle.name, itinerary.waypoint(stop).point))
        return vehicle.progress.miss(now, stop)

    def _add_path(self, now: float, vehicle: Vehicle, steps: list[Step], goal: Step) -> bool:
        start = steps[-1][:2]
        if goal.stop is None and math.dist(start, goal[:2]) <= SAME_ODOMETER:
            return True
        corners = self._path(vehicle, start, goal[:2])
        if corners is None:
            vehicle.progress.cut_off(until=now + 1.0)
            return False
        if self._zones_for(vehicle).every:
            self._on_detours.add(vehicle)
        steps += [*(Step(*corner) for corner in corners[1:-1]), goal]
        return True

    def _path(self, vehicle: Vehicle, start: Position, end: Position) -> list[Position] | None:
        """Return a path round the obstacles that are worth it. Others are driven up to.

        A way round may cost as long again as robots have waited, more for a trusted obstacle,
        and any time for one that has outlasted people. With none, the robot goes to see whether
        it is still there, unless that is known.
        """
        every, trusted, on_points, impassable, _, firm = self._zones_for(vehicle)
        waits = (at.age for at in self._obstacles if at.has_stopped_a_robot and at.age < LASTING)
        worth = SHORT_DETOUR + vehicle.motion.speed * max(waits, default=0.0)
        round_all = self._path_on(self._site_with(every), start, end)
        if round_all and _length(round_all) <= math.dist(start, end) + worth:
            return round_all
        hopeful = (
            round_all if trusted == every else self._path_on(self._site_with(trusted), start, end)
        )
        if hopeful is None and impassable != trusted:
            is_covered = on_points and not self._site_with(on_points).is_free(end)[0]
            return self._path_on(
                self._site_with(on_points if is_covered else impassable), start, end
            )
        if hopeful and firm != trusted:
            waiting = self._path_on(self._site_with(firm), start, end)
            if waiting and _length(hopeful) > _length(waiting) + vehicle.motion.speed * LONG_DETOUR:
                return waiting
        if round_all and hopeful and _length(round_all) <= _length(hopeful) + worth:
            return round_all
        return hopeful

    def _path_on(self, site: Site, start: Position, end: Position) -> list[Position] | None:
        """Return a path whose ends may be a little too close to a wall or an obstacle."""
        is_start_free, is_end_free = site.is_free([start, end])
        last = end
        if not is_end_free:
            is_beside_obstacle = (
                self._site_with(()).is_free(end)[0]
                and site.wall_distance(end)[0] > BESIDE_OBSTACLE * site.clearance
            )
            ((x, y),) = (site if is_beside_obstacle else self._bare_site).exits(end).tolist()
            if (last := (x, y)) == end or not site.is_free(last)[0]:
                return None
        first = start if is_start_free else _way_out(site, self._bare_site, start)
        share = 1.0 if site is self._bare_site else DETOUR_MARGIN_SHARE
        corners = None if first is None else site.roomy_path(first, last, share)
        if corners is None:
            return None
        return [start] * (not is_start_free) + corners + [end] * (not is_end_free)

    def way_out(self, position: Position) -> Position | None:
        """Return the nearest free place, if a robot can get there without nearing a wall."""
        return _way_out(self.site, self._bare_site, position)

    def is_on_floor(self, position: Position) -> bool:
        """Return whether a robot could drive off from a place, were nothing but walls about."""
        bare = self._bare_site
        return bool(bare.is_free(position)[0]) or _way_out(bare, bare, position) is not None


def _is_corner(vehicle: Vehicle, step: Step) -> bool:
    return step.stop is not None and vehicle.dwell_at(step) is None


def _length(corners: list[Position]) -> float:
    return sum(map(math.dist, corners, corners[1:]))


def _way_out(site: Site, bare: Site, position: Position) -> Position | None:
    free = site.nearest_free(position)
    if free is None or bare.is_clear(position, free)[0]:
        return free
    if math.dist(position, free) > FARTHEST_FROM_FREE or not bare.sees(position, free)[0]:
        return None
    if bare.map is not None and is_blocked(bare.map, np.array([position]), walled_in=True)[0]:
        return None
    room = bare.wall_distance(np.linspace(position, free, 5))
    return free if room.min() >= min(room[0], bare.clearance) - 0.02 else None


def _zone(shape: shapely.Geometry, reach: float) -> Polygon:
    """Return a polygon of few corners that holds everything within reach of a shape."""
    grown = shape.buffer(max(reach, 0.01) / math.cos(math.pi / 12), quad_segs=3)
    return tuple((x, y) for x, y in grown.exterior.coords[:-1])
