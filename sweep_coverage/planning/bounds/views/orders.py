"""Branch and bound on which route visits each of a few regions, and in what order.

A node gives each route some regions in order. Its children put one more region, the one that is
furthest off its routes, in every possible place. The lowest node that is left bounds all plans.
"""

from __future__ import annotations

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.motion import Motion
from sweep_coverage.model.task import TASKS
from sweep_coverage.planning.bounds.ascent import MET
from sweep_coverage.planning.bounds.fleet import paces
from sweep_coverage.planning.bounds.views.allowance import WorkAllowance
from sweep_coverage.planning.bounds.views.disc_routes import DiscRoute, DiscRoutes
from sweep_coverage.planning.bounds.views.regions import Regions
from sweep_coverage.planning.viewing.course import has_fixed_starts
from sweep_coverage.site.legs import drive_times

STEPS = 25
STEPS_TO_SETTLE, MOST_SETTLINGS = 100, 30
MOST_AT_ONCE = 64
MOST_ROUTES = 24
"""A node with more has too many children for the search to get anywhere."""
MOVING = 1e-3
"""Metres of route that rounding cannot account for."""
SECONDS_A_STEP, SECONDS_A_DISC_STEP = 1.2e-5, 2.5e-8
SECONDS_A_ROUTE, SECONDS_A_START = 1e-4, 3e-5


class _Order(NamedTuple):
    """A route, the least that it takes, and the robot whose it is unless a team shares it."""

    route: DiscRoute
    seconds: float
    robot: int


class _Insertions(NamedTuple):
    """Routes of which any one may be added to the others."""

    value: float
    others: tuple[_Order, ...]
    robot: int
    routes: DiscRoute
    """In rows."""


class _OrderNode(NamedTuple):
    """Most nodes are never looked at again, so their newest route is only pointed to."""

    value: float
    age: int
    """Of two with one value, the newer comes first."""
    orders: tuple[_Order, ...]
    newest: tuple[DiscRoutes, int, float, int] | None = None
    """The routes among which it is, its number there, its seconds and its robot."""

    def all_orders(self) -> tuple[_Order, ...]:
        if self.newest is None:
            return self.orders
        routes, number, seconds, robot = self.newest
        return (*self.orders, _Order(routes.route(number), seconds, robot))


