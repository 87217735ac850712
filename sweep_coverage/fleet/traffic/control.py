"""The one authority that says where each robot may drive. docs/traffic.md argues its safety."""

from __future__ import annotations

import math

from sweep_coverage.fleet.traffic.dock_lane import clear_lanes, has_lane
from sweep_coverage.fleet.traffic.handover import Handovers
from sweep_coverage.fleet.traffic.link import LONGEST_LEAD
from sweep_coverage.fleet.traffic.obstacle_memory import ObstacleMemory, RememberedObstacle
from sweep_coverage.fleet.traffic.protocol import Grant, Step, Surroundings, TrafficReport
from sweep_coverage.fleet.traffic.scan_kernel import Sighting
from sweep_coverage.fleet.traffic.scan_matching import bears_out, sighting_of
from sweep_coverage.fleet.traffic.spacing import Paces
from sweep_coverage.fleet.traffic.traffic_rules import TrafficRules
from sweep_coverage.fleet.traffic.vehicle import Vehicle
from sweep_coverage.fleet.traffic.wayfinding import Router
from sweep_coverage.model.geometry import Polygon, Position
from sweep_coverage.model.plan import Mission
from sweep_coverage.model.scenario import ObstacleHandling, Robot
from sweep_coverage.site.site import Site

MEMORY_PERIOD = 1.0
SCANS_APART = 5.0
"""Seconds after its last scan that fitted the map for which a robot counts as having a laser."""
NEAR_SCAN = 6.0
"""Metres beyond which no robot can be in another's scan."""


