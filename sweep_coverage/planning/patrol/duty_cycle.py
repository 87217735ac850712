"""How many robots of a fleet can be kept at work while the others charge."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from sweep_coverage.model.battery import (
    CHANGEOVER,
    FULL,
    STANDBY_SHARE,
    recharge_seconds,
    reserve_of,
)
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.model.working_hours import working_spans
from sweep_coverage.site.site import site_of
from sweep_coverage.site.viewpoints import viewpoints

TRIP_STRETCH = 1.2
"""Time for a drive with its turns and traffic, over its length at top speed."""
LOAD_MARGIN = 1.05
"""On the mean number of robots that are away, since a rota with nothing to spare falls behind."""
MOST_SAMPLES = 100
HOURS_MARGIN = 1.1
"""How much longer than the working hours a battery must last, for no charging to be planned."""
ANY_WEEK = 1.7e9
"""A POSIX time from which the lengths of working hours are taken."""


@dataclass(frozen=True)
class DutyCycle:
    robots: tuple[Robot, ...]
    """Those that take turns, at the limits of the slowest. Any that would slow them is left out."""
    on_duty: int
    """How many of them can always be at work."""
    chargers_needed: int
    """For no robot to have to queue."""
    absence: float
    """The most seconds for which one is away at a time."""

    @property
    def crew_size(self) -> int:
        """How many robots the loops are planned for."""
        return max(self.on_duty, 1)

    @property
    def needs_rota(self) -> bool:
        return self.on_duty < len(self.robots)

    @property
    def figures(self) -> dict[str, float]:
        """What a running fleet needs to know, of a plan that is made for the crew."""
        gap = {} if self.on_duty else {"charging_gap": self.absence}
        return {"robots_on_duty": self.crew_size, **gap}


@dataclass(frozen=True)
class ChargerTrips:
    """Metres from the points to a charger."""

    mean: float
    longest: float


def without_batteries(scenario: Scenario) -> Scenario:
    return replace(
        scenario,
        robots=tuple(replace(robot, endurance=None) for robot in scenario.robots),
        default_robot=replace(scenario.default_robot, endurance=None),
    )


def charger_trips(scenario: Scenario) -> ChargerTrips | None:
    """Return None where some robot could not get from every point to a charger and back."""
    site, chargers = site_of(scenario), [(at.x, at.y) for at in scenario.chargers]
    starts = [robot.start.position for robot in scenario.robots if robot.start]
    stands = viewpoints(scenario, site)
    if np.isnan(stands).any():
        return None
    places = stands[:: math.ceil(len(stands) / MOST_SAMPLES)]
    everywhere = site.exits(np.vstack([stands, *starts]))
    if len(set(site.regions(everywhere).tolist())) > 1:
        return None
    metres = site.distances(chargers or places[:1], places)
    metres = metres[np.isfinite(metres).all(axis=1)]
    if not len(metres):
        return None
    # A robot goes to the nearest charger if that is free.
    return ChargerTrips(float(metres.min(axis=0).mean() + metres.mean()) / 2, float(metres.max()))


def duty_cycle(scenario: Scenario, trips: ChargerTrips, chargers: float) -> DutyCycle:
    """Return the cycle that gets the most driving done, among those of the fastest robots."""
    speeds = sorted({robot.speed for robot in scenario.robots})
    cycles = [
        _cycle_of(scenario, [one for one in scenario.robots if one.speed >= speed], trips, chargers)
        for speed in speeds
    ]
    if not cycles[0].needs_rota:
        return cycles[0]
    return max(cycles, key=lambda cycle: cycle.on_duty * cycle.robots[0].speed)


def _cycle_of(
    scenario: Scenario, robots: Sequence[Robot], trips: ChargerTrips, chargers: float
) -> DutyCycle:
    robots = _at_common_limits(robots)
    drained = [robot for robot in robots if robot.endurance]
    trip = TRIP_STRETCH * trips.mean / robots[0].speed
    longest_trip = TRIP_STRETCH * trips.longest / robots[0].speed
    lasts = np.array([(FULL - reserve_of(one)) * (one.endurance or 0.0) for one in drained])
    charging = np.array([recharge_seconds(one) for one in drained])
    occupying = charging + trip + CHANGEOVER / 2
    if not drained:
        return DutyCycle(robots, len(robots), 0, 0.0)
    overnight = _chargers_between_hours(scenario, lasts.min() - 2 * longest_trip, occupying)
    if overnight is not None and overnight <= chargers:
        return DutyCycle(robots, len(robots), overnight, 0.0)

    def cycles(queueing: float) -> np.ndarray:
        return np.asarray(charging + lasts + queueing * (1 - STANDBY_SHARE))

    def excess(queueing: float) -> float:
        return float((occupying / cycles(queueing)).sum()) - chargers

    queueing = 0.0 if excess(0.0) <= 0 else brentq(excess, 0.0, 2 * occupying.sum() / chargers)
    working = np.maximum(lasts - 2 * trip - CHANGEOVER - STANDBY_SHARE * queueing, 0.0)
    away = LOAD_MARGIN * (1 - working / cycles(queueing)).sum()
    on_duty = len(robots) - min(math.ceil(away), len(drained))
    needed = math.ceil((occupying / cycles(0.0)).sum())
    absence = float(charging.max()) + queueing + 2 * longest_trip + CHANGEOVER
    return DutyCycle(robots, on_duty, needed, absence)


def _chargers_between_hours(scenario: Scenario, lasts: float, turns: np.ndarray) -> int | None:
    """Return how many chargers let a fleet do all its charging outside its hours, if any do."""
    spans = working_spans(scenario, ANY_WEEK)
    if max(end - start for start, end in spans) * HOURS_MARGIN > lasts:
        return None
    rest = min(later[0] - earlier[1] for earlier, later in pairwise(spans))
    in_a_row = math.floor(rest / turns.max())
    return math.ceil(len(turns) / in_a_row) if in_a_row else None


def _at_common_limits(robots: Sequence[Robot]) -> tuple[Robot, ...]:
    speed = min(robot.speed for robot in robots)
    turn_rate = min((one.turn_rate for one in robots if one.turn_rate), default=None)
    acceleration = min((one.acceleration for one in robots if one.acceleration), default=None)
    return tuple(
        replace(robot, speed=speed, turn_rate=turn_rate, acceleration=acceleration)
        for robot in robots
    )
