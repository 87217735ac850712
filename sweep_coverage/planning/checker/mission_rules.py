"""The rules that every mission obeys, and its length and timing."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import shapely

from sweep_coverage.model.errors import InvalidPlanError
from sweep_coverage.model.geometry import Flags, Floats, Integers, Position
from sweep_coverage.model.plan import Mission, Plan, Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.site.site import Site, site_of
from sweep_coverage.site.way_out import LONGEST_WAY_OUT

PLACE_SLACK = 1e-5
"""Metres by which positions and lengths may be off through rounding."""
FACING_SLACK = 0.01
"""Radians by which a robot may look past a point that it faces."""


@dataclass(frozen=True)
class Route:
    """A mission as arrays with a row for each waypoint."""

    mission: Mission
    robot: Robot
    places: Floats
    dwells: Floats
    points: Integers
    """The index of the point visited, or -1."""
    yaws: Floats
    """The heading turned to, or NaN."""
    passing: Flags

    def error(self, text: str) -> InvalidPlanError:
        return InvalidPlanError(f"robot {self.robot.name!r} {text}")

    @property
    def steps(self) -> Floats:
        """From each waypoint to the next. An open route's last step is nothing."""
        return np.diff(self.places, axis=0, append=self.places[[0 if self.mission.loop else -1]])

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.steps, axis=1).sum()) if len(self.places) > 1 else 0.0

    @property
    def limits(self) -> tuple[float, float | None, float | None]:
        """The speed, turn rate and acceleration at which the route is driven."""
        turn_rate = self.mission.turn_rate or self.robot.turn_rate
        return self.mission.speed, turn_rate, self.mission.acceleration or self.robot.acceleration

    @property
    def stops(self) -> Route:
        """The route without its passing waypoints."""
        if not self.passing.any():
            return self
        columns = "places", "dwells", "points", "yaws", "passing"
        return replace(self, **{name: getattr(self, name)[~self.passing] for name in columns})

    @property
    def runs(self) -> Integers:
        """For each waypoint, the number among ``stops`` of the last stop so far."""
        return np.cumsum(~self.passing) - 1

    def seconds_per_step(self, yaw: float | None = None) -> Floats:
        """Return the time from reaching each waypoint to reaching the next."""
        stops = self.stops
        seconds = stops._seconds_from_stop_to_stop(yaw)
        if stops is self:
            return seconds
        ends, run = np.cumsum(seconds), self.runs
        whole = np.linalg.norm(stops.steps, axis=1)[run]
        left = whole - np.minimum(np.linalg.norm(self.places - stops.places[run], axis=1), whole)
        passes = ends[run] - self._seconds_to_stop(left, whole)
        return np.diff(np.where(self.passing, passes, (ends - seconds)[run]), append=ends[-1])

    def _seconds_to_stop(self, left: Floats, whole: Floats) -> Floats:
        """Return the time for the last metres of runs from rest to rest."""
        speed, _, acceleration = self.limits
        if not acceleration:
            return left / speed
        peak = np.minimum(speed, np.sqrt(acceleration * whole))
        braking_from = np.minimum(peak, np.sqrt(2 * acceleration * left))
        rising_from = np.minimum(peak, np.sqrt(2 * acceleration * (whole - left)))
        level = left - (braking_from**2 + peak**2 - rising_from**2) / (2 * acceleration)
        return np.asarray((braking_from + peak - rising_from) / acceleration + level / speed)

    def _seconds_from_stop_to_stop(self, yaw: float | None) -> Floats:
        speed, turn_rate, acceleration = self.limits
        metres = np.linalg.norm(self.steps, axis=1)
        moving = metres > 1e-9
        metres, seconds = metres[moving], self.dwells.copy()
        if acceleration:
            peaks = np.minimum(speed, np.sqrt(acceleration * metres))
            seconds[moving] += 2 * peaks / acceleration + (metres - peaks**2 / acceleration) / speed
        else:
            seconds[moving] += metres / speed
        if turn_rate:
            # Each waypoint has up to two headings in turn: its own, and that of its step.
            facings = np.column_stack([np.exp(1j * self.yaws), self.steps @ np.array([1, 1j])])
            taken = np.column_stack([~np.isnan(self.yaws), moving])
            directions = facings[taken]
            before = np.roll(directions, 1)
            if len(directions) and not self.mission.loop:
                before[0] = directions[0] if yaw is None else np.exp(1j * yaw)
            turns = np.abs(np.angle(directions / before))
            np.add.at(seconds, np.nonzero(taken)[0], turns / turn_rate)
        return seconds

    def require_at(self, place: Floats | Position, wanted: Position, verb: str) -> None:
        if math.dist(place, wanted) > PLACE_SLACK:
            raise self.error(f"{verb} at {_text(place)}, not at its start {_text(wanted)}")

    def require_open(self, *, from_start: bool) -> None:
        """Require a route that ends, within the robot's range."""
        if self.mission.loop:
            raise self.error("has a loop, which only a patrol may have")
        if from_start and self.robot.start:
            self.require_at(self.places[0], self.robot.start.position, "begins")
        limit = self.robot.max_travel
        if limit is not None and self.length > limit * (1 + 1e-9) + PLACE_SLACK:
            raise self.error(f"drives {self.length:.9g} m, past its max_travel of {limit:g} m")


