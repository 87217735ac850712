"""The one authority that says where each robot may drive. docs/traffic.md argues its safety."""

from __future__ import annotations

import math

from sweep_coverage.fleet.traffic.link import LONGEST_LEAD
from sweep_coverage.fleet.traffic.protocol import Grant, Step, TrafficReport
from sweep_coverage.fleet.traffic.spacing import Paces
from sweep_coverage.fleet.traffic.traffic_rules import TrafficRules
from sweep_coverage.fleet.traffic.vehicle import Vehicle
from sweep_coverage.fleet.traffic.wayfinding import Router
from sweep_coverage.model.geometry import Polygon, Position
from sweep_coverage.model.plan import Mission
from sweep_coverage.model.scenario import Robot
from sweep_coverage.site.site import Site


class TrafficControl:
    """Turns missions and reports into grants. ``session`` must differ each time it starts."""

    def __init__(self, site: Site, session: int) -> None:
        self._router = Router(site)
        self._rules = TrafficRules(self._router)
        self._vehicles: dict[str, Vehicle] = {}
        self._session, self._tickets = session, 0
        self._paces = Paces()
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
        vehicle = self._vehicles.get(robot.name)
        if vehicle is None:
            position = position or (robot.start.position if robot.start else None)
            self._vehicles[robot.name] = Vehicle(robot, position, doubt)
        elif robot != vehicle.robot:
            vehicle.set_robot(robot)

    def remove(self, name: str) -> None:
        """Forget a robot that is no longer on the site."""
        vehicle = self._vehicles.pop(name, None)
        if vehicle is not None:
            self._rules.call_off(vehicle)
            self._remove_blockage(vehicle)

    def assign(self, now: float, name: str, mission: Mission | None, revision: int) -> None:
        """Give a robot a mission, or none, under the revision that its pilot has it by."""
        vehicle = self._vehicles[name]
        vehicle.assign(now, mission, revision)
        self._rules.call_off(vehicle)

    def silence(self, name: str) -> None:
        """Keep a robot's space reserved, and route others round it, until it reports again."""
        vehicle = self._vehicles.get(name)
        if vehicle is not None:
            vehicle.mobility.fall_silent()

    def set_site(self, site: Site) -> None:
        self._router.set_site(site)
        self._has_new_walls = True

    def obstacles(self) -> list[Polygon]:
        """Return keep-out zones for the space that silent robots may be in."""
        silent = [vehicle for vehicle in self._vehicles.values() if vehicle.mobility.is_silent]
        solid = [vehicle for vehicle in self._vehicles.values() if vehicle.is_solid]
        return [self._router.zone_of(vehicle, solid) for vehicle in silent if vehicle.is_solid]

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
        else:
            # The robot may be anywhere in its claim until it quotes a new ticket.
            if link.offer is None or link.offer[0] != report.track or link.is_offer_lost(now):
                self._tickets += 1
                link.make_offer(now, report.track, f"{self._session:x}.{self._tickets}")
            if link.ticket is None and now - link.first_heard_at > LONGEST_LEAD:
                vehicle.place(report)

    def _begin_track(self, now: float, vehicle: Vehicle, report: TrafficReport) -> None:
        self._rules.call_off(vehicle)
        self._remove_blockage(vehicle)
        vehicle.note_stops(now, report)
        vehicle.place(report)
        if report.obstacle is not None:
            self._router.add_obstacle(now, report.position, report.obstacle)
            self._has_new_walls = True

    def step(self, now: float) -> list[Grant]:
        """Return the grants that are due."""
        vehicles = list(self._vehicles.values())
        solid = [vehicle for vehicle in vehicles if vehicle.is_solid]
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
        for vehicle in sorted(driven, key=lambda vehicle: vehicle.waiting.since):
            is_due = vehicle.link.is_answer_due or vehicle.waiting.blocker is not None
            if is_due and vehicle.may_be_cleared and (is_everyone_known or not vehicle.is_solid):
                self._rules.grow_claim(now, vehicle)
        self._rules.resolve_waits(now)

        self._paces.update(now, vehicles)
        return [grant for vehicle in vehicles if (grant := self._grant(now, vehicle)) is not None]

    def _note_standing(self, now: float, vehicle: Vehicle, solid: list[Vehicle]) -> None:
        if vehicle.mobility.update(now, vehicle.link):
            vehicle.waiting.end()
            vehicle.resample()
            self._has_new_walls |= bool(self._router.blockages) and not vehicle.mobility.is_standing
        is_wall = vehicle.is_solid and (
            vehicle.mobility.is_silent or vehicle.mobility.is_in_the_way
        )
        if is_wall and vehicle not in self._router.blockages:
            self._router.add_robot_blockage(now, vehicle, solid)
            self._has_new_walls = True
        elif not is_wall and self._router.blockages:
            self._remove_blockage(vehicle)

    def _remove_blockage(self, vehicle: Vehicle) -> None:
        """Stop taking a robot for a wall, and let those whom it cut off try again at once."""
        if self._router.remove_blockage(vehicle):
            for other in self._vehicles.values():
                other.progress.retry_at(-math.inf)

    def _lay_ways(self, now: float, driven: list[Vehicle]) -> None:
        self._router.expire(now)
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
        )
