"""Where on their loops the robots are, in seconds of the lap."""

from __future__ import annotations

import math
from collections.abc import Iterable

from sweep_coverage.fleet.traffic.itinerary import Itinerary
from sweep_coverage.fleet.traffic.loop_delays import LoopDelays
from sweep_coverage.fleet.traffic.vehicle import Vehicle

Team = list[tuple[float, Vehicle, Itinerary]]
"""The robots that share a loop, each with the seconds into its laps at which it is."""


def teams_of(now: float, vehicles: Iterable[Vehicle], delays: LoopDelays) -> dict[int, Team]:
    """Return the team of each loop, by the loop's key."""
    loops: dict[int, Team] = {}
    for vehicle in vehicles:
        place, itinerary = _lap_time(now, vehicle, delays), vehicle.progress.itinerary
        if place is not None and itinerary is not None:
            loops.setdefault(itinerary.loop_key, []).append((place, vehicle, itinerary))
    return loops


def gaps_ahead(team: Team, lap: float) -> dict[Vehicle, float]:
    """Return the seconds by which each robot follows the one before it."""
    order = sorted((place % lap, vehicle.name, vehicle) for place, vehicle, _ in team)
    ahead = [*(place for place, _, _ in order[1:]), *(place + lap for place, _, _ in order[:1])]
    return {vehicle: to - place for (place, _, vehicle), to in zip(order, ahead, strict=True)}


def _lap_time(now: float, vehicle: Vehicle, delays: LoopDelays) -> float | None:
    """Return the seconds into its laps at which a robot is, or would be were it on the loop."""
    itinerary, link = vehicle.progress.itinerary, vehicle.link
    report = link.report
    if itinerary is None or not itinerary.is_loop or report is None or link.heard_at is None:
        return None
    if (
        vehicle.mobility.is_silent
        or report.revision != vehicle.progress.revision
        or vehicle.progress.is_cut_off
    ):
        return None
    if report.alone:
        stop = report.next_stop
        seconds = (
            math.dist(report.position, itinerary.waypoint(stop).position) / vehicle.motion.speed
        )
    else:
        way, first = vehicle.way, vehicle.progress.next_stop
        for step, mark in zip(way.steps, way.marks, strict=True):
            if step.stop is not None and step.stop >= first:
                stop, seconds = step.stop, way.seconds_between(vehicle.claim.rear, mark)
                break
        else:
            return None
    since = min(now - link.heard_at, 1.0)
    return delays.lap_time(itinerary, stop) - seconds - report.due + since
