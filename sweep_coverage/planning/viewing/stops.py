"""Choose places to stop at, and have a planner of plain points share them out and order them."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sweep_coverage.model.geometry import Floats, Position
from sweep_coverage.model.plan import Mission
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.viewing.course import NO_POINT, Course, has_fixed_starts, is_closed
from sweep_coverage.planning.viewing.sight_kernel import Sight
from sweep_coverage.planning.viewing.targets import Targets

Solver = Callable[[Problem], Solution]
MOST_PAIRS = 3_000_000
"""Of a place and a target, that the greedy choice looks at."""


@dataclass(frozen=True)
class Stop:
    """A place, and the numbers of the points that are visited from it."""

    position: Position
    points: tuple[int, ...] = ()


def greedy_stops(targets: Targets, sight: Sight, spread: Floats, unseen_cells: int) -> list[Stop]:
    """Take the place that sees most, until all the points and all but so many cells are seen."""
    count, places = targets.point_count, np.vstack([targets.sure_places, spread])
    box = np.ptp(targets.positions, axis=0) + 2 * targets.reaches.mean() + 1e-9
    pairs_a_place = np.minimum(np.pi * targets.reaches**2 / box.prod(), 1.0).sum()
    tried = np.arange(0, len(places), 1 + int(len(places) * pairs_a_place / MOST_PAIRS))
    seers, seen = targets.pairs_in_range(places[tried], len(targets.rows))
    is_seen = sight.are_seen(places[tried[seers]], seen)
    order = np.argsort(seers[is_seen], kind="stable")
    sizes = np.bincount(seers[is_seen], minlength=len(tried))
    views = np.split(seen[is_seen][order], np.cumsum(sizes)[:-1])
    worth = np.ones(len(targets.rows))
    worth[:count] = max(targets.cell_count / count / 4, 1.0)
    queue = [(-worth[view].sum(), rank) for rank, view in enumerate(views)]
    heapq.heapify(queue)
    stops, cells_left = [], targets.cell_count
    while queue:
        _, rank = heapq.heappop(queue)
        view = views[rank] = views[rank][worth[views[rank]] > 0]
        if (gain := worth[view].sum()) and queue and gain < -queue[0][0]:
            heapq.heappush(queue, (-gain, rank))
        elif len(view) > 1 or (len(view) and view[0] >= count):
            x, y = places[tried[rank]].tolist()
            stops.append(Stop((x, y), tuple(targets.points[view[view < count]].tolist())))
            worth[view] = 0
            cells_left -= int((view >= count).sum())
            if cells_left <= unseen_cells:
                worth[count:] = 0
    for target in np.flatnonzero(worth[:count]).tolist():
        x, y = places[target].tolist()
        stops.append(Stop((x, y), (int(targets.points[target]),)))
    return stops


def stops_on(scenario: Scenario, courses: Sequence[Course]) -> list[Stop]:
    """Return the corners that are there to see something."""
    points: dict[Position, list[int]] = defaultdict(list)
    for course in courses:
        corners = zip(course.corners.tolist(), course.points.tolist(), course.holds, strict=True)
        for (x, y), point, hold in corners:
            if point != NO_POINT:
                points[x, y].append(point)
            elif scenario.area and not hold:
                points[x, y] += []
    return [Stop(position, tuple(dict.fromkeys(at))) for position, at in points.items()]


def stop_limits(scenario: Scenario) -> Floats:
    """Return each point's limit, or infinity. A floor is seen once a lap, so none exceeds its."""
    limits = np.array([scenario.limit_of(point) or np.inf for point in scenario.points])
    of_floor = limits[[scenario.is_area_point(point) for point in scenario.points]]
    return np.asarray(np.minimum(limits, of_floor.min(initial=np.inf)))


def ordered(
    problem: Problem, stops: Sequence[Stop], solver: Solver, *, with_limits: bool
) -> list[Course]:
    """Return the courses that a solver makes of some stops, each with its own limit or not."""
    scenario, limits, points = problem.scenario, stop_limits(problem.scenario), []
    for rank, stop in enumerate(stops):
        seen = [scenario.points[number] for number in stop.points]
        limit = float(limits[list(stop.points)].min(initial=limits.max())) if with_limits else None
        yaw = seen[0].yaw_from(stop.position) if len(seen) == 1 else None
        dwell = sum(point.dwell for point in seen)
        points.append(Point(str(rank), *stop.position, dwell, yaw=yaw, max_period=limit))
    shared_limit = None if scenario.robots else float(limits.min())
    plain = replace(
        scenario, points=tuple(points), max_period=shared_limit, area=None, floor=None, sensing=None
    )
    solution = solver(
        replace(problem, scenario=plain, warm_start=None, progress=lambda value, bound: None)
    )
    return _courses(scenario, solution.missions, stops)


def _courses(
    scenario: Scenario, missions: Sequence[Mission], stops: Sequence[Stop]
) -> list[Course]:
    robots = {robot.name: robot for robot in scenario.robots}
    teams: dict[object, list[Mission]] = defaultdict(list)
    for mission in missions:
        teams[mission.waypoints if mission.loop else mission.robot].append(mission)
    courses = []
    for team in teams.values():
        route, rows = team[0].waypoints, []
        for at in route:
            points = () if at.point is None else stops[int(at.point)].points
            rows += [(at.x, at.y, point) for point in points or [NO_POINT]]
        if is_closed(scenario) and not team[0].loop and len(route) > 1:
            rows.pop()
        elif has_fixed_starts(scenario) and scenario.return_to_start and len(route) == 1:
            rows.append((route[0].x, route[0].y, NO_POINT))
        named = [replace(scenario.default_robot, name=at.robot) for at in team]
        crew = [robots.pop(robot.name, robot) for robot in named]
        courses.append(Course.loose(crew, rows))
    for robot in robots.values() if has_fixed_starts(scenario) else ():
        assert robot.start is not None
        home = (*robot.start.position, NO_POINT)
        courses.append(Course.loose([robot], [home] * (1 + scenario.return_to_start)))
    return courses
