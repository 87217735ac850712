"""Carry the routes of the plan in force over to a changed scenario."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sweep_coverage.model.errors import InvalidPlanError
from sweep_coverage.model.motion import stop_indices, timetable
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.scenario import Robot
from sweep_coverage.model.task import TASKS
from sweep_coverage.planning.checker import check_plan
from sweep_coverage.planning.problem import Solution
from sweep_coverage.planning.viewing.context import ViewContext
from sweep_coverage.planning.viewing.course import NO_POINT, Course, has_fixed_starts, is_closed
from sweep_coverage.planning.viewing.missions import solution_of
from sweep_coverage.site.floor import share_seen

Row = tuple[float, float, int]


def unchanged_solution(context: ViewContext, earlier: Plan) -> Solution | None:
    """Return the earlier routes, waypoint for waypoint, if they are valid for these robots."""
    scenario, site = context.problem.scenario, context.problem.site
    if earlier.points != scenario.points or not _is_in_one_region(context):
        return None
    is_patrol = TASKS[scenario.task].revisits
    teams = (_teams if is_patrol else _lone_robots)(context, earlier)
    routes = [mission.waypoints for _, mission in teams if mission]
    visited = {at.point for route in routes for at in route if at.point}
    if visited != context.targets.number_of.keys() or (scenario.free_starts and not is_patrol):
        return None
    courses = [Course.loose(robots, []) for robots, mission in teams if mission]
    try:
        solution = solution_of(scenario, site, courses, routes, reassign=False)
        stated = replace(earlier, value=solution.value, bound=0.0, missions=solution.missions)
        check_plan(scenario, replace(stated, figures={}, sustained=None, tolerance=0.0))
    except (InvalidPlanError, ValueError):
        return None
    is_enough = not scenario.area or share_seen(scenario, solution.missions) >= scenario.area.share
    return solution if is_enough else None


def _is_in_one_region(context: ViewContext) -> bool:
    scenario, site = context.problem.scenario, context.problem.site
    starts = [robot.start.position for robot in scenario.robots if robot.start]
    places = np.vstack([context.targets.sure_places, site.exits(starts)])
    return len(set(site.regions(places).tolist())) == 1


def carried_courses(
    context: ViewContext, earlier: Plan, *, with_passing: bool = False
) -> list[Course] | None:
    """Return the earlier routes, led round new zones, or None if these robots cannot take them.

    ``with_passing`` gives a corner to each visit in passing too.
    """
    scenario = context.problem.scenario
    if not _is_in_one_region(context):
        return None
    is_patrol = TASKS[scenario.task].revisits
    courses = []
    for robots, mission in (_teams if is_patrol else _lone_robots)(context, earlier):
        rows = _rows(context, mission, with_passing) if mission else []
        if has_fixed_starts(scenario):
            assert robots[0].start is not None
            home = (*robots[0].start.position, NO_POINT)
            rows = [home, *rows, *[home] * scenario.return_to_start]
        if rows:
            if (joined := _joined(context, rows)) is None:
                return None
            courses.append(Course.loose(robots, joined))
    return courses or None


def _lone_robots(context: ViewContext, earlier: Plan) -> list[tuple[list[Robot], Mission | None]]:
    missions = {mission.robot: mission for mission in earlier.missions}
    return [([robot], missions.get(robot.name)) for robot in context.problem.scenario.robots]


def _teams(context: ViewContext, earlier: Plan) -> list[tuple[list[Robot], Mission | None]]:
    """Keep robots on their loops, and give each other one to the loop that is slowest."""
    scenario = context.problem.scenario
    fleet = scenario.robots or scenario.with_fleet(len(earlier.missions)).robots
    robots = {robot.name: robot for robot in fleet}
    loops: dict[tuple[Waypoint, ...], tuple[list[Robot], Mission]] = {}
    for mission in earlier.missions:
        team, _ = loops.setdefault(mission.waypoints, ([], mission))
        team += [robots.pop(mission.robot)] if mission.robot in robots else []
    teams = list(loops.values())
    for robot in robots.values():
        laps = [timetable(at.waypoints, robot.motion, loop=True).duration for _, at in teams]
        needs = [
            np.inf if not team else lap / len(team) if robot.speed >= at.speed else -1.0
            for (team, at), lap in zip(teams, laps, strict=True)
        ]
        if needs and max(needs) >= 0:
            teams[int(np.argmax(needs))][0].append(robot)
    return [(team, mission) for team, mission in teams if team]


def _rows(context: ViewContext, mission: Mission, with_passing: bool) -> list[Row]:
    """Return the corners that can still be used, with the points that they still see."""
    targets, route = context.targets, mission.waypoints
    numbers = [targets.number_of.get(at.point or "", NO_POINT) for at in route]
    wanted = np.flatnonzero(np.array(numbers) != NO_POINT).tolist()
    if not wanted:
        return []
    kept = set(stop_indices(route, loop=mission.loop)) | set(wanted if with_passing else ())
    if not mission.loop:
        # Points that are no longer wanted at the front of a sweep have been driven past.
        first = wanted[0] if any(at.point for at in route[: wanted[0]]) else 0
        kept = {first, *(rank for rank in kept if rank > first)}
    ranks = np.array(sorted(kept))
    places, points = np.array([route[rank].position for rank in ranks]), np.take(numbers, ranks)
    points[~context.annealing.sights[0].are_seen(places, targets.of_point[points])] = NO_POINT
    site = context.problem.site
    regions = site.regions(places)
    usable = regions == site.regions(targets.sure_places[:1])
    usable |= site.is_free(places) & (regions < 0)
    rows = zip(places[usable].tolist(), points[usable].tolist(), strict=True)
    return [(x, y, point) for (x, y), point in rows]


def _joined(context: ViewContext, rows: Sequence[Row]) -> list[Row] | None:
    """Return the rows with the corners that lead round whatever now lies between them."""
    site, closed = context.problem.site, is_closed(context.problem.scenario)
    ring = [*rows, rows[0] if closed else rows[-1]]
    places = np.array(ring)[:, :2]
    joined = []
    for (row, following), is_clear in zip(
        pairwise(ring), site.is_clear(places[:-1], places[1:]), strict=True
    ):
        joined.append(row)
        if not is_clear and row[:2] != following[:2]:
            if (path := site.roomy_path(row[:2], following[:2])) is None:
                return None
            joined += [(x, y, NO_POINT) for x, y in path[1:-1]]
    return joined
