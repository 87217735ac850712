"""The two steps of posting robots: cover the most weight, then drive least for as much."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.covering.choice_annealing import anneal
from sweep_coverage.planning.covering.choices import Choices
from sweep_coverage.planning.covering.goal import PickGoal
from sweep_coverage.planning.covering.linear_sensing import gains, totals
from sweep_coverage.planning.covering.optimise import optimise
from sweep_coverage.planning.covering.prices import prices_at
from sweep_coverage.planning.covering.program import BoundedPicks
from sweep_coverage.planning.covering.time_shares import with_share
from sweep_coverage.planning.problem import Problem

SWEEPS_A_ROBOT = 60
FEWEST_SWEEPS = 200


def cover_goal(weights: Floats) -> PickGoal:
    """Return the goal of leaving least weight open."""
    for scale in (1, 10, 100, 1000):
        whole = np.round(weights * scale)
        if np.abs(weights * scale - whole).max() < 1e-9 and 0 < whole.max() < 2**50:
            return PickGoal(weights, step=int(np.gcd.reduce(whole.astype(np.int64))) / scale)
    return PickGoal(weights)


def greedy_picks(choices: Choices, weights: Floats) -> Integers:
    """Let each robot in turn take its nearest choice among those that add most weight."""
    picks, levels = choices.nearest(), np.zeros(len(weights))
    for robot in range(len(picks)):
        own = choices.strengths[choices.locations[choices.of_robot(robot)]]
        best = int(np.argmax(gains(own, levels, weights)))
        picks[robot] += best
        levels += totals(own[best])
    return picks


def most_cover(
    choices: Choices,
    weights: Floats,
    picks: Integers,
    problem: Problem,
    report: Callable[[BoundedPicks], None] = lambda result: None,
) -> BoundedPicks:
    """Improve picks to leave the least weight open."""
    goal = cover_goal(weights)
    if goal.cost(choices, picks) == 0:
        report(whole := BoundedPicks(picks, 0.0, 0.0, np.zeros(len(weights))))
        return whole
    kept = choices.strongest(problem)
    strong = choices.only(kept)
    picks = strong.matching(choices.strengths[choices.locations[picks]])
    typical = float(weights[weights > 0].mean())
    heat = (0.5 * typical, 0.1 * typical)
    for sweeps in sorted({FEWEST_SWEEPS, _sweeps(len(picks), problem)}):
        if goal.cost(strong, picks) > 0:
            picks = anneal(
                strong, goal, picks, with_share(problem, 0.5), sweeps, heat, problem.seed
            )
    result = optimise(strong, goal, picks, problem, report)
    return replace(result, picks=kept[result.picks])


def least_travel(
    choices: Choices,
    weights: Floats,
    cover: BoundedPicks,
    problem: Problem,
    report: Callable[[BoundedPicks], None] = lambda result: None,
) -> BoundedPicks:
    """Improve picks to drive least while leaving no more weight open."""
    kept = np.arange(len(choices))
    if cover.point_prices is not None:
        prices = prices_at(choices, cover_goal(weights), cover.point_prices)
        kept = np.union1d(np.flatnonzero(prices.viable(cover.cost)), cover.picks)
    choices, picks = choices.only(kept), np.searchsorted(kept, cover.picks)

    def goal_at(metres: float) -> PickGoal:
        penalties = weights * (metres / weights[weights > 0].mean())
        return PickGoal(penalties, allowance=float(penalties[~choices.covered(picks)].sum()))

    def shortened(picks: Integers) -> Integers:
        picks = choices.retreated(picks, weights)
        if problem.seconds_left() <= 0:
            return picks
        swapped = goal_at(1.0).better(choices, picks, choices.reassigned(picks))
        return choices.retreated(swapped, weights)

    picks = shortened(picks)
    driven = choices.travel[picks]
    if not driven.any():
        return BoundedPicks(kept[picks], 0.0, 0.0)
    typical = float(driven[driven > 0].mean())
    sweeps = _sweeps(int(np.count_nonzero(driven)), problem) // (1 if cover.cost else 4)
    heat = (0.5 * typical, 0.03 * typical)
    picks = anneal(
        choices, goal_at(2 * typical), picks, with_share(problem, 0.2), sweeps, heat, problem.seed
    )
    goal = goal_at(2 * typical if cover.cost else driven.sum())
    result = optimise(choices, goal, shortened(picks), problem, report)
    return replace(result, picks=kept[result.picks])


def _sweeps(robot_count: int, problem: Problem) -> int:
    sweeps = max(FEWEST_SWEEPS, SWEEPS_A_ROBOT * robot_count)
    return min(sweeps, max(20, problem.iterations or sweeps))
