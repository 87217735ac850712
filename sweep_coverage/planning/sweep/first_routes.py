"""A first sweep: cut each region's tour into a stretch for each robot."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from sweep_coverage.planning.routing.annealing import completed
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.driver import NO_POINTS, Driver, Order, sweep_driver
from sweep_coverage.planning.routing.regions import Region
from sweep_coverage.planning.routing.routes import Routes, best_of
from sweep_coverage.planning.routing.search_context import Workshop
from sweep_coverage.planning.routing.split_kernel import split_tour
from sweep_coverage.planning.routing.travel import NO_START

MOST_CUTS = 24
MOST_ROBOTS_MATCHED = 1000
POINTS_CUT = 40_000
"""A long tour is cut fewer ways, so that about this many points are cut in all."""
SHORTEST_WAY = 0.98
"""On a map, no way through other points is shorter than this share of the leg."""


def first_routes(shop: Workshop, regions: Sequence[Region], budget: Budget) -> Routes:
    """Return the best of several cuts. Points beyond ``max_travel`` go where they cost least.

    A robot that could reach no point before the others finish is left out, and the cuts are made
    again, so that the search goes just as it would without that robot.
    """
    crews = [[sweep_driver(shop.ground, robot, at.number) for robot in at.robots] for at in regions]
    routes = _cut(shop, regions, crews, budget)
    useful = [
        [driver for driver in crew if _first_arrival(driver, region.tour) <= routes.value]
        for region, crew in zip(regions, crews, strict=True)
    ]
    return routes if useful == crews or not all(useful) else _cut(shop, regions, useful, budget)


def _first_arrival(driver: Driver, points: Order) -> float:
    if driver.start == NO_START:
        return 0.0
    seconds = driver.ground.travel.lengths_between(driver.start, points).min() / driver.motion.speed
    return float(seconds) * (1 + driver.returns) * SHORTEST_WAY


def _cut(
    shop: Workshop, regions: Sequence[Region], crews: Sequence[list[Driver]], budget: Budget
) -> Routes:
    random = np.random.default_rng(shop.problem.seed)
    orders: list[Order] = []
    for region, crew in zip(regions, crews, strict=True):
        options = [_best_cut(random, crew, region.tour, budget)]
        if _can_match(crew) and not budget.is_spent:
            options.append(_matched(crew, region.tour))
        is_whole = sum(map(len, options[0])) == len(region.tour)
        orders += (
            best_of(*(Routes(crew, option) for option in options)).orders
            if is_whole
            else options[0]
        )
    routes = Routes([driver for crew in crews for driver in crew], orders)
    is_whole = sum(len(order) for order in orders) == shop.ground.point_count
    return routes if is_whole else completed(shop.workers[0], routes)


def _can_match(drivers: Sequence[Driver]) -> bool:
    starts = [driver.start for driver in drivers]
    spots = set(drivers[0].ground.spots[starts].tolist())
    return NO_START not in starts and len(spots) > 1 and len(drivers) <= MOST_ROBOTS_MATCHED


def _matched(drivers: Sequence[Driver], tour: Order) -> list[Order]:
    """Cut the tour as if starts were free, and give each stretch to a robot that starts near it."""
    travel = drivers[0].ground.travel
    free = [
        replace(driver, start=NO_START, yaw=None, returns=False, max_travel=math.inf)
        for driver in drivers
    ]
    stretches = np.split(tour, split_tour(free, tour, math.inf)[1][:-1])
    metres = Routes(free, stretches).efforts[:, 1]
    starts = np.array([[driver.start] for driver in drivers])
    to_first, to_last = (
        travel.lengths_between(starts, [(part if len(part) else tour)[end] for part in stretches])
        for end in (0, -1)
    )
    ways = to_first + to_last if drivers[0].returns else np.minimum(to_first, to_last)
    seconds = (metres + ways) / np.array([[driver.motion.speed] for driver in drivers])
    seconds[:, [not len(stretch) for stretch in stretches]] = 0
    chosen = linear_sum_assignment((seconds / (seconds.max() or 1)) ** 4)[1]
    return [
        stretches[at][::-1].copy() if to_last[robot, at] < to_first[robot, at] else stretches[at]
        for robot, at in enumerate(chosen)
    ]


def _best_cut(
    random: np.random.Generator, drivers: Sequence[Driver], ring: Order, budget: Budget
) -> list[Order]:
    """Robots take their stretches in the order in which the tour passes their starts."""
    travel, count = drivers[0].ground.travel, len(ring)
    spots = {driver.ground.spots[driver.start]: driver.start for driver in drivers}
    nearest = {spot: travel.lengths_between(start, ring).argmin() for spot, start in spots.items()}
    joins = np.array([nearest[driver.ground.spots[driver.start]] for driver in drivers])
    placed = np.array([driver.start != NO_START for driver in drivers])
    longest_leg = travel.lengths_between(np.roll(ring, 1), ring).argmax()
    openings = [*joins[placed][:1], longest_leg, *random.integers(count, size=MOST_CUTS)]
    best, least = [NO_POINTS] * len(drivers), (math.inf, math.inf)
    for attempt, opening in enumerate(openings[: min(MOST_CUTS, 2 + POINTS_CUT // count)]):
        along = np.where(placed, joins - opening, random.integers(count, size=len(joins))) % count
        tour = np.roll(ring, -opening)
        if attempt % 2:
            tour, along = tour[::-1].copy(), -along % count
        turns = np.lexsort((random.random(len(drivers)), along))
        seconds, ends = split_tour([drivers[turn] for turn in turns], tour, least[1])
        if (count - ends[-1], seconds) < least:
            least, shares = (count - ends[-1], seconds), np.split(tour, ends)
            best = [shares[turn] for turn in np.argsort(turns)]
        if budget.is_spent:
            break
    return best
