"""What the stages of one search for views share, and the steps that they are made of."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from sweep_coverage.formats.limits import MAX_ROBOTS
from sweep_coverage.model.errors import NoPlanError
from sweep_coverage.model.geometry import Floats
from sweep_coverage.model.plan import Mission, Waypoint
from sweep_coverage.model.point import Point
from sweep_coverage.model.scenario import Scenario
from sweep_coverage.model.task import TASKS
from sweep_coverage.planning.problem import Problem, Solution
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.viewing.annealing import TRIMMING, Annealing, Reshaped
from sweep_coverage.planning.viewing.bound import bound
from sweep_coverage.planning.viewing.course import Course, is_closed
from sweep_coverage.planning.viewing.hubs import ground_of, hubs_of, spread_places
from sweep_coverage.planning.viewing.missions import solution_of
from sweep_coverage.planning.viewing.stops import Solver, Stop, greedy_stops, ordered
from sweep_coverage.planning.viewing.straightening import straightened
from sweep_coverage.planning.viewing.targets import Targets
from sweep_coverage.planning.viewing.visits import facing_as_before, routes_of
from sweep_coverage.site.floor import share_seen

STEPS_AN_ITERATION, STEPS_A_SECOND = 10, 15_000
STEPS_A_POINT, STEPS_A_CELL = 30_000, 300
"""A search ends after so many steps, whatever time is left."""
RESERVE_SECONDS, RESERVE_SECONDS_A_POINT, RESERVE_SECONDS_A_CELL = 0.03, 1.3e-4, 1.5e-5
"""Kept back from the search, to write the missions and check them."""
HUBS_A_SECOND, FEWEST_HUBS, MOST_HUBS = 100, 200, 1000
BOUND_SHARE = 0.08
TRIMMING_STEPS_A_CORNER, STAGE_STEPS_A_CORNER = 25, 150
TOP_UPS = 5
TOP_UP_STEPS_A_CORNER = 25
SEARCH_HEATS, FLOOR_HEATS, POLISH_HEATS = (0.9, 0.04), (0.6, 0.02), (0.003, 1e-6)
"""The first and last temperatures, as ``Annealing.run`` takes them."""


class ViewContext:
    """One run of the search."""

    def __init__(self, problem: Problem, plain_search: Solver) -> None:
        self.problem, self._plain_search = problem, plain_search
        self.targets, self.ground = Targets(problem.scenario, problem.site), ground_of(problem.site)
        self.annealing = Annealing(self.targets, self.ground, problem.seed)
        self.annealing.report = self._report_seconds
        self._bound: float | None = None
        self._best_value, self._lock, self._has_hubs = math.inf, threading.Lock(), False
        points, cells = self.targets.point_count, self.targets.cell_count
        reserve = (
            RESERVE_SECONDS + RESERVE_SECONDS_A_POINT * points + RESERVE_SECONDS_A_CELL * cells
        )
        steps = STEPS_A_POINT * points + STEPS_A_CELL * cells
        if problem.iterations is not None:
            steps = STEPS_AN_ITERATION * problem.iterations
        self.budget = Budget(
            problem.deadline - min(reserve, problem.seconds_left() / 2),
            steps,
            self._halted,
            repeatable=problem.iterations is not None,
        )

    def for_points(self, points: tuple[Point, ...]) -> ViewContext:
        """Return the context of a search for some points alone, which reports nothing."""
        scenario = replace(self.problem.scenario, points=points, area=None, floor=None)
        silent = replace(self.problem, scenario=scenario, progress=lambda value, bound: None)
        return ViewContext(silent, self._plain_search)

    def first_courses(self, budget: Budget) -> list[Course]:
        """Return routes through greedily chosen places. Like robots on a patrol share one loop."""
        scenario, site, sight = self.problem.scenario, self.problem.site, self.annealing.sights[0]
        stops = greedy_stops(self.targets, sight, self.spread[0], 4 * self.annealing.allowed_unseen)
        robots = scenario.robots or (scenario.default_robot,)
        is_whole = len(set(site.regions([stop.position for stop in stops]).tolist())) == 1
        starts = [robot.start.position for robot in robots if robot.start]
        is_whole &= not starts or len(set(site.regions(site.exits(starts)).tolist())) == 1
        if TASKS[scenario.task].revisits and is_whole and len({at.motion for at in robots}) == 1:
            lone = replace(robots[0], radius=scenario.radius)
            (course,) = self.ordered(stops, budget, replace(scenario, robots=(lone,)))
            return [replace(course, robots=robots)]
        try:
            return self.ordered(stops, budget)
        except NoPlanError:
            # The search may yet find shorter routes than those through these places.
            unlimited = tuple(replace(robot, max_travel=None) for robot in robots)
            courses = self.ordered(stops, budget, replace(scenario, robots=unlimited))
            named = {robot.name: robot for robot in robots}
            return [replace(at, robots=tuple(named[r.name] for r in at.robots)) for at in courses]

    def ordered(
        self,
        stops: Sequence[Stop],
        budget: Budget,
        scenario: Scenario | None = None,
        *,
        with_limits: bool = False,
    ) -> list[Course]:
        """Have the planner of plain points route some stops, perhaps for other robots."""
        problem, steps = self.problem, int(budget.steps / STEPS_AN_ITERATION) + 1
        limited = replace(
            problem,
            scenario=scenario or problem.scenario,
            deadline=budget.deadline,
            iterations=steps if budget.repeatable else None,
            time_limit=max(budget.deadline - time.monotonic(), 1e-3),
        )
        return ordered(limited, stops, self._plain_search, with_limits=with_limits)

    @cached_property
    def spread(self) -> tuple[Floats, float]:
        """Places all over the floor, and the metres between them."""
        if self.problem.site.is_open and not self.targets.cell_count:
            return np.empty((0, 2)), 0.0
        seconds = self.problem.time_limit
        if self.budget.repeatable:
            seconds = self.budget.steps / STEPS_A_SECOND
        count = min(max(HUBS_A_SECOND * seconds, FEWEST_HUBS), MOST_HUBS)
        return spread_places(self.targets, int(count))

    def mended(
        self, courses: Sequence[Course], annealing: Annealing | None = None
    ) -> Reshaped | None:
        """Return courses bent to see every point, or None if no way to do so is found."""
        if not (self._has_hubs or self.problem.site.is_open):
            self._has_hubs = True
            rings = [np.vstack([at.corners, at.corners[:1]]) for at in courses]
            if hubs := hubs_of(self.ground, *self.spread, rings):
                self.ground.use_hubs(hubs)
        return (annealing or self.annealing).run(courses, self.budget.part(0), *POLISH_HEATS)

    def trimmed(self, start: Reshaped, budget: Budget) -> Reshaped:
        """Take the worst slack out of the first courses."""
        if not self.targets.cell_count:
            return self.polished(start, budget.part(0.03))
        budget = budget.part(0.25, TRIMMING_STEPS_A_CORNER * start.corner_count)
        return self.annealing.improved(start, budget, *POLISH_HEATS, TRIMMING)

    def has_time_for_stages(self, start: Reshaped, budget: Budget) -> bool:
        """Return whether there are steps enough to cool more than once."""
        steps = budget.steps
        if not budget.repeatable:
            steps = min(steps, (budget.deadline - time.monotonic()) * STEPS_A_SECOND)
        return steps >= STAGE_STEPS_A_CORNER * start.corner_count

    def searched(self, start: Reshaped, budget: Budget) -> Reshaped:
        heats = FLOOR_HEATS if self.targets.cell_count else SEARCH_HEATS
        return self.annealing.improved(start, budget, *heats)

    def polished(self, start: Reshaped, budget: Budget) -> Reshaped:
        return self.annealing.improved(start, budget, *POLISH_HEATS)

    def unless_beaten(self, kept: Reshaped, other: Reshaped, margin: float) -> Reshaped:
        """Return the first, unless the other is better by a share of the value."""

        def rank(result: Reshaped, weight: float) -> tuple[float, ...]:
            is_short = result.rank[1] > 0.3 * self.annealing.allowed_unseen
            teams = self._teams(result.courses, result.seconds)
            value = max(seconds / team for seconds, team in zip(result.seconds, teams, strict=True))
            size = 0 if self.problem.scenario.robots else sum(teams)
            return result.overrun, is_short * result.rank[1], size, value * weight

        return other if rank(other, 1.0) < rank(kept, 1 - margin) else kept

    def calibrate(self, result: Reshaped, annealing: Annealing | None = None) -> bool:
        """Ask for so many sampled cells as will give the share of the floor. Say if it is met."""
        scenario, annealing = self.problem.scenario, annealing or self.annealing
        if scenario.area is None or not self.targets.cell_count:
            return True
        routes = (tuple(Waypoint(x, y) for x, y in at.corners.tolist()) for at in result.courses)
        missions = [Mission("", 1.0, route, is_closed(scenario)) for route in routes]
        spare = share_seen(scenario, missions) - scenario.area.share
        allowed = result.unseen_cells + spare * self.targets.cell_count
        annealing.allowed_unseen = max(int(allowed - 0.03 * annealing.allowed_unseen - 1), 0)
        return spare >= 0

    def topped_up(self, result: Reshaped, annealing: Annealing | None = None) -> Reshaped:
        """Bend the courses until they see the share of the floor, however late that makes it."""
        annealing = annealing or self.annealing
        steps = 500 + TOP_UP_STEPS_A_CORNER * result.corner_count
        budget = Budget(math.inf, steps, lambda: False, repeatable=True)
        for _ in range(TOP_UPS):
            if self.calibrate(result, annealing):
                break
            annealing.cell_price *= 2
            fuller = annealing.run(result.courses, budget, *POLISH_HEATS)
            if fuller is None or fuller.unseen_cells >= result.unseen_cells:
                break
            result = fuller
        return result

    def solution(
        self,
        courses: Sequence[Course],
        annealing: Annealing | None = None,
        *,
        reassign: bool = True,
    ) -> Solution:
        """Return the missions of courses that see every point."""
        annealing, scenario = annealing or self.annealing, self.problem.scenario
        if annealing is self.annealing and not scenario.robots:
            timed = self.mended(courses)
            assert timed is not None
            teams, robot = self._teams(courses, timed.seconds), (scenario.default_robot,)
            courses = [replace(at, robots=robot * k) for at, k in zip(courses, teams, strict=True)]
        targets, sight = annealing.targets, annealing.sights[0]
        routes = routes_of(targets, sight, courses)
        routes = [straightened(targets, sight, self.ground, route) for route in routes]
        if (earlier := self.problem.warm_start) and TASKS[scenario.task].revisits:
            routes = [facing_as_before(route, earlier) for route in routes]
        solution = solution_of(scenario, self.problem.site, courses, routes, reassign=reassign)
        self.report(solution.value)
        return solution

    def _teams(self, courses: Sequence[Course], seconds: Sequence[float]) -> list[int]:
        """Return how many robots each course has or, in a fleet that is to be sized, needs."""
        if self.problem.scenario.robots:
            return [len(course.robots) for course in courses]
        teams = [max(math.ceil(lap / self.tightest_limit * (1 - 1e-12)), 1) for lap in seconds]
        if sum(teams) > MAX_ROBOTS:
            return [max(MAX_ROBOTS * team // sum(teams), 1) for team in teams]
        return teams

    @cached_property
    def tightest_limit(self) -> float:
        scenario = self.problem.scenario
        return min(scenario.limit_of(point) or math.inf for point in scenario.points)

    def limited(self) -> Problem:
        """Return the problem with the time that a bound may take."""
        now = time.monotonic()
        seconds = min(BOUND_SHARE * self.problem.time_limit, (self.budget.deadline - now) / 3)
        return replace(self.problem, deadline=now + seconds)

    def prove(self, known: Reshaped) -> None:
        """Find the bound for the robots that are given, if that is yet to be done."""
        if self._bound is None and self.problem.scenario.robots:
            self._bound = bound(self.limited(), self._as_value(known.value))
            if math.isfinite(self._best_value):
                self.problem.progress(self._best_value, self._bound)

    def bound_for(self, value: float, fleet: int) -> float:
        if self._bound is None:
            self._bound = bound(self.limited(), value, fleet)
        return self._bound

    def report(self, value: float) -> None:
        with self._lock:
            if value < self._best_value * (1 - 1e-9):
                self._best_value = value
                self.problem.progress(value, self._bound)

    def _report_seconds(self, seconds: float) -> None:
        if self.problem.scenario.robots:
            self.report(self._as_value(seconds))

    def _as_value(self, seconds: float) -> float:
        return seconds / self.tightest_limit if self.problem.scenario.has_own_limits else seconds

    def _halted(self) -> bool:
        is_met = self._bound is not None and self._best_value <= self._bound * (1 + 1e-5) + 1e-9
        return (is_met and not self.budget.repeatable) or self.problem.stop.is_set()
