"""The highest of the bounds on a fleet's routes through regions, in the time that there is."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sweep_coverage.model.geometry import Integers
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.planning.bounds.ascent import MET
from sweep_coverage.planning.bounds.fleet import Pace, paces
from sweep_coverage.planning.bounds.forests import least_paths
from sweep_coverage.planning.bounds.loops import LoopBound
from sweep_coverage.planning.bounds.open_routes import OpenRouteBound
from sweep_coverage.planning.bounds.views import centres, scattered
from sweep_coverage.planning.bounds.views.allowance import WorkAllowance
from sweep_coverage.planning.bounds.views.demands import discs_of
from sweep_coverage.planning.bounds.views.grid import SiteGrid
from sweep_coverage.planning.bounds.views.orders import OrderBound
from sweep_coverage.planning.bounds.views.regions import Regions, WalledRegions, thinned
from sweep_coverage.planning.bounds.views.rings import Rings, packed_rings
from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.routing.travel import Travel
from sweep_coverage.planning.viewing.course import is_closed

REGIONS_A_SECOND = 4000
FEWEST_REGIONS, MOST_REGIONS = 100, 1000
ROUNDS_AT_ONCE = 6
SECONDS_FOR_GRID = 0.08
"""With less time than this, walls are left out."""
SECONDS_A_CENTRE, SECONDS_A_CENTRE_AMONG_WALLS = 5e-6, 2e-4
RINGS_YIELD = 0.9
"""Rings seldom prove more than this share of the floor in view over the width of a view."""
PROMISING = 0.9


class Groundwork:
    """What the bounds on one site share, whichever points and however many robots they are for."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rings: dict[tuple[Point, ...], Rings] = {}
        self._grid: SiteGrid | None = None

    def grid(self, allowance: WorkAllowance) -> SiteGrid | None:
        """Return the grid, unless there has been no time to make it."""
        if self._grid is None and allowance.seconds >= SECONDS_FOR_GRID:
            self._grid = SiteGrid(self.problem.scenario, self.problem.site, allowance)
        return self._grid


