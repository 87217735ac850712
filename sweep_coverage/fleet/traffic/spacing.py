"""Even spacing of the robots that share a loop.

A plan drives them at full speed, so one that is late cannot catch up. Those ahead slow down.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from sweep_coverage.fleet.traffic.handover import Handovers
from sweep_coverage.fleet.traffic.loop_delays import LoopDelays
from sweep_coverage.fleet.traffic.loop_places import Team, teams_of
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
CHANGING_SLACK_SHARE = 0.01
"""The same while a robot joins or leaves, when no wait has anything to spare."""
TRIM = 0.04
"""The most speed that is given up to even out the gaps before and behind, where they are close."""
UNEVEN_SHARE = 0.12
"""Gaps that differ by more than this share of a period are evened out in half a period."""
JITTER = 0.15
"""Seconds of error in a robot's reported place that are not worth correcting."""
PACE_PERIOD = 0.5


class Paces:
    """The share of its speed at which each robot is to drive."""

    def __init__(self, delays: LoopDelays, handovers: Handovers) -> None:
        self._delays, self._handovers = delays, handovers
        self._paces: dict[Vehicle, float] = {}
        self._due = -math.inf

    def of(self, vehicle: Vehicle) -> float:
        return self._paces.get(vehicle, 1.0)

    def update(self, now: float, vehicles: list[Vehicle]) -> None:
        """Work the paces out afresh when that is due. One that another waits for is not slowed."""
        if now >= self._due:
            self._due = now + PACE_PERIOD - 1e-6
            teams = teams_of(now, vehicles, self._delays)
            self._handovers.update(now, teams)
            self._paces = {}
            for key, team in teams.items():
                self._paces.update(self._pace_team(now, key, team))
        for vehicle in vehicles:
            if vehicle.waiting.blocker is not None and vehicle.is_solid:
                self._paces.pop(vehicle.waiting.blocker, None)

    def _pace_team(self, now: float, key: int, team: Team) -> Iterator[tuple[Vehicle, float]]:
        sharing, handovers = [vehicle for _, vehicle, _ in team], self._handovers
        lap = self._delays.lap(team[0][2])
        if _is_gathering(sharing):
            yield from _gather([place - itinerary.phase for place, _, itinerary in team], sharing)
        elif not handovers.is_changing(key):
            is_busy = self._delays.is_floor_busy(now, lap / len(team))
            yield from _pace_loop(team, lap, BUSY_SLACK_SHARE if is_busy else SLACK_SHARE)
        else:
            spare = handovers.times_to_spare(key, lap)
            for vehicle, pace in _pace_loop(
                handovers.to_be_spaced(team), lap, CHANGING_SLACK_SHARE
            ):
                yield vehicle, max(pace, _giving_up(spare[vehicle]))
            for vehicle, excess in handovers.excess_leads(team, lap).items():
                yield vehicle, _giving_up(excess)


def _giving_up(seconds: float) -> float:
    """Return the pace at which a robot loses that much time, and no more."""
    return round(min(max(1.0 - seconds / RESPONSE, SLOWEST_PACE), 1.0), 2)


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


def _pace_loop(team: Team, lap: float, slack_share: float) -> Iterator[tuple[Vehicle, float]]:
    if len(team) < 2:
        return
    order = sorted((place % lap, vehicle.name, vehicle) for place, vehicle, _ in team)
    places, vehicles = [at[0] for at in order], [at[2] for at in order]
    motion, count = vehicles[0].motion, len(vehicles)
    period = lap / count
    jitter = JITTER + (motion.speed / motion.acceleration / 2 if motion.acceleration else 0.0)
    has_traffic = any(vehicle.is_solid for vehicle in vehicles)
    # An error in the spacing adds its seconds to every wait, and most of all to the shortest.
    urgent = period * team[0][2].shortest_wait(count) / (team[0][2].lap / count)
    slack = max(slack_share * urgent if has_traffic else 0.0, jitter)
    leads = [place - rank * period for rank, place in enumerate(places)]
    allowed = list(leads)
    for rank in range(1, 2 * count):
        allowed[rank % count] = min(allowed[rank % count], allowed[(rank - 1) % count] + slack)
    for rank, vehicle in enumerate(vehicles):
        uneven = 2 * leads[rank] - leads[rank - 1] - leads[(rank + 1) % count] - 2 * jitter
        trim = min(max(uneven, 0.0) / urgent, TRIM)
        evening = (uneven - UNEVEN_SHARE * urgent) / max(urgent / 2, 2 * RESPONSE)
        excess = (leads[rank] - allowed[rank]) / RESPONSE
        yield vehicle, round(max(1.0 - max(excess, trim, evening), SLOWEST_PACE), 2)
