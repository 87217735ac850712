"""A first sweep: cut each region's tour into a stretch for each robot."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from sweep_coverage.planning.routing.annealing import completed
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.regions import Region
from sweep_coverage.planning.routing.route_vehicle import (
    NO_POINTS,
    Order,
    RouteVehicle,
    sweep_vehicle,
)
from sweep_coverage.planning.routing.routes import RouteSet, best_of
from sweep_coverage.planning.routing.search_context import SearchContext
from sweep_coverage.planning.routing.split_kernel import split_tour
from sweep_coverage.planning.routing.travel import NO_START

MOST_CUTS = 24
MOST_ROBOTS_MATCHED = 1000
POINTS_CUT = 40_000
"""A long tour is cut fewer ways, so that about this many points are cut in all."""
SHORTEST_WAY = 0.98
"""On a map, no way through other points is shorter than this share of the leg."""


def first_routes(context: SearchContext, regions: Sequence[Region], budget: Budget) -> RouteSet:
    """Return the best of several cuts. Points beyond ``max_travel`` go where they cost least.

    A robot that could reach no point before the others finish is left out, and the cuts are made
    again, so that the search goes just as it would without that robot.
    """
    fleets = [
        [sweep_vehicle(context.locations, robot, at.number) for robot in at.robots]
        for at in regions
    ]
    routes = _cut(context, regions, fleets, budget)
    useful = [
        [vehicle for vehicle in fleet if _first_arrival(vehicle, region.tour) <= routes.value]
        for region, fleet in zip(regions, fleets, strict=True)
    ]
    return routes if useful == fleets or not all(useful) else _cut(context, regions, useful, budget)


def _first_arrival(vehicle: RouteVehicle, points: Order) -> float:
    if vehicle.start == NO_START:
        return 0.0
    seconds = (
        vehicle.locations.travel.lengths_between(vehicle.start, points).min() / vehicle.motion.speed
    )
    return float(seconds) * (1 + vehicle.returns) * SHORTEST_WAY


def _cut(
    context: SearchContext,
    regions: Sequence[Region],
    fleets: Sequence[list[RouteVehicle]],
    budget: Budget,
) -> RouteSet:
    random = np.random.default_rng(context.problem.seed)
    orders: list[Order] = []
    for region, fleet in zip(regions, fleets, strict=True):
        options = [_best_cut(random, fleet, region.tour, budget)]
        if _can_match(fleet) and not budget.is_spent:
            options.append(_matched(fleet, region.tour))
        is_whole = sum(map(len, options[0])) == len(region.tour)
        orders += (
            best_of(*(RouteSet(fleet, option) for option in options)).orders
            if is_whole
            else options[0]
        )
    routes = RouteSet([vehicle for fleet in fleets for vehicle in fleet], orders)
    is_whole = sum(len(order) for order in orders) == context.locations.point_count
    return routes if is_whole else completed(context.workers[0], routes)


def _can_match(vehicles: Sequence[RouteVehicle]) -> bool:
    starts = [vehicle.start for vehicle in vehicles]
    position_ids = set(vehicles[0].locations.position_ids[starts].tolist())
    return NO_START not in starts and len(position_ids) > 1 and len(vehicles) <= MOST_ROBOTS_MATCHED


def _matched(vehicles: Sequence[RouteVehicle], tour: Order) -> list[Order]:
    """Cut the tour as if starts were free, and give each stretch to a robot that starts near it."""
    travel = vehicles[0].locations.travel
    free = [
        replace(vehicle, start=NO_START, yaw=None, returns=False, max_travel=math.inf)
        for vehicle in vehicles
    ]
    stretches = np.split(tour, split_tour(free, tour, math.inf)[1][:-1])
    metres = RouteSet(free, stretches).efforts[:, 1]
    starts = np.array([[vehicle.start] for vehicle in vehicles])
    to_first, to_last = (
        travel.lengths_between(starts, [(part if len(part) else tour)[end] for part in stretches])
        for end in (0, -1)
    )
    ways = to_first + to_last if vehicles[0].returns else np.minimum(to_first, to_last)
    seconds = (metres + ways) / np.array([[vehicle.motion.speed] for vehicle in vehicles])
    seconds[:, [not len(stretch) for stretch in stretches]] = 0
    chosen = linear_sum_assignment((seconds / (seconds.max() or 1)) ** 4)[1]
    return [
        stretches[at][::-1].copy() if to_last[robot, at] < to_first[robot, at] else stretches[at]
        for robot, at in enumerate(chosen)
    ]


def _best_cut(
    random: np.random.Generator, vehicles: Sequence[RouteVehicle], ring: Order, budget: Budget
) -> list[Order]:
    """Robots take their stretches in the order in which the tour passes their starts."""
    travel, count = vehicles[0].locations.travel, len(ring)
    position_ids = {
        vehicle.locations.position_ids[vehicle.start]: vehicle.start for vehicle in vehicles
    }
    nearest = {
        position_id: travel.lengths_between(start, ring).argmin()
        for position_id, start in position_ids.items()
    }
    joins = np.array(
        [nearest[vehicle.locations.position_ids[vehicle.start]] for vehicle in vehicles]
    )
    placed = np.array([vehicle.start != NO_START for vehicle in vehicles])
    longest_leg = travel.lengths_between(np.roll(ring, 1), ring).argmax()
    openings = [*joins[placed][:1], longest_leg, *random.integers(count, size=MOST_CUTS)]
    best, least = [NO_POINTS] * len(vehicles), (math.inf, math.inf)
    for attempt, opening in enumerate(openings[: min(MOST_CUTS, 2 + POINTS_CUT // count)]):
        along = np.where(placed, joins - opening, random.integers(count, size=len(joins))) % count
        tour = np.roll(ring, -opening)
        if attempt % 2:
            tour, along = tour[::-1].copy(), -along % count
        turns = np.lexsort((random.random(len(vehicles)), along))
        seconds, ends = split_tour([vehicles[turn] for turn in turns], tour, least[1])
        if (count - ends[-1], seconds) < least:
            least, shares = (count - ends[-1], seconds), np.split(tour, ends)
            best = [shares[turn] for turn in np.argsort(turns)]
        if budget.is_spent:
            break
    return best
