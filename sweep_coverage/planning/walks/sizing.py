"""The smallest fleet that meets every point's limit."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sweep_coverage.formats.limits import MAX_ROBOTS
from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.planning.patrol.sizing import ROUNDING
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.lap import Lap
from sweep_coverage.planning.routing.missions import Loop, loop_share
from sweep_coverage.planning.routing.route_vehicle import Order
from sweep_coverage.planning.routing.search_context import CLOSE_ENOUGH
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.planning.walks.annealing import verified
from sweep_coverage.planning.walks.construction import WalkBuilder
from sweep_coverage.planning.walks.plain_loops import plain_loops, search_share
from sweep_coverage.planning.walks.race import best_walks
from sweep_coverage.planning.walks.walk_set import Walk, WalkFleet, WalkSet
from sweep_coverage.planning.walks.warm import carried_over

ATTEMPT_SHARE = 0.3
MOST_ATTEMPTS = 12
WORTH_RETRYING = 1.12
GAIN_BY_SEARCH = 0.9


@dataclass(frozen=True)
class SizedFleet:
    """A fleet, and its best walks."""

    fleet: WalkFleet
    walks: WalkSet

    @property
    def size(self) -> int:
        return len(self.fleet.travel.robots)


def ample_fleet(fleet: WalkFleet) -> SizedFleet:
    """Return default robots that surely do: one parked at each most urgent point, and a loop."""
    walks: list[Walk] = []
    size = 0
    for region, tour in fleet.tours.items():
        for robots, order in _ample_teams(fleet.travel.with_fleet(1), tour):
            if size + robots > MAX_ROBOTS:
                raise NoPlanError(
                    f"no fleet of up to {MAX_ROBOTS:,} robots was found for the limits"
                )
            walks.append(Walk(tuple(range(size, size + robots)), region, order))
            size += robots
    fleet = replace(fleet, travel=fleet.travel.with_fleet(size))
    return SizedFleet(fleet, verified(fleet, walks))


def _ample_teams(travel: Travel, tour: Order) -> list[tuple[int, Order]]:
    by_limit, motion = tour[np.argsort(travel.limits[tour], kind="stable")], travel.robots[0].motion
    limits = travel.limits[by_limit]
    can_park = np.append(True, np.cumprod(travel.dwell[by_limit] <= limits))
    whole = Lap(travel.waypoints(tour.tolist(), loop=True), motion)
    sizes = np.arange(len(tour) + 1) + np.append(np.ceil(whole.duration / limits).clip(1), 0)
    for parked in (int(np.where(can_park, sizes, np.inf).argmin()), 0):
        teams = [(1, by_limit[at : at + 1]) for at in range(parked)]
        if not len(rest := tour[~np.isin(tour, by_limit[:parked])]):
            return teams
        lap = Lap(travel.waypoints(rest.tolist(), loop=True), motion)
        robots = max(1, math.ceil(lap.duration / limits[parked] * (1 - 1e-12)))
        if lap.moves or robots == 1:
            return [*teams, (robots, rest)]
    if can_park[-1]:
        return [(1, order) for order in tour[:, None]]
    point = travel.scenario.points[by_limit[can_park.argmin() - 1]]
    raise NoPlanError(
        f"no fleet keeps to the limits: point {point.name!r} has a dwell of {point.dwell:g} s, "
        "over its max_period, and there is no other place for a loop to take turns through"
    )


def likely_size(fleet: WalkFleet) -> int:
    """Return about how many robots the limits take, like the first if there are any."""
    alone = fleet if fleet.travel.robots else replace(fleet, travel=fleet.travel.with_fleet(1))
    builder = WalkBuilder(fleet.context.workers[0], alone)
    loads = (
        min(builder.walk(tour, [0], region)[1] for _ in range(3))
        for region, tour in fleet.tours.items()
    )
    return sum(max(1, math.ceil(min(GAIN_BY_SEARCH * load, MAX_ROBOTS))) for load in loads)


def smallest_fleet(
    travel_for: Callable[[int], Travel],
    nearest: SizedFleet,
    too_few: int,
    guess: int,
    budget: Budget,
) -> SizedFleet | None:
    """Return the smallest fleet found to do, of more than ``too_few`` robots.

    ``nearest`` is one that is known to do or not to, and ``travel_for`` gives any other.
    """
    enough, short = (nearest, None) if nearest.walks.value <= ROUNDING else (None, nearest)
    leap, first_tried = 1, too_few + 1
    for _ in range(MOST_ATTEMPTS):
        most = enough.size - 1 if enough else MAX_ROBOTS
        if most <= too_few or budget.is_spent:
            break
        size = max(too_few + 1, min(guess, most))
        nearest = _attempt(travel_for(size), nearest, budget.part(ATTEMPT_SHARE))
        if nearest.walks.value <= ROUNDING:
            enough, guess = nearest, min(size - leap, math.ceil(size * nearest.walks.value))
            leap *= 2
        else:
            short, too_few, leap = nearest, size, 1
            guess = math.ceil(size * min(nearest.walks.value * GAIN_BY_SEARCH**0.5, 2))
    is_near = short and short.size >= first_tried and short.walks.value < WORTH_RETRYING
    if enough and short and is_near and not budget.is_spent:
        again = _attempt(short.fleet.travel, short, budget)
        return again if again.walks.value <= ROUNDING else enough
    return enough


def _attempt(travel: Travel, nearest: SizedFleet, budget: Budget) -> SizedFleet:
    """Search with one fleet until it meets the limits."""
    context = nearest.fleet.context.aside()
    context.aim(1 / (1 + CLOSE_ENOUGH))
    fleet = replace(nearest.fleet, context=context, travel=travel)
    budget, regions = context.within(budget), fleet.regions()
    share = search_share(fleet) / 2
    known = plain_loops(fleet, regions, budget.part(share) if share else None)
    known += filter(None, [carried_over(fleet, regions, nearest.walks.walks)])
    best = best_walks(fleet, regions, known, budget)
    if best.value <= ROUNDING:
        exact = [loop_share(travel, Loop(at.order.tolist(), at.robots)) for at in best.walks]
        best = replace(best, peaks=np.array(exact))
    return SizedFleet(fleet, best)
