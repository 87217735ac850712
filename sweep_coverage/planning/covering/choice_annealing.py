"""Simulated annealing over the robots' choices."""

from __future__ import annotations

import time

import numpy as np

from sweep_coverage.model.geometry import Integers
from sweep_coverage.planning.covering.choices import Choices
from sweep_coverage.planning.covering.goal import PickGoal
from sweep_coverage.planning.problem import Problem

TURNS_BETWEEN_CLOCKS = 2000


def anneal(
    choices: Choices,
    goal: PickGoal,
    picks: Integers,
    problem: Problem,
    sweeps: int,
    temperatures: tuple[float, float],
    seed: int,
) -> Integers:
    """Return the best picks met while cooling from the first temperature to the second.

    Each robot chooses again in each sweep. Where time is short, it cools faster.
    """
    costs = goal.travel_price * choices.travel
    current, best = picks.astype(np.longlong), picks.astype(np.longlong)
    best_cost = goal.missed(choices, picks) + costs[picks].sum()
    random = np.random.default_rng(seed)
    hot, cold = temperatures
    batch = max(1, min(TURNS_BETWEEN_CLOCKS // len(picks), sweeps // 10))
    began, seconds = time.monotonic(), problem.seconds_left()
    done = 0.0
    while done < 1.0 and problem.seconds_left() > 0:
        shares = done + np.arange(batch) / sweeps
        schedule = hot * (cold / hot) ** shares
        best_cost = choices.table.anneal(
            costs, goal.penalties, current, best, best_cost, schedule, int(random.integers(2**62))
        )
        done += batch / sweeps
        if problem.iterations is None:
            done = max(done, (time.monotonic() - began) / seconds)
    choices.table.anneal(costs, goal.penalties, current, best, best_cost, np.zeros(2), 0)
    return goal.better(choices, picks, best.astype(np.int64))
