"""Let an algorithm that knows only plain points plan views, from places that are chosen for it."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from sweep_coverage.model.plan import Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.model.revisits import longest_waits
from sweep_coverage.model.task import TASKS
from sweep_coverage.planning.patrol.lateness import patrol_value
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.viewing.context import ViewContext
from sweep_coverage.planning.viewing.stops import Solver, greedy_stops

_BARE = " stop "
"""Begins the name of a place that is there only for the floor that it sees."""


def solve(problem: Problem, algorithm: Solver) -> Solution:
    """Return the algorithm's routes through greedily chosen places, with a stop at each."""
    context, scenario = ViewContext(problem, algorithm), problem.scenario
    annealing, points, bare = context.annealing, list(scenario.points), list[Point]()
    unseen = annealing.allowed_unseen // 2
    for stop in greedy_stops(context.targets, annealing.sights[0], context.spread[0], unseen):
        x, y = stop.position
        for number in stop.points:
            yaw = points[number].yaw_from(stop.position)
            points[number] = replace(points[number], x=x, y=y, yaw=yaw, within=None)
        if not stop.points and scenario.area:
            bare.append(Point(f"{_BARE}{len(bare)}", x, y, max_period=scenario.area.max_period))
    plain = replace(scenario, points=(*points, *bare), area=None, floor=None, sensing=None)
    solution = algorithm(replace(problem, scenario=plain, warm_start=None))

    @cache
    def unnamed(route: tuple[Waypoint, ...]) -> tuple[Waypoint, ...]:
        return tuple(
            Waypoint(at.x, at.y) if (at.point or "").startswith(_BARE) else at for at in route
        )

    missions = tuple(replace(at, waypoints=unnamed(at.waypoints)) for at in solution.missions)
    value = solution.value
    if bare and TASKS[scenario.task].revisits:
        value = patrol_value(scenario, longest_waits(missions))
    figures = {name: at for name, at in solution.figures.items() if name != "fleet_bound"}
    return replace(solution, missions=missions, value=value, bound=None, figures=figures)