class TrafficControl:
    """Turns missions and reports into grants. ``session`` must differ each time it starts."""

    def __init__(self, site: Site, session: int, handling: ObstacleHandling | None = None) -> None:
        self._router = Router(site)
        self._rules = TrafficRules(self._router)
        self._vehicles: dict[str, Vehicle] = {}
        self._session, self._tickets = session, 0
        self.handovers = Handovers(self._vehicles, self._router.delays)
        self._paces = Paces(self._router.delays, self.handovers)
        self.loose_visits: set[str] = set()
        """Shared with each vehicle. Change it in place."""
        self._has_new_walls = False
        self._site = site
        self._memory = ObstacleMemory(handling or ObstacleHandling())
        self._memory_due = 0.0

    @staticmethod
    def reach(robot: Robot) -> float:
        """Return the most metres that a robot can drive on the grants that it already has."""
        braking = robot.speed / robot.acceleration if robot.acceleration else 0.0
        return robot.speed * (LONGEST_LEAD + braking) + robot.radius

    def join(self, robot: Robot, position: Position | None = None, doubt: float = 0.0) -> None:
        """Expect a robot, within ``doubt`` metres of a position. One already known keeps its place.

        No robot with a radius moves until each has been heard from or has fallen silent.
        """
        vehicle = self._vehicles.get(robot.name)
        if vehicle is None:
            position = position or (robot.start.position if robot.start else None)
            vehicle = self._vehicles[robot.name] = Vehicle(robot, position, doubt)
            vehicle.loose_visits = self.loose_visits
        elif robot != vehicle.robot:
            vehicle.set_robot(robot)

    def remove(self, name: str) -> None:
        """Forget a robot that is no longer on the site."""
        vehicle = self._vehicles.pop(name, None)
        if vehicle is not None:
            self._rules.call_off(vehicle)
            self._remove_blockage(vehicle)
            self._router.forget(vehicle)

    def assign(
        self,
        now: float,
        name: str,
        mission: Mission | None,
        revision: int,
        *,
        keeps_legs: bool = False,
    ) -> None:
        """Give a robot a mission, or none, under the revision that its pilot has it by."""
        vehicle = self._vehicles[name]
        vehicle.assign(now, mission, revision, keeps_legs=keeps_legs)
        self._rules.call_off(vehicle)

    def silence(self, name: str) -> None:
        """Keep a robot's space reserved, and route others round it, until it reports again."""
        vehicle = self._vehicles.get(name)
        if vehicle is not None:
            vehicle.mobility.fall_silent()

    def take_out_of_service(self, now: float, name: str) -> None:
        """Route others round a robot that will stand, and free the space that it will not reach."""
        vehicle = self._vehicles[name]
        if not vehicle.mobility.is_out_of_service:
            vehicle.mobility.set_out_of_service(True)
            self._ask_for_place(now, vehicle)

    def return_to_service(self, name: str) -> None:
        self._vehicles[name].mobility.set_out_of_service(False)

    def is_locating(self, now: float) -> bool:
        """Say whether a robot that is out of service is about to tell where it has stopped."""
        return any(
            vehicle.mobility.is_out_of_service and vehicle.link.is_offer_new(now)
            for vehicle in self._vehicles.values()
        )

    def can_drive_from(self, position: Position) -> bool:
        """Say whether a place is on the floor, or near enough for a robot to be driven back."""
        return self._router.is_on_floor(position)

    def set_site(self, site: Site, handling: ObstacleHandling | None = None) -> None:
        self._site, self._memory.handling = site, handling or self._memory.handling
        self._router.set_site(site)
        self._has_new_walls = True

    def obstacles(self) -> list[Polygon]:
        """Return keep-out zones for the space of robots that are silent or out of service."""
        out = [vehicle for vehicle in self._vehicles.values() if vehicle.mobility.is_out]
        solid = [vehicle for vehicle in self._vehicles.values() if vehicle.is_solid]
        return [self._router.zone_of(vehicle, solid) for vehicle in out if vehicle.is_solid]

    @property
    def remembered(self) -> tuple[RememberedObstacle, ...]:
        """What robots have seen standing where the map shows nothing."""
        return self._memory.obstacles

    def see(self, now: float, name: str, scan: Surroundings) -> None:
        """Take in a robot's scan."""
        if (sighting := self._sighting(now, name, scan)) is not None:
            self._memory.see(now, sighting)
            self._vehicles[name].scanned_at = now

    def contradicts(self, now: float, name: str, scan: Surroundings, doubted: Position) -> bool:
        """Say whether a scan shows that a robot is where it was, and not where its pose jumped."""
        sighting = self._sighting(now, name, scan)
        return sighting is not None and bears_out(sighting, (scan.x, scan.y), doubted)

    def _sighting(self, now: float, name: str, scan: Surroundings) -> Sighting | None:
        others = (
            (report.x, report.y, vehicle.robot.radius + vehicle.doubt_of_report(now))
            for vehicle in self._vehicles.values()
            if vehicle.name != name
            and (report := vehicle.link.report) is not None
            and abs(report.x - scan.x) < NEAR_SCAN > abs(report.y - scan.y)
        )
        return sighting_of(scan, self._site, others)

    def take_skipped(self) -> list[tuple[str, str | None]]:
        """Return each robot and point that was found blocked since the last call."""
        return self._router.take_skipped()

    def receive(self, now: float, report: TrafficReport) -> None:
        """Take a report. One from a robot that has not joined is ignored."""
        vehicle = self._vehicles.get(report.robot)
        if vehicle is None or vehicle.link.is_stale(report):
            return
        link = vehicle.link
        link.hear(now, report)
        vehicle.mobility.hear(
            now, is_held=report.held or report.revision != vehicle.progress.revision
        )
        quoted = (report.track, report.ticket)
        if quoted == link.offer:
            link.accept_offer()
            self._begin_track(now, vehicle, report)
        elif link.is_agreed and quoted == (link.track, link.ticket):
            link.time_round_trip(now, report.heard)
            vehicle.claim.release_behind(report.progress)
            vehicle.note_stops(now, report)
            if vehicle.is_displaced(report):
                self._ask_for_place(now, vehicle)
        else:
            # The robot may be anywhere in its claim until it quotes a new ticket.
            if link.offer is None or link.offer[0] != report.track or link.is_offer_lost(now):
                self._ask_for_place(now, vehicle)
            if link.ticket is None and now - link.first_heard_at > LONGEST_LEAD:
                vehicle.place(report)

    def _ask_for_place(self, now: float, vehicle: Vehicle) -> None:
        """Offer a fresh ticket. The robot stops, and quotes it with the place where it stands."""
        if (report := vehicle.link.report) is not None:
            self._tickets += 1
            vehicle.link.make_offer(now, report.track, f"{self._session:x}.{self._tickets}")

    def _begin_track(self, now: float, vehicle: Vehicle, report: TrafficReport) -> None:
        self._rules.call_off(vehicle)
        self._remove_blockage(vehicle)
        vehicle.note_stops(now, report)
        vehicle.place(report)
        if report.obstacle is not None:
            has_scans = now < vehicle.scanned_at + SCANS_APART
            self._memory.note_stop(now, report.position, report.obstacle, has_scans=has_scans)
            self._memory_due = now

    def step(self, now: float) -> list[Grant]:
        """Return the grants that are due."""
        vehicles = list(self._vehicles.values())
        solid = [vehicle for vehicle in vehicles if vehicle.is_solid]
        clear_lanes(vehicles)
        is_everyone_known = True
        for vehicle in vehicles:
            self._note_standing(now, vehicle, solid)
            if (
                vehicle.robot.radius > 0
                and vehicle.link.ticket is None
                and not vehicle.mobility.is_silent
            ):
                is_everyone_known &= now - vehicle.link.first_heard_at > LONGEST_LEAD + 1
        driven = [vehicle for vehicle in vehicles if not vehicle.mobility.is_standing]
        self._lay_ways(now, driven)

        self._rules.refresh(now, solid)
        if is_everyone_known:
            self._rules.arrange_passing(now)
        due = [one for one in driven if one.link.is_answer_due or one.waiting.blocker is not None]
        for vehicle in sorted(due, key=lambda vehicle: vehicle.waiting.since):
            if vehicle.may_be_cleared and (is_everyone_known or not vehicle.is_solid):
                self._rules.grow_claim(now, vehicle)
        self._rules.resolve_waits(now)

        self._paces.update(now, vehicles)
        return [grant for vehicle in vehicles if (grant := self._grant(now, vehicle)) is not None]

    def _note_standing(self, now: float, vehicle: Vehicle, solid: list[Vehicle]) -> None:
        if vehicle.mobility.update(now, vehicle.link):
            vehicle.waiting.end()
            vehicle.resample()
            self._has_new_walls |= self._router.has_walls and not vehicle.mobility.is_standing
        is_wall = vehicle.is_solid and (vehicle.mobility.is_out or vehicle.mobility.is_in_the_way)
        if is_wall and vehicle not in self._router.blockages:
            self._router.add_robot_blockage(now, vehicle, solid)
            self._has_new_walls = True
        elif not is_wall and self._router.blockages:
            self._remove_blockage(vehicle)

    def _remove_blockage(self, vehicle: Vehicle) -> None:
        """Stop taking a robot for a wall, and let those whom it cut off try again at once."""
        if self._router.remove_blockage(vehicle):
            self._try_again_at_once()

    def _review_obstacles(self, now: float) -> None:
        self._memory_due = now + MEMORY_PERIOD
        robots = (
            (complex(report.x, report.y), vehicle.robot.radius)
            for vehicle in self._vehicles.values()
            if (report := vehicle.link.report) is not None
        )
        self._memory.review(now, robots)
        self._router.set_obstacles(self.remembered)
        for vehicle in self._vehicles.values():
            if self._router.review_obstacles(now, vehicle):
                self._rules.call_off(vehicle)

    def _try_again_at_once(self) -> None:
        for vehicle in self._vehicles.values():
            vehicle.progress.retry_at(-math.inf)

    def _lay_ways(self, now: float, driven: list[Vehicle]) -> None:
        if now >= self._memory_due and not self._memory.is_empty:
            self._review_obstacles(now)
        for vehicle in driven:
            if self._has_new_walls and self._router.is_obstructed(vehicle):
                self._rules.call_off(vehicle)
                self._router.drop_way(vehicle)
            self._router.lay_way(now, vehicle)
        self._has_new_walls = False

    def _grant(self, now: float, vehicle: Vehicle) -> Grant | None:
        """Return a grant in answer to a report, or because there is something new to say."""
        link, name = vehicle.link, vehicle.name
        is_due = link.take_turn()
        if link.offer is not None:
            return (
                Grant(name, *link.offer, link.next_serial(now), vehicle.progress.revision)
                if is_due
                else None
            )
        report = link.report
        if (
            report is None
            or link.track is None
            or link.ticket is None
            or vehicle.mobility.is_silent
        ):
            return None
        has_grown = link.note_front(vehicle.claim.front)
        if not (is_due or has_grown):
            return None
        steps: tuple[Step, ...] = ()
        if not report.alone:
            steps = vehicle.cleared_steps()
        is_over = vehicle.is_parked and not report.alone
        finished = (
            is_over and vehicle.progress.next_to_lay is None and not vehicle.progress.is_cut_off
        )
        pace, blocker = self._paces.of(vehicle), vehicle.waiting.blocker
        said = (
            steps[-1:],
            vehicle.progress.revision,
            pace,
            finished,
            vehicle.progress.is_cut_off,
            blocker,
            has_lane(vehicle),
        )
        if not (link.is_news(said, report.heard) or pace < 1 or blocker is not None):
            return None
        return Grant(
            name,
            link.track,
            link.ticket,
            link.say(now, said),
            vehicle.progress.revision,
            start=vehicle.claim.rear,
            steps=steps,
            pace=pace,
            waiting_for=blocker.name if blocker else None,
            blocked=is_over and vehicle.progress.is_cut_off,
            release=not report.alone and vehicle.may_go_alone,
            finished=finished,
            has_lane=has_lane(vehicle),
        )
