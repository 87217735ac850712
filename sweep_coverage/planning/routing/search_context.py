"""What the stages of one search share: the locations, two workers, the bound and the best value."""

from __future__ import annotations

import copy
import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from sweep_coverage.planning.problem import Problem
from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.neighbours import neighbour_lists
from sweep_coverage.planning.routing.route_vehicle import Locations, Order
from sweep_coverage.planning.routing.routes import RouteSet
from sweep_coverage.planning.routing.sparse_travel import affordable_travel
from sweep_coverage.planning.routing.tour_kernel import Tour

Result = TypeVar("Result")

WORKERS = 2
"""Fixed, and not the number of cores, so that a seed gives one plan on every machine."""
CLOSE_ENOUGH = 1e-6
BOUND_SHARE = 0.1
GRACE = 0.15
"""Where a map's legs use up the time limit, the search still gets this share of what they took."""
RESERVE_SECONDS = 0.02
RESERVE_SECONDS_A_POINT = 3e-5
RESERVE_SECONDS_A_POINT_ON_A_MAP = 2e-4
"""Kept back from the search, to write the missions and check them."""


class Worker:
    """One thread's random numbers and working memory."""

    def __init__(self, context: SearchContext, number: int) -> None:
        self.context = context
        self.number = number
        self.random = np.random.default_rng([context.problem.seed, number])

    def serving(self, context: SearchContext) -> Worker:
        """Return this worker, with the same stream of random numbers, for another context."""
        other = copy.copy(self)
        other.context = context
        return other

    def seed(self) -> int:
        return int(self.random.integers(2**63))

    @cached_property
    def tour(self) -> Tour:
        return Tour(self.context.neighbours, self.seed())


class SearchContext:
    """One run of the search."""

    def __init__(self, problem: Problem, locations: Locations | None = None) -> None:
        began, self.problem = time.monotonic(), problem
        self.locations = locations or Locations(affordable_travel(problem))
        self.workers = [Worker(self, number) for number in range(WORKERS)]
        self.bound: float | None = None
        self.goal = 0.0
        """A value that is good enough to stop at."""
        self.best_value = math.inf
        self._lock = threading.Lock()
        self._failed = False
        each = RESERVE_SECONDS_A_POINT if problem.site.is_open else RESERVE_SECONDS_A_POINT_ON_A_MAP
        reserve = min(
            RESERVE_SECONDS + each * self.locations.point_count, problem.seconds_left() / 2
        )
        deadline = problem.deadline - reserve
        if not problem.site.is_open:
            self._time_legs()
            now = time.monotonic()
            deadline = max(deadline, now + (now - began) * GRACE)
        self.budget = Budget(
            deadline,
            math.inf if problem.iterations is None else problem.iterations,
            self._halted,
            repeatable=problem.iterations is not None,
        )

    @cached_property
    def neighbours(self) -> Order:
        return neighbour_lists(self.locations)

    def is_enough(self, value: float) -> bool:
        return value < math.inf and value <= self.goal * (1 + CLOSE_ENOUGH) + 1e-12

    def report(self, value: float) -> None:
        """Note the value of a whole plan, and pass it on if it is the best so far."""
        with self._lock:
            if value < self.best_value * (1 - 1e-9):
                self.best_value = value
                if self.bound is not None or self.goal == 0:
                    self.problem.progress(value, self.bound)

    def report_part(self, routes: RouteSet) -> None:
        """Report routes, if they take in every point."""
        if sum(map(len, routes.orders)) == self.locations.point_count:
            self.report(routes.value)

    def aim(self, goal: float) -> None:
        """Set a goal, and forget the values so far, which were those of another fleet."""
        self.goal, self.best_value = goal, math.inf

    def aside(self) -> SearchContext:
        """Return a context for a side search, whose values are neither reported nor enough."""
        other = copy.copy(self)
        other.problem = replace(self.problem, progress=lambda value, bound: None)
        other.neighbours, other.bound = self.neighbours, None
        other.workers = [worker.serving(other) for worker in self.workers]
        other.aim(0.0)
        return other

    def within(self, budget: Budget) -> Budget:
        """Return a budget that ends when this context's goal is met, and not another's."""
        return replace(budget, halted=self._halted)

    def limited(self, share: float = BOUND_SHARE) -> Problem:
        """Return the problem with a share of the time that is left."""
        now = time.monotonic()
        return replace(self.problem, deadline=now + (self.budget.deadline - now) * share)

    def set_bound(self, bound: float) -> None:
        """Take a proven bound as the goal."""
        with self._lock:
            self.bound = self.goal = bound
            if math.isfinite(self.best_value):
                self.problem.progress(self.best_value, bound)

    def together(self, *jobs: Callable[[Worker], Result]) -> list[Result]:
        """Run a job on each worker, or one job on both, and return the results in order."""
        first, second = jobs if len(jobs) == WORKERS else jobs * WORKERS
        with ThreadPoolExecutor(1, thread_name_prefix="search") as pool:
            other = pool.submit(second, self.workers[1])
            try:
                return [first(self.workers[0]), other.result()]
            except BaseException:
                self._failed = True
                raise

    def share_out(
        self, sizes: Sequence[int], budget: Budget, job: Callable[[Worker, int, Budget], Result]
    ) -> list[Result]:
        """Run a job on each numbered piece of work, with a budget in proportion to its size."""
        lots: list[list[int]] = [[] for _ in self.workers]
        loads = [0] * WORKERS
        for piece in np.argsort(sizes, kind="stable")[::-1].tolist():
            lightest = loads.index(min(loads))
            lots[lightest].append(piece)
            loads[lightest] += sizes[piece]

        def work(worker: Worker) -> dict[int, Result]:
            results, whole = {}, max(loads[worker.number], 1)
            for piece in lots[worker.number]:
                results[piece] = job(worker, piece, budget.part(sizes[piece] / max(whole, 1)))
                whole -= 0 if budget.repeatable else sizes[piece]
            return results

        done = {piece: result for lot in self.together(work) for piece, result in lot.items()}
        return [done[piece] for piece in range(len(sizes))]

    def _time_legs(self) -> None:
        scenario = self.problem.scenario
        robots = scenario.robots or (scenario.default_robot,)
        self.locations.times(max(robots, key=lambda robot: robot.speed).motion)

    def _halted(self) -> bool:
        # Which thread first meets the goal is a matter of timing, so a repeatable search waits.
        met = not self.budget.repeatable and self.is_enough(self.best_value)
        return met or self._failed or self.problem.stop.is_set()
