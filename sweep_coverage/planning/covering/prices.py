"""Lagrangian prices on the points: a bound on the cost, and the choices that can still win."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sweep_coverage.model.geometry import Flags, Floats
from sweep_coverage.planning.covering.choices import Choices
from sweep_coverage.planning.covering.descent import descend
from sweep_coverage.planning.covering.goal import PickGoal
from sweep_coverage.planning.problem import Problem

COOLING = 0.25
MOST_COOLINGS = 9
STEPS_A_COOLING = 50
CLOSE = 2e-3
"""Cooling ends once the robots' mean regret is this share of the bound."""
CORE_REGRET = 25.0
"""Choices with more regret than this many temperatures are left out of a round."""


@dataclass(frozen=True)
class Prices:
    """No picks cost less than ``bound`` plus the regrets of their choices."""

    of_points: Floats
    bound: float
    regrets: Floats
    """How much worse than its robot's best each choice is at these prices."""

    def viable(self, cost: float) -> Flags:
        """Return which choices can be part of picks that cost no more than this."""
        return self.regrets <= max(cost - self.bound, 0.0) + 1e-7


def prices_at(choices: Choices, goal: PickGoal, of_points: Floats) -> Prices:
    """Return what follows from given prices, each between 0 and its point's penalty."""
    net = goal.travel_price * choices.travel - (choices.strengths @ of_points)[choices.locations]
    least = np.minimum.reduceat(net, choices.first[:-1])
    bound = float(least.sum() + of_points.sum()) - (goal.allowance or 0.0)
    return Prices(of_points, bound, net - least[choices.robots])


def find_prices(choices: Choices, goal: PickGoal, known_cost: float, problem: Problem) -> Prices:
    """Approach the linear program's prices by L-BFGS on its dual, smoothed less and less.

    ``known_cost`` is that of some picks. Any prices give a valid bound, so it may stop early.
    """
    latest = best = prices_at(choices, goal, np.zeros(len(goal.penalties)))
    if not goal.penalties.any():
        return best
    temperature = 0.5 * float(goal.penalties[goal.penalties > 0].mean())
    if goal.travel_price:
        temperature = min(temperature, max(known_cost, 1e-6) / min(len(choices.first) - 1, 20) / 2)
    for _ in range(MOST_COOLINGS):
        if best.bound > goal.to_beat(known_cost) or problem.seconds_left() <= 0:
            break
        core = choices.only(np.flatnonzero(latest.regrets <= CORE_REGRET * temperature))
        of_points, regret = _ascend(core, goal, latest.of_points, temperature, problem)
        latest = prices_at(choices, goal, of_points)
        best = max(best, latest, key=lambda prices: prices.bound)
        if regret < CLOSE * max(latest.bound, goal.step):
            break
        temperature *= COOLING
    return best


def _ascend(
    choices: Choices, goal: PickGoal, start: Floats, temperature: float, problem: Problem
) -> tuple[Floats, float]:
    """Return the prices that are best at a temperature, and the robots' mean regret there."""
    costs, by_point = goal.travel_price * choices.travel, choices.strengths.T
    shares = np.empty(len(choices.positions))
    regret = math.inf

    def loss(scaled: Floats) -> tuple[float, Floats]:
        nonlocal regret
        earnings = choices.strengths @ (scaled * temperature)
        soft, regret = choices.table.demand(costs, earnings, temperature, shares)
        return -soft / temperature - scaled.sum(), by_point @ shares - 1.0

    start = start / temperature
    highest = np.minimum(goal.penalties / temperature, start + CORE_REGRET)
    scaled = descend(loss, start, highest, STEPS_A_COOLING, problem)
    return np.minimum(scaled * temperature, goal.penalties), regret