class RoutesBound:
    """Seconds that a scenario's sweep or patrol cannot be under.

    With ``dwelling``, the routes are instead what the robots of some patrol drive in a span of that
    length, in which they visit the scenario's points and dwell for so long in all, on average.
    """

    def __init__(
        self, groundwork: Groundwork, scenario: Scenario, dwelling: float | None = None
    ) -> None:
        self.groundwork, self.scenario = groundwork, scenario
        self.is_whole = dwelling is None
        self.dwell = np.array([point.dwell for point in scenario.points], dtype=float)
        self.dwelling = float(self.dwell.sum()) if dwelling is None else dwelling
        self.paces = paces([robot.motion for robot in scenario.robots])
        self.added = 0.0
        """Seconds by which the longest route is longer than the bounds take it to be."""
        if len(scenario.robots) == 1:
            self.added, self.dwell = float(self.dwell.sum()), np.zeros(len(self.dwell))
        elif not self.is_whole:
            self.added = -float(self.dwell.max())
        self.best = self._time_for(0.0)

    def least_time(self, allowance: WorkAllowance, value: float) -> float:
        """Return the bound. ``value``, that of a known plan, only tells it when to stop."""
        most = np.clip(REGIONS_A_SECOND * allowance.seconds, FEWEST_REGIONS, MOST_REGIONS)
        kept = thinned(*discs_of(self.scenario, self.scenario.points), int(most))
        regions = Regions(self.scenario, kept, self.dwell)
        orders = OrderBound(regions, whole=self.is_whole)
        is_open = self.groundwork.problem.site.is_open
        self._by_orders(orders, allowance.share(0.15 if is_open else 0.01), value, ROUNDS_AT_ONCE)
        is_exact = is_open and self.is_whole and regions.has_all and len(self.paces) == 1
        if self._meets(value) or (is_exact and orders.is_solved):
            return self.best
        self._by_centres(allowance.share(0.5 if regions.has_all else 0.8), value)
        self._by_trees(regions, allowance.share(0.5 if is_open else 0.05), value)
        if not is_open and not self._meets(value) and (walled := self._walled(kept, allowance)):
            self._by_trees(walled, allowance.share(0.7), value)
            orders = OrderBound(walled, whole=self.is_whole)
        self._by_orders(orders, allowance.share(0.15), value)
        if not self._meets(value):
            self._by_rings(regions, allowance.share(0.9))
        if orders.value + self.added >= PROMISING * self.best:
            self._by_orders(orders, allowance, value)
        return self.best

    def _meets(self, value: float) -> bool:
        return self.best >= value * (1 - MET)

    def _by_orders(
        self, orders: OrderBound, allowance: WorkAllowance, value: float, least_rounds: int = 0
    ) -> None:
        if not self._meets(value):
            self._note_route(orders.search(allowance, value - self.added, least_rounds))

    def _walled(self, kept: Integers, allowance: WorkAllowance) -> Regions | None:
        if (grid := self.groundwork.grid(allowance)) is None:
            return None
        laid = grid.laid([self.scenario.points[index] for index in kept], allowance.share(0.35))
        if not len(laid):
            return None
        return WalledRegions(self.scenario, kept[laid], self.dwell, grid, allowance)

    def _by_centres(self, allowance: WorkAllowance, value: float) -> None:
        problem = replace(self.groundwork.problem, scenario=self.scenario)
        each = SECONDS_A_CENTRE if problem.site.is_open else SECONDS_A_CENTRE_AMONG_WALLS
        needed = each * len(self.dwell)
        if allowance.seconds <= needed or not len(small := centres.small_points(problem)):
            return
        allowance.spend(needed)
        # The legs that it finds on a map are chosen by the time limit.
        limit = problem.time_limit if problem.iterations else 3 * allowance.seconds
        cases = list(centres.by_centres(replace(problem, time_limit=limit), small, self.dwell))
        for done, (travel, points, robots, pace, spare) in enumerate(cases):
            limited = allowance.share(1 / (len(cases) - done)).for_ascent(len(points))
            self._note_route(self._longest(limited, travel, points, robots, pace, value) - spare)

    def _by_trees(self, regions: Regions, allowance: WorkAllowance, value: float) -> None:
        motion, robots = self.paces[0].motion, np.arange(len(regions.robots))
        for choose in (scattered.by_detour, scattered.by_spread):
            if self._meets(value):
                return
            points = choose(regions, motion, allowance.share(0.6))
            for pace in self.paces:
                # Turns are left out, since a robot need not turn where it visits a region.
                pace = Pace(replace(pace.motion, turn_rate=None), pace.shares)
                limited = allowance.share(0.25).for_ascent(len(points))
                self._note_route(self._longest(limited, regions, points, robots, pace, value))
                counted = regions.dwell[points].sum() + max(self.added, 0.0)
                if self.dwelling > counted + 1e-6 and len(points) > len(robots):
                    limited = allowance.share(0.25).for_ascent(len(points))
                    driving = least_paths(limited, regions, points, pace)
                    self.best = max(self.best, self._shared(pace, driving))

    def _by_rings(self, regions: Regions, allowance: WorkAllowance) -> None:
        points, known = tuple(regions.points[: regions.point_count]), self.groundwork.rings
        radius = float(np.median(regions.radii[: len(points)]))
        if points not in known:
            if not radius or not (grid := self.groundwork.grid(allowance)):
                return
            floor = min(grid.size * grid.side**2, len(points) * np.pi * radius**2)
            if self._time_for(RINGS_YIELD * floor / (2 * radius)) <= self.best:
                return
            laid = grid.laid(points, allowance.share(0.3))
            known[points] = packed_rings(grid, [points[index] for index in laid], allowance)
        self.best = max(self.best, self._time_for(known[points].metres(len(regions.robots))))

    def _longest(
        self,
        problem: Problem,
        travel: Travel,
        points: Integers,
        robots: Integers,
        pace: Pace,
        value: float,
    ) -> float:
        """Return the bound of a spanning tree on the longest route, or lap for each robot."""
        if is_closed(self.scenario):
            loops = LoopBound(travel, points, pace, patrol=False)
            return loops.least_period(problem, value - self.added)
        return OpenRouteBound(travel, points, robots, pace).least_delay(problem, value - self.added)

    def _note_route(self, seconds: float) -> None:
        self.best = max(self.best, seconds + self.added)

    def _shared(self, pace: Pace, driving: float) -> float:
        """Return the seconds for so much driving and all the dwelling, if it were evenly shared."""
        return float((driving + self.dwelling * pace.shares.min()) / pace.shares.sum())

    def _time_for(self, metres: float) -> float:
        return max(self._shared(pace, metres / pace.motion.speed) for pace in self.paces)