class OrderBound:
    """Unless routes are ``whole``, they are open parts of longer ones, and need not end at rest."""

    def __init__(self, regions: Regions, *, whole: bool = True) -> None:
        scenario = regions.scenario
        self.regions, self.whole = regions, whole
        self.is_patrol = whole and TASKS[scenario.task].revisits
        self.closed = self.is_patrol or (whole and scenario.return_to_start)
        self.fixed = has_fixed_starts(scenario)
        self.centres = (regions.positions - regions.positions[0]) @ np.array([1, 1j])
        self.motions = [robot.motion for robot in regions.robots]
        if self.is_patrol:
            self.motions = [paces(self.motions)[0].motion] * len(self.motions)
        self._alike: dict[tuple[Motion, int], list[int]] = {}
        for robot, motion in enumerate(self.motions):
            start = int(regions.starts[robot]) if self.fixed else -1
            self._alike.setdefault((motion, start), []).append(robot)
        self._ages = count(step=-1)
        self._queue = [_OrderNode(0.0, next(self._ages), ())]
        self.is_solved = False
        self.value = 0.0

    def search(self, allowance: WorkAllowance, value: float, least_rounds: int = 0) -> float:
        """Go on while there is time, and until the bound meets a known plan's value."""
        while not self.is_solved and self.value < value * (1 - MET):
            has_time = least_rounds > 0 or allowance.seconds
            if not has_time or len(self._queue[0].orders) > MOST_ROUTES:
                break
            least_rounds -= 1
            self._round(allowance, value)
            self.value = self._queue[0].value
        return self.value

    def _round(self, allowance: WorkAllowance, known: float) -> None:
        """Branch on some of the lowest nodes, and time all their children together."""
        trials: list[_Insertions] = []
        for _ in range(1 + len(self._queue) // 16):
            if trials and (self._queue[0].value >= known or len(trials) >= MOST_AT_ONCE):
                break
            node = heapq.heappop(self._queue)
            value, orders = node.value, node.all_orders()
            allowance.spend(SECONDS_A_ROUTE * (1 + len(orders)))
            allowance.spend(SECONDS_A_START * len(self._alike))
            if (region := self._furthest(orders)) is not None:
                trials += self._trials(value, orders, region)
            elif trials:
                heapq.heappush(self._queue, node)
                break
            else:
                self._settle(allowance, value, orders)
                return
        routes = DiscRoutes([trial.routes for trial in trials], closed=self.closed)
        counts = [len(trial.routes.discs) for trial in trials]
        robots = np.repeat([trial.robot for trial in trials], counts)
        seconds = self._seconds(allowance, routes, robots.tolist(), STEPS)
        first = 0
        for trial, rows in zip(trials, counts, strict=True):
            own = seconds[first : first + rows]
            values = np.maximum(self._values(trial.others, own), trial.value)
            for row, (value, taken) in enumerate(zip(values.tolist(), own.tolist(), strict=True)):
                newest = (routes, first + row, taken, trial.robot)
                child = _OrderNode(value, next(self._ages), trial.others, newest)
                heapq.heappush(self._queue, child)
            first += rows

    def _furthest(self, orders: tuple[_Order, ...]) -> int | None:
        """Return the region that seems to add most time, or None if none adds any."""
        regions, points = self.regions, self.regions.point_count
        centres, radii = self.centres[:points], regions.radii[:points]
        if not orders:
            return regions.outermost()
        detours = np.full(points, np.inf)
        for (discs, places, _), _, _ in orders:
            ahead = np.arange(1, len(discs) + 1)
            ahead[-1] = 0 if self.closed else len(discs) - 1
            legs, offsets = (places[ahead] - places)[:, None], centres - places[:, None]
            along = (offsets * (legs.conj() / (np.abs(legs) ** 2 + 1e-300))).real
            off = np.abs(offsets - along.clip(0, 1) * legs).min(axis=0) - radii
            if regions.has_walls:
                gaps = regions.gaps[discs, :points]
                between = regions.gaps[discs, discs[ahead], None]
                off = np.maximum(off, (gaps + gaps[ahead] - between).min(axis=0) / 2)
            detours = np.minimum(detours, off)
        added = detours.clip(0) / self.motions[0].speed + regions.dwell[:points] / 2
        added += 1e-6 * regions.stops[:points] * (self.motions[0].acceleration is not None)
        for order in orders:
            added[order.route.discs[order.route.discs < points]] = 0.0
        return int(added.argmax()) if added.max() > 1e-9 else None

    def _trials(self, value: float, orders: tuple[_Order, ...], region: int) -> list[_Insertions]:
        trials = []
        for number, order in enumerate(orders):
            others = orders[:number] + orders[number + 1 :]
            trials.append(
                _Insertions(value, others, order.robot, self._inserted(order.route, region))
            )
        used = {order.robot for order in orders}
        for (_, start), robots in self._alike.items():
            if (robot := next((at for at in robots if at not in used), None)) is not None:
                discs = np.array([[start, region] if self.fixed else [region]])
                alone = DiscRoute(discs, self.centres[discs], np.zeros(discs.shape, complex))
                trials.append(_Insertions(value, orders, robot, alone))
        return trials

    def _inserted(self, route: DiscRoute, region: int) -> DiscRoute:
        """Return the route with a region at each place in its order, but for mirror images."""
        size = len(route.discs)
        first = int(self.closed or self.fixed or size == 1)
        last = 1 if self.closed and size == 2 else size
        at, column = np.arange(first, last + 1)[:, None], np.arange(size + 1)
        source, is_new = (column - (column >= at)) % size, column == at
        return DiscRoute(
            np.where(is_new, region, route.discs[source]),
            np.where(is_new, self.centres[region], route.places[source]),
            route.headings[source],
        )

    def _seconds(
        self, allowance: WorkAllowance, routes: DiscRoutes, robots: list[int], steps: int
    ) -> Floats:
        regions, legs = self.regions, (routes.discs, routes.discs[routes.following])
        allowance.spend(steps * (SECONDS_A_STEP + SECONDS_A_DISC_STEP * len(routes.discs)))
        least = routes.sums(regions.gaps[legs])
        metres = np.maximum(routes.shorten(self.centres, regions.radii, steps), least)
        seconds = np.add.reduceat(regions.dwell[routes.discs], routes.firsts)
        for alike in self._alike_in_motion(robots):
            motion = self.motions[robots[alike[0]]]
            by_legs = routes.sums(regions.times_between(*legs, motion))
            driving = by_legs + (metres - least) / motion.speed
            if self.whole:
                # A closed route has two runs at least, and none is over half of it.
                runs = 1 + self.closed
                driving = np.maximum(driving, runs * drive_times(metres / runs, motion))
            if self.closed and motion.turn_rate:
                driving += (metres > MOVING) * math.pi * (1 + self.is_patrol) / motion.turn_rate
            seconds[alike] += driving[alike]
        return np.asarray(seconds)

    def _alike_in_motion(self, robots: list[int]) -> list[list[int]]:
        groups: dict[Motion, list[int]] = {}
        by_robot = {robot: groups.setdefault(self.motions[robot], []) for robot in set(robots)}
        for row, robot in enumerate(robots):
            by_robot[robot].append(row)
        return list(groups.values())

    def _values(self, others: tuple[_Order, ...], seconds: Floats) -> Floats:
        """Return the value of the other routes with one more, for each time that it may take."""
        if not self.is_patrol:
            return np.maximum(seconds, max((order.seconds for order in others), default=0.0))
        if not others:
            return seconds / len(self.motions)
        teams = np.arange(1, len(self.motions) - len(others) + 1)
        # Each robot beyond one a loop removes the longest period that is left.
        periods = np.sort([order.seconds for order in others] / teams[:, None], axis=None)
        return np.asarray(np.maximum(seconds[:, None] / teams, periods[-len(teams) :]).min(axis=1))

    def _settle(self, allowance: WorkAllowance, value: float, orders: tuple[_Order, ...]) -> None:
        """Solve the lowest node closely, as its routes seem to need no other region."""
        routes = DiscRoutes([order.route for order in orders], closed=self.closed)
        robots = [order.robot for order in orders]
        seconds = np.array([order.seconds for order in orders])
        for _ in range(MOST_SETTLINGS):
            seconds = np.maximum(seconds, self._seconds(allowance, routes, robots, STEPS_TO_SETTLE))
            proven = routes.shorten(self.centres, self.regions.radii, 0)
            if (proven >= routes.lengths() * (1 - MET / 10) - 1e-9).all() or not allowance.seconds:
                break
        orders = tuple(
            _Order(routes.route(row), float(seconds[row]), robot)
            for row, robot in enumerate(robots)
        )
        value = max(value, float(self._values(orders[1:], seconds[:1])[0]))
        heapq.heappush(self._queue, _OrderNode(value, next(self._ages), orders))
        self.is_solved = self._queue[0].orders is orders and self._furthest(orders) is None