def checked_routes(scenario: Scenario, plan: Plan) -> list[Route]:
    """Return the plan's routes, once each is known to be within its robot's limits and clear."""
    site = site_of(scenario)
    robots = {robot.name: robot for robot in scenario.robots}
    index_of = {point.name: index for index, point in enumerate(scenario.points)}
    routes: dict[str, Route] = {}
    shared: dict[tuple[int, bool], Route] = {}
    for mission in plan.missions:
        if mission.robot in routes:
            raise InvalidPlanError(f"robot {mission.robot!r} has two missions")
        if robots and mission.robot not in robots:
            raise InvalidPlanError(f"robot {mission.robot!r} is not in the scenario")
        robot = robots.get(mission.robot) or replace(scenario.default_robot, name=mission.robot)
        # The robots of a loop hold one tuple of waypoints, which need be read only once.
        key = (id(mission.waypoints), mission.loop)
        first = shared.get(key) or _route(mission, robot, scenario, index_of)
        route = replace(first, mission=mission, robot=robot)
        _check_limits(route)
        if key not in shared:
            _check_passing(route)
        if key not in shared and not site.is_open:
            stops = route.stops
            ends = stops.places + stops.steps
            _check_clear(route, stops.places, ends, site, once=not mission.loop)
        shared.setdefault(key, route)
        if mission.approach:
            _check_approach(route, site)
        routes[mission.robot] = route
    return list(routes.values())


def _route(mission: Mission, robot: Robot, scenario: Scenario, index_of: dict[str, int]) -> Route:
    count = len(mission.waypoints)
    yaws = np.array([waypoint.yaw for waypoint in mission.waypoints], dtype=float)
    passing = np.array([waypoint.passing for waypoint in mission.waypoints], dtype=bool)
    places = _places(mission.waypoints)
    route = Route(mission, robot, places, np.zeros(count), np.full(count, -1), yaws, passing)
    if not count:
        raise route.error("has a mission with no waypoints")
    for row, waypoint in enumerate(mission.waypoints):
        route.dwells[row] = waypoint.dwell
        if waypoint.point is None:
            continue
        if waypoint.point not in index_of:
            raise route.error(f"visits {waypoint.point!r}, which is not in the scenario")
        route.points[row] = index_of[waypoint.point]
        point = scenario.points[index_of[waypoint.point]]
        route.dwells[row] = max(waypoint.dwell, point.dwell)
        if waypoint.passing and not point.is_seen_in_passing:
            raise route.error(f"passes {point.name!r}, whose visit needs a stop")
        if not point.within and math.dist(waypoint.position, point.position) > PLACE_SLACK:
            raise route.error(
                f"visits {point.name!r} at {_text(waypoint.position)}, "
                f"but it is at {_text(point.position)}"
            )
        _check_inspection(route, waypoint, point)
    if np.isinf(yaws).any():
        raise route.error("has a yaw that is not finite")
    return route


def _check_inspection(route: Route, visit: Waypoint, point: Point) -> None:
    """A visit may lack its point's yaw or action, as in plans from before it could have them."""
    if visit.yaw is not None and point.yaw is not None:
        is_turned = abs(np.exp(1j * visit.yaw) - np.exp(1j * point.yaw)) > PLACE_SLACK
        if is_turned:
            raise route.error(f"faces {visit.yaw:g} at {point.name!r}, whose yaw is {point.yaw:g}")
    if point.within and point.action and point.yaw is None:
        _check_facing(route, visit, point)
    if visit.action and point.action and visit.action != point.action:
        raise route.error(
            f"does {visit.action!r} at {point.name!r}, whose action is {point.action!r}"
        )


def _check_facing(route: Route, visit: Waypoint, point: Point) -> None:
    towards = complex(point.x - visit.x, point.y - visit.y)
    if abs(towards) <= PLACE_SLACK or (visit.yaw is None and visit.action is None):
        return
    if visit.yaw is None or abs(np.angle(towards / np.exp(1j * visit.yaw))) > FACING_SLACK:
        raise route.error(
            f"does not face {point.name!r} for its action: from {_text(visit.position)} that "
            f"needs a yaw of {np.angle(towards):.4g}"
        )


