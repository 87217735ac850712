"""Run the compiled search on two threads, and cool it."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, dataclass, replace

import numpy as np

from sweep_coverage.planning.routing.budget import Budget
from sweep_coverage.planning.routing.search_context import WORKERS
from sweep_coverage.planning.viewing.course import Course, courses_from, rings_of, route_row
from sweep_coverage.planning.viewing.ground_kernel import Ground
from sweep_coverage.planning.viewing.polyline_kernel import Polylines
from sweep_coverage.planning.viewing.repair_kernel import Repairer
from sweep_coverage.planning.viewing.reshape_kernel import Reshaper
from sweep_coverage.planning.viewing.sight_kernel import Sight
from sweep_coverage.planning.viewing.targets import Targets


@dataclass(frozen=True)
class Moves:
    """How often each of the kernel's moves is tried."""

    ruin: float = 0.0
    reverse: float = 0.0
    transfer: float = 0.0
    shift: float = 0.0
    drop: float = 0.0
    bend: float = 0.0
    reach: float = 0.0
    tighten: float = 0.0


STRAIGHT = Moves(ruin=4, reverse=3, transfer=2, drop=0.5, tighten=0.5)
"""For ideal robots in the open, whose best corners follow from the order."""
AMONG_WALLS = Moves(ruin=2, reverse=2, transfer=1, shift=6, drop=1, bend=0.5, tighten=1)
OVER_FLOOR = Moves(ruin=0.2, reverse=0.6, transfer=0.6, shift=6, drop=1, bend=1, reach=0.3)
TRIMMING = Moves(shift=2, drop=3)
"""For a floor's first routes, most of whose corners are needless."""
LARGE_SHIFT = 0.4
"""As a share of a usual run."""
STEPS_A_CORNER_AT_FULL_HEAT = 1000
FROZEN = 1e-4
PRICE_CHANGE = 0.02
"""The most that the price of an unseen cell changes, as a share, in a step for each corner."""


@dataclass(frozen=True)
class Reshaped:
    """Courses that see every point, and what the kernel makes of them."""

    courses: list[Course]
    seconds: list[float]
    """Of each course."""
    unseen_cells: int
    rank: tuple[float, int, float]
    """Metres past ``max_travel``, cells too few, and cost. Less is better."""

    @property
    def corner_count(self) -> int:
        return sum(len(course.corners) for course in self.courses)

    @property
    def overrun(self) -> float:
        return self.rank[0]

    @property
    def value(self) -> float:
        timed = zip(self.seconds, self.courses, strict=True)
        return max(seconds / len(course.robots) for seconds, course in timed)


