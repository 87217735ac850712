"""Even spacing of the robots that share a loop.

A plan drives them at full speed, so one that is late cannot catch up. Those ahead slow down.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from sweep_coverage.fleet.traffic.itinerary import Itinerary
from sweep_coverage.fleet.traffic.loop_delays import LoopDelays
from sweep_coverage.fleet.traffic.vehicle import Vehicle

SLOWEST_PACE = 0.15
GATHERING_PACE = 0.05
"""The slowest while a new team waits for its last robot to get onto the loop."""
GATHERING_SLACK = 0.5
RESPONSE = 5.0
"""Seconds over which a robot gives up a lead that is beyond the slack."""
SLACK_SHARE = 0.05
"""How much longer than even a gap may be before all who are ahead of it wait.

Without slack, every robot would lose each second that any one of them loses in traffic.
"""
BUSY_SLACK_SHARE = 0.25
"""The same while people keep holding robots up. Those delays mostly cancel out."""
TRIM = 0.04
"""The most speed that is given up to even out the gaps before and behind, where they are close."""
UNEVEN_SHARE = 0.12
"""Gaps that differ by more than this share of a period are evened out in half a period."""
JITTER = 0.15
"""Seconds of error in a robot's reported place that are not worth correcting."""
PACE_PERIOD = 0.5


class Paces:
    """The share of its speed at which each robot is to drive."""

    def __init__(self, delays: LoopDelays) -> None:
        self._delays = delays
        self._paces: dict[Vehicle, float] = {}
        self._due = -math.inf

    def of(self, vehicle: Vehicle) -> float:
        return self._paces.get(vehicle, 1.0)

    def update(self, now: float, vehicles: list[Vehicle]) -> None:
        """Work the paces out afresh when that is due. One that another waits for is not slowed."""
        if now >= self._due:
            self._due = now + PACE_PERIOD - 1e-6
            self._paces = _even_paces(now, vehicles, self._delays)
        for vehicle in vehicles:
            if vehicle.waiting.blocker is not None and vehicle.is_solid:
                self._paces.pop(vehicle.waiting.blocker, None)


def _even_paces(
    now: float, vehicles: Iterable[Vehicle], delays: LoopDelays
) -> dict[Vehicle, float]:
    """Return a pace for each vehicle that shares a loop."""
    paces: dict[Vehicle, float] = {}
    loops: dict[int, list[tuple[float, Vehicle, Itinerary]]] = {}
    for vehicle in vehicles:
        place, itinerary = _lap_time(now, vehicle, delays), vehicle.progress.itinerary
        if place is not None and itinerary is not None:
            loops.setdefault(itinerary.loop_key, []).append((place, vehicle, itinerary))
    for team in loops.values():
        sharing = [vehicle for _, vehicle, _ in team]
        if _is_gathering(sharing):
            paces.update(
                _gather([place - itinerary.phase for place, _, itinerary in team], sharing)
            )
        elif len(team) > 1:
            lap = delays.lap(team[0][2])
            share = BUSY_SLACK_SHARE if delays.is_floor_busy(now, lap / len(team)) else SLACK_SHARE
            order = sorted((place % lap, vehicle.name, vehicle) for place, vehicle, _ in team)
            paces.update(_pace_loop([at[0] for at in order], [at[2] for at in order], lap, share))
    return paces


def _is_gathering(team: list[Vehicle]) -> bool:
    return all(one.is_on_first_mission for one in team) and not all(
        one.priority.has_reached_a_goal for one in team
    )


def _gather(leads: list[float], team: list[Vehicle]) -> Iterator[tuple[Vehicle, float]]:
    """Keep the plan's order at the start.

    A robot that got ahead of the next one's place would visit points that that one passes over.
    """
    last = min(leads) + GATHERING_SLACK
    for lead, vehicle in zip(leads, team, strict=True):
        yield vehicle, round(min(max(1.0 - (lead - last) / RESPONSE, GATHERING_PACE), 1.0), 2)


def _pace_loop(
    places: list[float], vehicles: list[Vehicle], lap: float, slack_share: float
) -> Iterator[tuple[Vehicle, float]]:
    motion, count = vehicles[0].motion, len(vehicles)
    period = lap / count
    jitter = JITTER + (motion.speed / motion.acceleration / 2 if motion.acceleration else 0.0)
    has_traffic = any(vehicle.is_solid for vehicle in vehicles)
    slack = max(slack_share * period if has_traffic else 0.0, jitter)
    leads = [place - rank * period for rank, place in enumerate(places)]
    allowed = list(leads)
    for rank in range(1, 2 * count):
        allowed[rank % count] = min(allowed[rank % count], allowed[(rank - 1) % count] + slack)
    for rank, vehicle in enumerate(vehicles):
        uneven = 2 * leads[rank] - leads[rank - 1] - leads[(rank + 1) % count] - 2 * jitter
        trim = min(max(uneven, 0.0) / period, TRIM)
        evening = (uneven - UNEVEN_SHARE * period) / max(period / 2, 2 * RESPONSE)
        excess = (leads[rank] - allowed[rank]) / RESPONSE
        yield vehicle, round(max(1.0 - max(excess, trim, evening), SLOWEST_PACE), 2)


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
