"""Turn orders of visit into missions, and give their exact value."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from sweep_coverage.model.geometry import Position
from sweep_coverage.model.motion import timetable
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.planning.problem import Solution
from sweep_coverage.planning.routing.assignment import nearest_robots, phases_near_starts
from sweep_coverage.planning.routing.lap import Lap
from sweep_coverage.planning.routing.travel import Travel, slowest_motion
from sweep_coverage.site.wall_margin import MARGIN_SHARES

NARROWED = "to meet max_period, a loop keeps less than preferred_margin from walls"


@dataclass(frozen=True)
class Loop:
    """Points in the order of a lap, and the robots that share it. A point may come up again."""

    order: Sequence[int]
    robots: Sequence[int]


def sweep_waypoints(travel: Travel, robot: int, order: Sequence[int]) -> list[Waypoint]:
    """Return a robot's route, with its start and its way back where the scenario counts them.

    It gives up as much of the preferred margin as ``max_travel`` needs.
    """
    places = np.asarray(order).tolist()
    if not travel.scenario.free_starts:
        places.insert(0, int(travel.starts[robot]))
    limit = travel.robots[robot].max_travel
    for share in MARGIN_SHARES:
        route = travel.waypoints(places, loop=travel.scenario.return_to_start, share=share)
        if travel.scenario.return_to_start and len(places) > 1:
            route.append(Waypoint(route[0].x, route[0].y))
        if limit is None or travel.is_open or route_length(route) <= limit:
            break
    return route


def sweep_time(travel: Travel, robot: int, route: Sequence[Waypoint]) -> float:
    """Return the seconds that a robot takes over its ``sweep_waypoints``."""
    vehicle = travel.robots[robot]
    yaw = None if travel.scenario.free_starts or vehicle.start is None else vehicle.start.yaw
    return timetable(route, vehicle.motion, loop=False, yaw=yaw).duration


def route_length(route: Sequence[Waypoint]) -> float:
    """Return the metres along waypoints."""
    return sum(math.hypot(to.x - at.x, to.y - at.y) for at, to in pairwise(route))


def sweep_solution(
    travel: Travel,
    orders: Sequence[Sequence[int]],
    *,
    departs: Sequence[float] | None = None,
    reassign: bool = True,
) -> Solution:
    """Return the sweep in which robot i visits the points ``orders[i]``. Idle robots stay put.

    Where starts are free and ``reassign`` is set, robots with the same limits swap routes to
    shorten their approaches, which leaves the delay as it is.
    """
    busy = [robot for robot, order in enumerate(orders) if len(order)]
    vehicles = busy
    if travel.scenario.free_starts and reassign:
        vehicles = nearest_robots(travel, [(robot, orders[robot][:1]) for robot in busy])
    starts = [] if travel.scenario.free_starts else travel.starts.tolist()
    travel.find_legs([*starts[robot : robot + 1], *orders[robot]] for robot in busy)
    missions, delay = [], 0.0
    for vehicle, planned in sorted(zip(vehicles, busy, strict=True)):
        robot = travel.robots[vehicle]
        route = sweep_waypoints(travel, vehicle, orders[planned])
        depart = 0.0 if departs is None else float(departs[planned])
        delay = max(delay, depart + sweep_time(travel, vehicle, route))
        free = travel.scenario.free_starts
        missions.append(
            Mission(
                robot.name,
                robot.speed,
                tuple(route),
                approach=approach(travel, vehicle, route[0].position) if free else (),
                depart=depart,
                turn_rate=robot.turn_rate,
                acceleration=robot.acceleration,
            )
        )
    return Solution(tuple(missions), delay)


def loop_period(travel: Travel, loop: Loop) -> float:
    """Return the longest wait of any point on a loop."""
    return _lap(travel, loop).period(len(loop.robots))


def loop_share(travel: Travel, loop: Loop) -> float:
    """Return the largest share of its limit that any point on a loop waits."""
    return _share(travel, loop, _lap(travel, loop)) if len(loop.order) else 0.0


def patrol_solution(travel: Travel, loops: Sequence[Loop], *, reassign: bool = True) -> Solution:
    """Return the patrol in which each loop's robots are evenly spaced in time.

    They keep to the slowest limits among them. A loop that stays in one place takes only its
    first robot. With ``reassign``, robots with the same limits swap loops to shorten approaches.
    """
    loops = [loop for loop in loops if len(loop.order)]
    travel.find_legs(loop.order for loop in loops)
    laps = [_lap(travel, loop) for loop in loops]
    teams = [
        list(loop.robots if lap.moves else loop.robots[:1])
        for loop, lap in zip(loops, laps, strict=True)
    ]
    if reassign:
        slots = [(robot, loops[at].order) for at, team in enumerate(teams) for robot in team]
        nearest = iter(nearest_robots(travel, slots))
        teams = [[next(nearest) for _ in team] for team in teams]
    missions, value, is_share = {}, 0.0, travel.scenario.has_own_limits
    for loop, lap, team in zip(loops, laps, teams, strict=True):
        value = max(value, _share(travel, loop, lap) if is_share else lap.period(len(team)))
        phases = phases_near_starts(travel, loop.order, lap, team)
        for robot, phase in zip(team, phases, strict=True):
            missions[robot] = Mission(
                travel.robots[robot].name,
                lap.motion.speed,
                lap.waypoints,
                loop=True,
                phase=phase,
                approach=approach(travel, robot, lap.position_at(phase)),
                turn_rate=lap.motion.turn_rate,
                acceleration=lap.motion.acceleration,
            )
    is_narrowed = travel.scenario.has_limits and any(
        list(lap.waypoints) != travel.waypoints(np.asarray(loop.order).tolist(), loop=True)
        for loop, lap in zip(loops, laps, strict=True)
        if travel.site.has_preferred_margin
    )
    warnings = (NARROWED,) if is_narrowed else ()
    return Solution(tuple(missions[robot] for robot in sorted(missions)), value, warnings=warnings)


def _lap(travel: Travel, loop: Loop) -> Lap:
    """Return the lap with the most of the preferred margin that meets ``max_period``, or all."""
    order = np.asarray(loop.order).tolist()
    motion = slowest_motion(travel.robots[robot] for robot in loop.robots)
    laps = (Lap(travel.waypoints(order, loop=True, share=share), motion) for share in MARGIN_SHARES)
    roomiest = next(laps)
    if not (travel.scenario.has_limits and travel.site.has_preferred_margin):
        return roomiest
    for lap in chain([roomiest], laps):
        if _share(travel, loop, lap) <= 1 + 1e-9:
            return lap
    return roomiest


def _share(travel: Travel, loop: Loop, lap: Lap) -> float:
    waits, points = lap.waits(len(loop.robots)), travel.scenario.points
    return float(max(waits[points[at].name] / travel.limits[at] for at in loop.order))


def approach(travel: Travel, robot: int, goal: Position) -> tuple[Waypoint, ...]:
    start = travel.robots[robot].start
    if start is None:
        return ()
    path = (
        [start.position, goal] if travel.is_open else travel.site.roomy_path(start.position, goal)
    )
    if path is None:
        raise ValueError(f"robot {travel.robots[robot].name} cannot reach its route at {goal}")
    return tuple(Waypoint(x, y) for x, y in path)
