"""The integer program: one choice for each robot, and each point covered or left open."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from sweep_coverage.model.geometry import Flags, Floats, Integers
from sweep_coverage.planning.covering.choices import Choices
from sweep_coverage.planning.covering.goal import PickGoal
from sweep_coverage.planning.covering.highs import Program, solve_integer
from sweep_coverage.planning.covering.linear_sensing import ENOUGH
from sweep_coverage.planning.covering.prices import find_prices
from sweep_coverage.planning.problem import Problem


@dataclass(frozen=True)
class BoundedPicks:
    """Picks with their cost, and a cost that no picks go under."""

    picks: Integers
    cost: float
    bound: float
    point_prices: Floats | None = None

    @property
    def is_best(self) -> bool:
        return self.bound >= self.cost


def leading(choices: Choices, goal: PickGoal) -> Flags:
    """Return which choices are variables. With free travel, one robot stands for all like it."""
    if goal.travel_price:
        return np.ones(len(choices), dtype=bool)
    return np.asarray(choices.leaders[choices.robots] == choices.robots)


def cover_program(choices: Choices, goal: PickGoal, counts: Integers | None = None) -> Program:
    """Return the program. Its variables are the choices and then each point's being left open.

    ``counts`` says how many robots each stands for.
    """
    count, points = len(choices), len(goal.penalties)
    one_each = sparse.csr_matrix((np.ones(count), (choices.robots, np.arange(count))))
    blocks = [[one_each, None], [-choices.strengths[choices.locations].T, -sparse.identity(points)]]
    counts = np.ones(one_each.shape[0], dtype=np.int64) if counts is None else counts
    limits = [counts.astype(float), -np.ones(points)]
    costs = [np.zeros(count), goal.penalties]
    if goal.allowance is not None:
        scale = goal.penalties.max(initial=1e-9)
        blocks.append([None, sparse.csr_matrix(goal.penalties / scale)])
        limits.append(np.array([goal.allowance / scale + 1e-9]))
        costs = [choices.travel, np.zeros(points)]
    # Two sensors on one location are of use only where they are weak.
    highest = 1 if (choices.strengths.data >= 1.0).all() else int(counts.max())
    matrix = sparse.bmat(blocks, "csr")
    return Program(np.concatenate(costs), matrix, np.concatenate(limits), highest)


def solve_among(
    choices: Choices,
    goal: PickGoal,
    picks: Integers,
    allowed: Integers,
    problem: Problem,
    *,
    nodes: int | None = None,
    most_choices: int | None = None,
) -> BoundedPicks:
    """Give the robots that have ``allowed`` choices their best ones, while the rest keep theirs.

    The bound holds among such picks. Past ``most_choices``, only the likeliest are tried.
    """
    cost = goal.cost(choices, picks)
    free = np.unique(choices.robots[allowed])
    part, part_goal, settled = _remainder(choices, goal, np.delete(picks, free), allowed)
    tried = part.worth_the_drive(problem) if goal.travel_price else part.strongest(problem)
    part, allowed = part.only(tried), allowed[tried]
    cutoff, floor, trimmed = goal.to_beat(cost) - settled, 0.0, False
    if most_choices is not None:
        prices = find_prices(part, part_goal, cost - settled, problem)
        floor, regrets = prices.bound, prices.regrets
        ranked = np.sort(regrets[leading(part, part_goal)])
        most_regret = min(max(cutoff - floor, 0.0), ranked[:most_choices][-1])
        trimmed = most_regret < min(cutoff - floor, ranked[-1])
        tried = np.flatnonzero(regrets <= most_regret)
        part, allowed = part.only(tried), allowed[tried]
    if floor > cutoff or (part_goal.allowance or 0.0) < -1e-9 * (goal.allowance or 1.0):
        return BoundedPicks(picks, cost, cost)

    found, bound = _solve(part, part_goal, cutoff, problem, nodes)
    if found is not None:
        rival = picks.copy()
        rival[free] = allowed[found]
        picks = goal.better(choices, picks, rival)
        cost = goal.cost(choices, picks)
    bound = settled + (floor if trimmed else max(floor, bound))
    proven = bound >= goal.to_beat(cost) - 1e-9 * max(1.0, settled)
    return BoundedPicks(picks, cost, cost if proven else min(cost, goal.rounded_up(bound)))


def _remainder(
    choices: Choices, goal: PickGoal, fixed: Integers, allowed: Integers
) -> tuple[Choices, PickGoal, float]:
    """Return the problem that the fixed choices leave, and the cost that is settled."""
    part = choices.only(allowed)
    needs = 1.0 - choices.levels(fixed)
    lacking = needs > 1.0 - ENOUGH
    at_stake = lacking & (part.strengths.getnnz(axis=0) > 0) & (goal.penalties > 0)
    strengths = part.strengths[:, at_stake].sorted_indices()
    strengths.data = np.minimum(strengths.data / needs[at_stake][strengths.indices], 1.0)
    part = replace(part, strengths=strengths)
    lost = float(goal.penalties[lacking & ~at_stake].sum())
    goal = replace(goal, penalties=goal.penalties[at_stake])
    if goal.allowance is None:
        return part, goal, lost
    driven = float(choices.travel[fixed].sum())
    return part, replace(goal, allowance=goal.allowance - lost), driven


def _solve(
    choices: Choices, goal: PickGoal, cutoff: float, problem: Problem, nodes: int | None
) -> tuple[Integers | None, float]:
    """Return the best picks found, if any, and a bound. A robot given none takes its nearest."""
    picks = choices.nearest()
    least = goal.travel_price * choices.travel[picks]
    if not len(goal.penalties):
        return picks, float(least.sum())
    variables = np.flatnonzero(leading(choices, goal))
    leaders = np.arange(len(picks)) if goal.travel_price else choices.leaders
    pooled = replace(choices, travel=choices.travel - least[choices.robots]).only(variables)
    program = cover_program(pooled, goal, np.unique(leaders, return_counts=True)[1])
    result = solve_integer(program, problem, cutoff=cutoff - least.sum(), nodes=nodes)
    if result.x is None:
        return None, result.bound + least.sum()
    waiting = np.ones(len(picks), dtype=bool)
    for taken in np.repeat(variables, result.x[: len(variables)].round().astype(int)):
        robot = np.flatnonzero(waiting & (leaders == choices.robots[taken]))[0]
        own = choices.marks[choices.locations[choices.of_robot(robot)]]
        picks[robot] += np.argmax(own == choices.marks[choices.locations[taken]])
        waiting[robot] = False
    return picks, result.bound + least.sum()


def least_cost(
    choices: Choices, goal: PickGoal, cutoff: float, problem: Problem, nodes: int
) -> float:
    """Return a cost that no picks go under, seeking none that cost more than ``cutoff``."""
    return min(cutoff, _solve(choices, goal, cutoff * (1 + 1e-6), problem, nodes)[1])
