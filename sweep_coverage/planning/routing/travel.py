"""The places of a routing problem, and the metres and seconds between them."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.model.motion import SAME_PLACE, Motion
from sweep_coverage.model.plan import Waypoint
from sweep_coverage.model.scenario import Robot, Scenario
from sweep_coverage.site.legs import drive_times

if TYPE_CHECKING:
    from sweep_coverage.planning.problem import Problem
    from sweep_coverage.site.legs import Check, Legs
    from sweep_coverage.site.site import Site

NO_START = -1
ANY_REGION = -1


class Travel:
    """Places by number: the scenario's points in order, then the starts of robots that have one.

    In the open plane only ``lengths`` and ``times`` make a matrix. Everything else works from
    the positions, so it serves any number of points.
    """

    def __init__(self, scenario: Scenario, site: Site, *, replanning: bool = False) -> None:
        self._replanning = replanning
        self.scenario = scenario
        self.site = site
        self.robots: tuple[Robot, ...] = scenario.robots
        self.point_count = len(scenario.points)
        starts = [robot.start.position for robot in self.robots if robot.start is not None]
        places = [point.position for point in scenario.points] + starts
        self.positions: Floats = np.array(places, dtype=float).reshape(-1, 2)
        self.dwell: Floats = np.zeros(len(places))
        self.dwell[: self.point_count] = [point.dwell for point in scenario.points]
        self.starts: Integers = np.full(len(self.robots), NO_START, dtype=np.int64)
        """Each robot's place, or NO_START."""
        placed = np.array([robot.start is not None for robot in self.robots], dtype=bool)
        self.starts[placed] = np.arange(self.point_count, len(places))
        self.regions: Integers = (
            np.zeros(len(places), dtype=np.int64)
            if site.is_open
            else site.regions(site.exits(self.positions))
        )
        """Each place's connected part of the site."""
        self._times: dict[tuple[float, float | None, float | None], Floats] = {}

    @property
    def is_open(self) -> bool:
        return bool(self.site.is_open)

    @property
    def robot_regions(self) -> Integers:
        """The part of the site that each robot starts in, or ANY_REGION."""
        return np.where(self.starts == NO_START, ANY_REGION, self.regions[self.starts])

    def points_by_region(self) -> dict[int, Integers]:
        """Return the points in each connected part of the site."""
        regions = self.regions[: self.point_count]
        return {int(region): np.flatnonzero(regions == region) for region in np.unique(regions)}

    def with_fleet(self, size: int) -> Travel:
        """Return the same places for that many default robots, which have no starts."""
        sized = copy.copy(self)
        sized.scenario = self.scenario.with_fleet(size)
        sized.robots = sized.scenario.robots
        sized.starts = np.full(size, NO_START, dtype=np.int64)
        return sized

    def with_more(self, size: int) -> Travel:
        """Return the same places for a fleet grown to a size, by robots like its slowest."""
        grown, model = copy.copy(self), replace(slowest_robot(self.robots), start=None)
        grown.robots = (*self.robots, *[model] * (size - len(self.robots)))
        grown.starts = np.append(self.starts, np.full(size - len(self.robots), NO_START))
        return grown

    @cached_property
    def limits(self) -> Floats:
        """The seconds that each point may wait, which are infinite where there are no limits."""
        scenario = self.scenario
        return np.array([scenario.limit_of(at) or np.inf for at in scenario.points], dtype=float)

    @cached_property
    def position_ids(self) -> Integers:
        """A number for each place, which is equal for those that coincide."""
        cells = np.round((self.positions - self.positions[:1]) / SAME_PLACE)
        return np.asarray(np.unique(cells[:, 0] + 1j * cells[:, 1], return_inverse=True)[1])

    @cached_property
    def yaws(self) -> Floats:
        """The heading to turn to at each place, from -pi to pi, or NaN.

        Searches and bounds take coinciding places as one stop, so those have a yaw here only if
        they all agree on it. Turns reckoned from these are never more than the true ones.
        """
        yaws = np.full(len(self.positions), np.nan)
        yaws[: self.point_count] = [point.yaw for point in self.scenario.points]
        if not np.isnan(yaws).all():
            ids, firsts = self.position_ids, np.unique(self.position_ids, return_index=True)[1]
            yaws[np.isin(ids, ids[yaws != yaws[firsts[ids]]])] = np.nan
        return (yaws + np.pi) % (2 * np.pi) - np.pi

    @cached_property
    def legs(self) -> Legs:
        """The site's shortest paths between all places."""
        return self.site.legs(self.positions, replanning=self._replanning)

    @cached_property
    def lengths(self) -> Floats:
        """Drivable metres between all places, infinite between regions."""
        return cdist(self.positions, self.positions) if self.is_open else self.legs.lengths

    def times(self, motion: Motion, check: Check = lambda: None) -> Floats:
        """Return seconds between all places, rest to rest, without the ends' turns and dwell."""
        key = (motion.speed, None if self.is_open else motion.turn_rate, motion.acceleration)
        if key not in self._times:
            self._times[key] = (
                drive_times(self.lengths, motion)
                if self.is_open
                else self.legs.times(motion, check)
            )
        return self._times[key]

    def lengths_between(self, origins: ArrayLike, ends: ArrayLike) -> Floats:
        """Return ``lengths[origins, ends]``. The indices broadcast."""
        origins, ends = np.asarray(origins, dtype=np.int64), np.asarray(ends, dtype=np.int64)
        if not self.is_open:
            return np.asarray(self.lengths[origins, ends])
        x, y = self.positions.T
        return np.asarray(np.hypot(x[origins] - x[ends], y[origins] - y[ends]))

    def times_between(self, origins: ArrayLike, ends: ArrayLike, motion: Motion) -> Floats:
        """Return ``times(motion)[origins, ends]``. The indices broadcast."""
        if self.is_open:
            return drive_times(self.lengths_between(origins, ends), motion)
        return np.asarray(self.times(motion)[np.asarray(origins, int), np.asarray(ends, int)])

    def headings_among(self, places: Integers) -> Floats:
        """Return the heading on leaving each of some places for each other, or NaN if unknown."""
        if not self.is_open:
            return np.asarray(self.legs.headings[np.ix_(places, places)])
        x, y = self.positions[places].T
        return np.asarray(np.arctan2(y - y[:, None], x - x[:, None]))

    def find_legs(self, routes: Iterable[Sequence[int]]) -> None:
        """Find the legs round some closed routes together, which is quicker than one by one."""
        if not self.is_open:
            keys = [self.legs.keys(route, np.roll(route, 1)) for route in routes if len(route) > 1]
            self.legs.find(np.unique(np.concatenate([np.empty(0, dtype=np.int64), *keys])))

    def waypoints(
        self, places: Sequence[int], *, loop: bool = False, share: float = 1.0
    ) -> list[Waypoint]:
        """Return a visit to each place with the corners between, and those that close a loop.

        The legs keep that share of the room that ``preferred_margin`` adds. At 0 they are the
        shortest paths, which the matrices describe.
        """
        if self.is_open:
            return [self.waypoint(place) for place in places]
        stops = [*places, places[0] if loop else places[-1]]
        moves = [(place, following) for place, following in pairwise(stops) if place != following]
        paths = iter(self.legs.paths([at for at, _ in moves], [to for _, to in moves], share))
        route = []
        for place, following in pairwise(stops):
            route.append(self.waypoint(place))
            if place != following:
                if (path := next(paths)) is None:
                    raise ValueError(f"no way leads from place {place} to place {following}")
                route.extend(Waypoint(x, y) for x, y in path[1:-1])
        return route

    def waypoint(self, place: int) -> Waypoint:
        """Return the visit to a point, or the plain waypoint at a start."""
        if place >= self.point_count:
            return Waypoint(*self.positions[place].tolist())
        point = self.scenario.points[place]
        return Waypoint(point.x, point.y, point.name, point.dwell, point.yaw, point.action)


_latest: list[Travel] = []


def travel_of(problem: Problem) -> Travel:
    """Return a problem's places. The latest is kept, so a solver and its bound share matrices."""
    for travel in _latest[:]:
        if travel.scenario is problem.scenario and travel.site is problem.site:
            return travel
    travel = Travel(problem.scenario, problem.site, replanning=problem.warm_start is not None)
    _latest[:] = [travel]
    return travel


def slowness(robot: Robot) -> tuple[float, float, float]:
    """Return a key that sorts the fastest robots first."""
    return -robot.speed, -(robot.acceleration or np.inf), -(robot.turn_rate or np.inf)


def slowest_robot(robots: Iterable[Robot]) -> Robot:
    return max(robots, key=slowness)


def slowest_motion(robots: Iterable[Robot]) -> Motion:
    """Return the best limits that all of the robots can keep to."""
    speeds, turn_rates, accelerations = zip(
        *((robot.speed, robot.turn_rate, robot.acceleration) for robot in robots), strict=True
    )
    return Motion(
        min(speeds),
        min((rate for rate in turn_rates if rate is not None), default=None),
        min((rate for rate in accelerations if rate is not None), default=None),
    )
