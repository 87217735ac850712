"""Even spacing of the robots that share a loop.

A plan drives them at full speed, so one that is late cannot catch up. Those ahead slow down.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from sweep_coverage.fleet.traffic.vehicle import Vehicle

SLOWEST_PACE = 0.15
RESPONSE = 5.0
"""Seconds over which a robot gives up a lead."""
SLACK_SHARE = 0.04
"""How much longer than even a gap may be before those ahead of it wait.

Without slack, every robot would lose each second that any one of them loses in traffic.
"""
TRIM = 0.03
"""The most speed that is given up to even out gaps within the slack."""
JITTER = 0.15
"""Seconds of error in a robot's reported place that are not worth correcting."""
PACE_PERIOD = 0.5


class Paces:
    """The share of its speed at which each robot is to drive."""

    def __init__(self) -> None:
        self._paces: dict[Vehicle, float] = {}
        self._due = -math.inf

    def of(self, vehicle: Vehicle) -> float:
        return self._paces.get(vehicle, 1.0)

    def update(self, now: float, vehicles: list[Vehicle]) -> None:
        """Work the paces out afresh when that is due. One that another waits for is not slowed."""
        if now >= self._due:
            self._due = now + PACE_PERIOD - 1e-6
            self._paces = _even_paces(now, vehicles)
        for vehicle in vehicles:
            if vehicle.waiting.blocker is not None and vehicle.is_solid:
                self._paces.pop(vehicle.waiting.blocker, None)


def _even_paces(now: float, vehicles: Iterable[Vehicle]) -> dict[Vehicle, float]:
    """Return a pace for each vehicle that shares a loop."""
    paces: dict[Vehicle, float] = {}
    loops: dict[object, list[tuple[float, str, Vehicle]]] = {}
    for vehicle in vehicles:
        place = _lap_time(now, vehicle)
        if place is not None and vehicle.progress.itinerary is not None:
            loop = loops.setdefault(vehicle.progress.itinerary.loop_key, [])
            loop.append((place % vehicle.progress.itinerary.lap, vehicle.name, vehicle))
    for loop in loops.values():
        if len(loop) > 1:
            loop.sort()
            paces.update(_pace_loop([at for at, _, _ in loop], [each for _, _, each in loop]))
    return paces


def _pace_loop(places: list[float], vehicles: list[Vehicle]) -> Iterator[tuple[Vehicle, float]]:
    assert vehicles[0].progress.itinerary is not None
    motion, count = vehicles[0].motion, len(vehicles)
    period = vehicles[0].progress.itinerary.lap / count
    jitter = JITTER + (motion.speed / motion.acceleration / 2 if motion.acceleration else 0.0)
    has_traffic = any(vehicle.is_solid for vehicle in vehicles)
    slack = max(SLACK_SHARE * period if has_traffic else 0.0, jitter)
    leads = [place - rank * period for rank, place in enumerate(places)]
    allowed = list(leads)
    for rank in range(1, 2 * count):
        allowed[rank % count] = min(allowed[rank % count], allowed[(rank - 1) % count] + slack)
    for rank, vehicle in enumerate(vehicles):
        uneven = 2 * leads[rank] - leads[rank - 1] - leads[(rank + 1) % count] - 2 * jitter
        trim = min(max(uneven, 0.0) / period, TRIM)
        excess = (leads[rank] - allowed[rank]) / RESPONSE
        yield vehicle, round(max(1.0 - max(excess, trim), SLOWEST_PACE), 2)


def _lap_time(now: float, vehicle: Vehicle) -> float | None:
    """Return the seconds into its lap at which a robot is, or would be were it on the loop."""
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
        metres = math.dist(report.position, itinerary.waypoint(stop).position)
    else:
        way = vehicle.way
        ahead = (
            (step.stop, mark - vehicle.claim.rear)
            for step, mark in zip(way.steps, way.marks, strict=True)
            if step.stop is not None and step.stop >= vehicle.progress.next_stop
        )
        stop, metres = next(ahead, (-1, 0.0))
        if stop < 0:
            return None
    since = min(now - link.heard_at, 1.0)
    return itinerary.lap_time(stop) - metres / vehicle.motion.speed - report.due + since
