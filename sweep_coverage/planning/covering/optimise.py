"""The best picks for a goal: priced, solved whole where that is possible, and else by districts."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.covering.choices import Choices
from sweep_coverage.planning.covering.goal import PickGoal
from sweep_coverage.planning.covering.prices import find_prices
from sweep_coverage.planning.covering.program import BoundedPicks, leading, solve_among
from sweep_coverage.planning.covering.time_shares import with_share
from sweep_coverage.planning.problem import Problem

CORE_CHOICES = 400
"""How many of the likeliest choices a quick solve tries."""
QUICK_NODES = 30
MOST_ROBOTS_IN_CORE = 60
EASY_CHOICES = 2500
MOST_CHOICES_WHOLE = 30_000
DISTRICT_SIZES = (5, 9, 14)
ITERATIONS_A_DISTRICT = 100
ITERATIONS_A_NODE = 10


def optimise(
    choices: Choices,
    goal: PickGoal,
    picks: Integers,
    problem: Problem,
    report: Callable[[BoundedPicks], None] = lambda result: None,
) -> BoundedPicks:
    """Improve picks until they are proven best, or time or iterations run out."""
    return _PickSearch(choices, goal, picks, problem, report).run()


class _PickSearch:
    def __init__(
        self,
        choices: Choices,
        goal: PickGoal,
        picks: Integers,
        problem: Problem,
        report: Callable[[BoundedPicks], None],
    ) -> None:
        self.choices, self.goal, self.problem, self.report = choices, goal, problem, report
        self.best = BoundedPicks(picks, goal.cost(choices, picks), 0.0)
        self.prices = find_prices(choices, goal, self.best.cost, with_share(problem, 0.4))
        self.random = np.random.default_rng(problem.seed)
        limit = problem.iterations
        self.districts_left = math.inf if limit is None else limit // ITERATIONS_A_DISTRICT
        self.nodes = None if limit is None else min(1 + limit // ITERATIONS_A_NODE, 2**30)
        self.most_choices = math.inf if limit is None else CORE_CHOICES + limit
        self._take(picks, self.prices.bound)

    def run(self) -> BoundedPicks:
        if self._size() > CORE_CHOICES and len(self._working()) <= MOST_ROBOTS_IN_CORE:
            self._solve_whole(with_share(self.problem, 0.4), QUICK_NODES, CORE_CHOICES)
        if self._size() > min(EASY_CHOICES, self.most_choices):
            for size in DISTRICT_SIZES:
                self._solve_districts(size)
        if self._size() <= min(MOST_CHOICES_WHOLE, self.most_choices):
            self._solve_whole(self.problem, self.nodes, None)
        size = DISTRICT_SIZES[-1]
        while self.nodes is None and size < len(self._working()) and not self._is_over():
            size += size // 3
            self._solve_districts(size)
        return replace(self.best, point_prices=self.prices.of_points)

    def _is_over(self) -> bool:
        return self.best.is_best or self.problem.seconds_left() <= 0

    def _take(self, picks: Integers, bound: float = 0.0) -> None:
        cost = self.goal.cost(self.choices, picks)
        bound = max(self.best.bound, self.goal.rounded_up(bound))
        # No cost lies between these two. A bound past the cost is wrong, and is left to be caught.
        is_met = self.goal.to_beat(cost) < bound <= cost
        self.best = BoundedPicks(picks, cost, cost if is_met else bound)
        self.report(self.best)

    def _viable(self) -> Integers:
        return np.flatnonzero(self.prices.viable(self.goal.to_beat(self.best.cost)))

    def _size(self) -> int:
        """Return how many variables the whole program still has for choices."""
        return int(leading(self.choices, self.goal)[self._viable()].sum())

    def _working(self) -> Integers:
        """Return the robots whose picks matter. Any district may call on the others."""
        picks = self.best.picks
        if self.goal.travel_price:
            return np.flatnonzero(picks != self.choices.first[:-1])
        return np.flatnonzero(self.choices.strengths.getnnz(axis=1)[self.choices.locations[picks]])

    def _solve_whole(self, problem: Problem, nodes: int | None, most: int | None) -> None:
        if not self._is_over():
            allowed = self._viable()
            result = solve_among(
                self.choices,
                self.goal,
                self.best.picks,
                allowed,
                problem,
                nodes=nodes,
                most_choices=most,
            )
            self._take(result.picks, result.bound)

    def _solve_districts(self, size: int) -> None:
        """Re-solve the robots round one post after another, until none of that helps."""
        waiting = np.ones(len(self.best.picks), dtype=bool)
        while self.districts_left > 0 and not self._is_over():
            working, posts = self._working(), self.choices.posts(self.best.picks)
            if not waiting[working].any():
                return
            self.districts_left -= 1
            centre = posts[self.random.choice(working[waiting[working]])]
            district = working[np.argsort(_apart(posts[working], centre), kind="stable")[:size]]
            waiting[district[: len(district) if size >= len(working) else 1 + size // 3]] = False
            result = solve_among(
                self.choices,
                self.goal,
                self.best.picks,
                self._choices_for(district, working),
                with_share(self.problem, 0.5) if self.problem.seconds_left() > 1 else self.problem,
                nodes=QUICK_NODES,
                most_choices=max(CORE_CHOICES, 30 * size),
            )
            if result.cost < self.best.cost:
                waiting |= result.picks != self.best.picks
                self._take(result.picks)

    def _choices_for(self, district: Integers, working: Integers) -> Integers:
        """Return the district's choices, and those of idle robots that could take over from it."""
        choices, picks = self.choices, self.best.picks
        allowed = np.isin(choices.robots, district)
        if len(working) < len(picks):
            exposed = ~choices.covered(np.delete(picks, district))
            if self.goal.travel_price:
                exposed &= choices.covered(picks)
            helpful = (choices.strengths @ exposed.astype(float) > 0)[choices.locations]
            allowed |= helpful & ~np.isin(choices.robots, working)
        allowed &= self.prices.viable(self.best.cost)
        allowed[picks[choices.robots[allowed]]] = True
        allowed[choices.first[district]] = allowed[picks[district]] = True
        return np.flatnonzero(allowed)


def _apart(positions: Floats, centre: Floats) -> Floats:
    return np.asarray(np.hypot(*(positions - centre).T))
