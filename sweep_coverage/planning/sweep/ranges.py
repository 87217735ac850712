"""Bring a sweep within ``max_travel``, or say why not and whether that is proven."""

from __future__ import annotations

import copy
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.motion import Motion
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.improve import improve
from sweep_coverage.planning.routing.least_travel import least_travel
from sweep_coverage.planning.routing.routes import RouteSet, best_of
from sweep_coverage.planning.routing.search_context import CLOSE_ENOUGH, SearchContext
from sweep_coverage.planning.routing.travel import NO_START, Travel
from sweep_coverage.planning.sweep.first_routes import SHORTEST_WAY

SLACK = 1e-6


def refuse_impossible(context: SearchContext) -> None:
    """Raise NoPlanError if some point is beyond every robot, or all of them beyond the fleet."""
    if any(robot.max_travel is None for robot in context.problem.scenario.robots):
        return
    travel = least_travel(context.problem)
    limits = np.array([robot.max_travel for robot in travel.robots], dtype=float)
    shortfalls = _shortfalls(travel, limits)
    if shortfalls.max() > SLACK:
        point = travel.scenario.points[shortfalls.argmax()]
        trip = "there and back" if travel.scenario.return_to_start else "there"
        raise NoPlanError(
            f"no sweep exists: going {trip}, point {point.name!r} is at least "
            f"{shortfalls.max():.4g} m beyond every robot's max_travel"
        )
    needed = _least_driving(context, len(limits))
    if needed > limits.sum() + SLACK:
        raise NoPlanError(
            f"no sweep exists: the points take at least {needed:.6g} m of driving, and the robots' "
            f"max_travel adds up to {limits.sum():.6g} m"
        )


def within_range(context: SearchContext, routes: RouteSet, budget: Budget) -> RouteSet:
    """Search for routes that keep within ``max_travel``, however long they take.

    That is a sweep of one second, by robots whose speed is their range and which never pause.
    """
    locations = copy.copy(context.locations)
    locations.dwell = np.zeros_like(locations.dwell)
    aside = SearchContext(replace(context.problem, progress=lambda value, bound: None), locations)
    aside.neighbours = context.neighbours
    aside.aim(1 / (1 + CLOSE_ENOUGH))
    ample = 2 * routes.efforts[:, 1].sum()
    speeds = np.clip([vehicle.max_travel for vehicle in routes.vehicles], ample * 1e-9, ample * 10)
    racers = [
        replace(vehicle, locations=locations, motion=Motion(speed), max_travel=np.inf)
        for vehicle, speed in zip(routes.vehicles, speeds.tolist(), strict=True)
    ]
    raced = improve(
        aside, RouteSet(racers, routes.orders), replace(budget, halted=aside.budget.halted)
    )
    return best_of(routes, RouteSet(routes.vehicles, raced.orders))


def out_of_range(travel: Travel, routes: RouteSet) -> NoPlanError:
    """Return the error for a search that ended with these routes, which drive too far."""
    limits = np.array([vehicle.max_travel for vehicle in routes.vehicles])
    worst = int((routes.efforts[:, 1] - limits).argmax())
    name = travel.robots[routes.vehicles[worst].robots[0]].name
    return NoPlanError(
        "no sweep within max_travel was found, though it is not proven that none exists. In the "
        f"closest, robot {name!r} drives {routes.efforts[worst, 1]:.6g} m where it may drive "
        f"{limits[worst]:g} m. More time, range or robots may help"
    )


def _shortfalls(travel: Travel, limits: Floats) -> Floats:
    """Return the metres that the best-placed robot lacks to visit each point alone."""
    if travel.scenario.free_starts or (travel.starts == NO_START).any():
        return np.zeros(1)
    trips = (1 + travel.scenario.return_to_start) * (1 if travel.is_open else SHORTEST_WAY)
    points, lacking = np.arange(travel.point_count), np.full(travel.point_count, np.inf)
    for start, limit in zip(travel.starts, limits, strict=True):
        lacking = np.minimum(lacking, trips * travel.lengths_between(start, points) - limit)
    return lacking


def _least_driving(context: SearchContext, robots: int) -> float:
    """Return a bound on the metres of all routes together.

    All but one point of each route is left for another point, at least as far off as the nearest.
    """
    travel = context.locations.travel
    points = np.arange(travel.point_count)
    nearest = context.neighbours[points, 0]
    is_alone = (
        np.bincount(context.locations.position_ids[points])[context.locations.position_ids[points]]
        == 1
    )
    if context.locations.sparse is None:
        gaps = travel.lengths_between(points, nearest)
    else:
        gaps = KDTree(travel.positions[points]).query(travel.positions[points], [2])[0].ravel()
    metres = np.sort(np.where(is_alone & (nearest >= 0), gaps, 0))
    return float(metres[: max(0, len(points) - robots)].sum())