class Annealing:
    """What the stages of one search share."""

    def __init__(self, targets: Targets, ground: Ground, seed: int) -> None:
        self.targets, self.ground = targets, ground
        self.sights = [Sight(targets) for _ in range(WORKERS)]
        self.report: Callable[[float], None] = lambda value: None
        self.keeps_order = False
        area = targets.scenario.area
        self.allowed_unseen = int(targets.cell_count * (1 - area.share)) if area else 0
        self.cell_price = 0.0
        """Seconds. It is steered so that the routes just see enough."""
        self._random = np.random.default_rng([seed, WORKERS])

    def keeping_order(self, targets: Targets) -> Annealing:
        """Return a search of other targets, in which corners move and keep their order."""
        other = Annealing(targets, self.ground, int(self._random.integers(2**32)))
        other.keeps_order, other.allowed_unseen = True, self.allowed_unseen
        return other

    def improved(
        self, start: Reshaped, budget: Budget, hot: float, cold: float, moves: Moves | None = None
    ) -> Reshaped:
        """Return the best that comes of an earlier result. With no time, that is the result."""
        if budget.is_spent or not budget.steps:
            return start
        return self.run(start.courses, budget, hot, cold, moves) or start

    def run(
        self,
        courses: Sequence[Course],
        budget: Budget,
        hot: float,
        cold: float,
        moves: Moves | None = None,
    ) -> Reshaped | None:
        """Return the best that comes of some courses, or None if they cannot be made whole.

        The temperatures are shares of the seconds of a usual run.
        """
        seeds = self._random.integers(2**63, size=WORKERS).tolist()
        failed = threading.Event()
        halted = budget.halted
        budget = replace(budget, halted=lambda: failed.is_set() or halted())
        jobs = [
            (courses, sight, seed, budget, hot, cold, moves)
            for sight, seed in zip(self.sights, seeds, strict=True)
        ]
        with ThreadPoolExecutor(WORKERS - 1, thread_name_prefix="search") as pool:
            others = [pool.submit(self._cool, *job) for job in jobs[1:]]
            try:
                results = [self._cool(*jobs[0]), *(other.result() for other in others)]
            except BaseException:
                failed.set()
                raise
        if not (found := [result for result in results if result]):
            return None
        best, self.cell_price = min(found, key=lambda result: result[0].rank)
        return best

    def _cool(
        self,
        courses: Sequence[Course],
        sight: Sight,
        seed: int,
        budget: Budget,
        hot: float,
        cold: float,
        moves: Moves | None,
    ) -> tuple[Reshaped, float] | None:
        targets = self.targets
        routes = [route_row(targets.scenario, course) for course in courses]
        lines = Polylines(sight, self.ground, routes, rings_of(targets, courses))
        metres, speed = self._usual_run(courses), float(np.mean([row[0] for row in routes]))
        mix = astuple(moves or self._moves(routes))
        repairer = Repairer(lines, targets.neighbours, seed)
        kernel = Reshaper(repairer, mix, metres * LARGE_SHIFT, self.allowed_unseen)
        if not kernel.begin():
            return None
        usual_price = self._usual_cell_price(courses, speed)
        price, steps_at_price = self.cell_price or usual_price, 0
        done, corners = 0, kernel.state()[0]
        for used, steps in budget.slices():
            # A search with few steps has no time to recover from much heat.
            affordable = done / max(used, 1e-9) / corners / STEPS_A_CORNER_AT_FULL_HEAT
            heat = metres / speed * hot * (cold / hot) ** used * min(affordable, 1.0)
            done += steps
            # As it cools, the longest route comes to count for nearly all.
            kernel.anneal(steps, heat, 3 + int(used * 3) + 2 * (cold < FROZEN), price)
            corners, unseen = kernel.state()
            steps_at_price += steps
            if targets.cell_count and steps_at_price >= corners:
                price *= self._price_change(unseen, steps_at_price / corners)
                price, steps_at_price = min(max(price, usual_price / 20), usual_price * 2000), 0
            if not (kernel.best_overrun or kernel.best_lacking):
                self.report(kernel.best_value)
        rank = (kernel.best_overrun, kernel.best_lacking, kernel.best_cost)
        rows = kernel.best()
        seconds = np.bincount(rows[:, 4].astype(int), rows[:, 6], len(courses)).tolist()
        best = Reshaped(courses_from(targets, courses, rows), seconds, kernel.best_unseen, rank)
        return best, price

    def _price_change(self, unseen: int, steps_a_corner: float) -> float:
        """Return the factor that steers the unseen cells to a little under what is allowed."""
        excess = (unseen - 0.98 * self.allowed_unseen) / (0.2 * self.allowed_unseen + 1)
        return math.exp(PRICE_CHANGE * min(steps_a_corner, 5) * min(max(excess, -1.0), 1.0))

    def _moves(self, routes: Sequence[Sequence[float]]) -> Moves:
        is_ideal = not any(row[1] or row[2] for row in routes)
        moves = STRAIGHT if is_ideal and self.targets.site.is_open else AMONG_WALLS
        moves = OVER_FLOOR if self.targets.cell_count else moves
        return replace(moves, ruin=0, reverse=0, transfer=0) if self.keeps_order else moves

    def _usual_run(self, courses: Sequence[Course]) -> float:
        """Return the metres by which temperatures and shifts are scaled."""
        if self.targets.cell_count:
            return float(self.targets.reaches[-1])
        runs = np.concatenate([np.hypot(*np.diff(at.corners, axis=0).T) for at in courses])
        runs = runs[runs > 1e-9]
        return float(runs.mean()) if len(runs) else max(float(self.targets.reaches.mean()), 1.0)

    def _usual_cell_price(self, courses: Sequence[Course], speed: float) -> float:
        """Return a few times what the courses take for each cell."""
        if not self.targets.cell_count:
            return 0.0
        metres = sum(np.hypot(*np.diff(at.corners, axis=0).T).sum() for at in courses)
        return float(3 * (metres + self.targets.reaches[-1]) / speed / self.targets.cell_count)
