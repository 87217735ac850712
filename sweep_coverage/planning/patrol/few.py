"""The best patrol of a few points."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import product

import numpy as np

from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.motion import Motion
from sweep_coverage.planning.routing.exact_kernel import Subsets
from sweep_coverage.planning.routing.route_vehicle import Locations, RouteVehicle, loop_vehicle
from sweep_coverage.planning.routing.routes import RouteSet
from sweep_coverage.planning.routing.small import MOST_POINTS, Sharing, is_small
from sweep_coverage.planning.routing.travel import ANY_REGION, Travel

MOST_WORK = 15_000_000
WORK_A_STEP = 3000

RobotCounts = tuple[int, ...]
"""How many robots of each kind."""


def best_patrol(locations: Locations, travel: Travel) -> RouteSet | None:
    """Return the optimum, or None where there is none or finding it would take too long."""
    count, alike = locations.point_count, defaultdict(list)
    for robot, region in enumerate(travel.robot_regions.tolist()):
        alike[travel.robots[robot].motion, region].append(robot)
    kinds = list(alike.values())
    steps = math.prod((len(kind) + 1) * (len(kind) + 2) // 2 for kind in kinds)
    if count > MOST_POINTS or steps * (3**count + WORK_A_STEP) > MOST_WORK:
        return None
    fleets = list(product(*(range(len(kind) + 1) for kind in kinds)))
    vehicles = {fleet: _vehicle(locations, travel, kinds, fleet) for fleet in fleets[1:]}
    teams = {fleet: vehicle for fleet, vehicle in vehicles.items() if vehicle is not None}
    ways = {(vehicle.motion, vehicle.region): vehicle for vehicle in teams.values()}
    if not is_small(count, len(ways), rings=True):
        return None
    subsets: dict[tuple[Motion, int], Subsets] = {way: Subsets(ways[way]) for way in ways}
    moves = _moves(locations)
    periods = {
        fleet: subsets[vehicle.motion, vehicle.region].seconds
        / np.where(moves, vehicle.team_size, 1)
        for fleet, vehicle in teams.items()
    }
    longest, choices = _best_by_fleet(count, fleets, periods)
    fleet, left, loops = fleets[-1], (1 << count) - 1, []
    if longest[fleet][left] == math.inf:
        return None
    while left:
        team, taken = choices[fleet][0][choices[fleet][1][left]], choices[fleet][2][left]
        fleet = _without(fleet, team)
        robots = [
            at
            for kind, low, size in zip(kinds, fleet, team, strict=True)
            for at in kind[low : low + size]
        ]
        order = subsets[teams[team].motion, teams[team].region].order_of(taken)
        if taken:
            loops.append(
                (loop_vehicle(locations, travel, robots, locations.regions[order[0]]), order)
            )
        left ^= taken
    return RouteSet(*zip(*loops, strict=True))


def _best_by_fleet(
    count: int, fleets: list[RobotCounts], periods: dict[RobotCounts, Floats]
) -> tuple[dict[RobotCounts, Floats], dict[RobotCounts, tuple]]:
    """For each fleet and subset: the least period, and the team and points of one loop in it."""
    longest, choices = {fleets[0]: Sharing.among_none(count)}, {}
    every = np.arange(1 << count)
    for fleet in fleets[1:]:
        teams = [team for team in periods if min(_without(fleet, team)) >= 0][::-1]
        options = [longest[_without(fleet, team)].with_route(periods[team]) for team in teams]
        values = np.array([option.longest for option in options])
        best = values.argmin(axis=0)
        taken = np.array([option.latest for option in options])[best, every]
        longest[fleet], choices[fleet] = Sharing(values[best, every], taken), (teams, best, taken)
    return {fleet: sharing.longest for fleet, sharing in longest.items()}, choices


def _vehicle(
    locations: Locations, travel: Travel, kinds: list[list[int]], fleet: RobotCounts
) -> RouteVehicle | None:
    """Return the fleet as one team, unless its robots start in different regions."""
    robots = [robot for kind, size in zip(kinds, fleet, strict=True) for robot in kind[:size]]
    regions = set(travel.robot_regions[robots].tolist()) - {ANY_REGION}
    if len(regions) > 1:
        return None
    return loop_vehicle(locations, travel, robots, regions.pop() if regions else ANY_REGION)


def _moves(locations: Locations) -> np.ndarray:
    """Return whether each subset has points in more than one position."""
    position_ids = locations.position_ids[: locations.point_count]
    members = np.arange(1 << len(position_ids))[:, None] >> np.arange(len(position_ids)) & 1
    return np.asarray((members @ (position_ids[:, None] != position_ids) * members).any(axis=1))


def _without(fleet: RobotCounts, team: RobotCounts) -> RobotCounts:
    return tuple(whole - part for whole, part in zip(fleet, team, strict=True))