def _check_passing(route: Route) -> None:
    """A passing waypoint holds nothing up, and lies in its turn on the run between two stops."""
    if not route.passing.any():
        return
    if route.passing[0] or (route.passing[-1] and not route.mission.loop):
        raise route.error(f"{'begins' if route.passing[0] else 'ends'} with a passing waypoint")
    for at in route.mission.waypoints:
        if at.passing and (at.dwell or at.yaw is not None or at.action is not None):
            raise route.error(f"has a dwell, yaw or action while passing {_text(at.position)}")
    stops, run = route.stops, route.runs
    steps, offsets = stops.steps[run] @ (1, 1j), (route.places - stops.places[run]) @ (1, 1j)
    whole = np.abs(steps)
    along = np.clip((offsets * steps.conj()).real / np.maximum(whole, 1e-12), 0.0, whole)
    is_off = np.abs(offsets - steps * along / np.maximum(whole, 1e-12)) > PLACE_SLACK
    is_early = route.passing & (along < np.roll(along, 1) - PLACE_SLACK)
    for wrong, fault in ((is_off, "which is not on"), (is_early, "out of order on")):
        for row in np.flatnonzero(wrong)[:1]:
            start = stops.places[run[row]]
            raise route.error(
                f"passes {_text(route.places[row])}, {fault} its straight run from "
                f"{_text(start)} to {_text(start + stops.steps[run[row]])}"
            )


def inspection_warning(scenario: Scenario, plan: Plan) -> str | None:
    """Say so if a valid plan visits a point without the yaw or action that the scenario asks."""
    points = {point.name: point for point in scenario.points}
    for visit in (at for mission in plan.missions for at in mission.waypoints if at.point):
        for key in ("yaw", "action"):
            if getattr(visit, key) is None and getattr(points[visit.point or ""], key) is not None:
                return f"the plan visits {visit.point!r} without its {key}; plan again to mend that"
    return None


def _check_limits(route: Route) -> None:
    mission = route.mission
    dwells = route.dwells
    times = [dwells.min(), dwells.max(), mission.depart, *chain.from_iterable(mission.awake)]
    numbers = [route.places.sum(), mission.phase, *(at.x + at.y for at in mission.approach)]
    if not all(map(math.isfinite, numbers + times)) or min(times) < 0:
        raise route.error("has a number that is not finite, or a negative time")
    for key in ("speed", "turn_rate", "acceleration"):
        planned, limit = getattr(mission, key), getattr(route.robot, key) or math.inf
        if planned is not None and not 0 < planned <= limit * (1 + 1e-9):
            raise route.error(f"has {key} {planned:g}, which must be above 0 and at most {limit:g}")


def _check_approach(route: Route, site: Site) -> None:
    way = _places(route.mission.approach)
    if route.robot.start:
        route.require_at(way[0], route.robot.start.position, "begins its approach")
    _check_clear(route, way[:-1], way[1:], site, once=True)
    line = shapely.linestrings(np.vstack([route.places, route.places[-1] + route.steps[-1]]))
    if line.distance(shapely.Point(way[-1])) > PLACE_SLACK:
        raise route.error(f"ends its approach at {_text(way[-1])}, which is not on its route")


def _check_clear(route: Route, starts: Floats, ends: Floats, site: Site, *, once: bool) -> None:
    """Measure with shapely, and not with the compiled test that the paths were found by.

    Runs that are driven ``once``, and not on every lap, may leave a start inside the margin.
    """
    if site.is_open or not len(starts):
        return
    runs = shapely.linestrings(np.stack([starts, ends], axis=1))
    standing = (starts == ends).all(axis=1)
    runs[standing] = shapely.points(starts[standing])
    too_near = site.edge_tree.query(runs, "dwithin", site.clearance - PLACE_SLACK)[0]
    if once and len(too_near):
        too_near = np.setdiff1d(too_near, _ways_out(route, starts, ends, runs, site))
    blocked = np.concatenate([too_near, np.flatnonzero(site.is_inside_obstacle(starts))])
    if len(blocked):
        first = blocked.min()
        raise route.error(
            f"comes within {site.clearance:g} m of a wall or zone on its way from "
            f"{_text(starts[first])} to {_text(ends[first])}"
        )


def _ways_out(route: Route, starts: Floats, ends: Floats, runs: np.ndarray, site: Site) -> Integers:
    """Return the runs that may be inside the margin, since the robot starts there.

    Each stands at the start, or is a short run between it and free space, and gets no nearer
    to a wall than the start is.
    """
    if route.robot.start is None:
        return np.empty(0, dtype=np.int64)
    home = np.array(route.robot.start.position)
    room = site.wall_distance(home)[0]
    nearer, further = np.sort(np.linalg.norm(np.stack([starts, ends]) - home, axis=2), axis=0)
    is_short = further <= LONGEST_WAY_OUT * site.clearance + PLACE_SLACK
    most_room = np.maximum(site.wall_distance(starts), site.wall_distance(ends))
    leaves = is_short & (most_room >= site.clearance - PLACE_SLACK)
    allowed = (nearer <= PLACE_SLACK) & (leaves | (further <= PLACE_SLACK))
    allowed &= room >= route.robot.radius - PLACE_SLACK
    allowed[site.edge_tree.query(runs, "dwithin", max(room - PLACE_SLACK, 0.0))[0]] = False
    return np.flatnonzero(allowed)


def _places(waypoints: Sequence[Waypoint]) -> Floats:
    return np.array([(way.x, way.y) for way in waypoints], dtype=float).reshape(-1, 2)


def _text(place: Floats | Position) -> str:
    return f"({place[0]:.7g}, {place[1]:.7g})"
