"""Algorithm 3 of Liang, Shen and Chen (2021): the method of conditional expectations.

Each robot takes the subarea after which random draws for the rest would cover most on average.
That average has a closed form, so one linear program serves. The weight is at least 1 - 1/e of
the best.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.place.subareas import SubareaGraph, solution_of
from sweep_coverage.planning.problem import Problem, Solution


def solve(problem: Problem) -> Solution:
    graph = SubareaGraph.of(problem)
    return solution_of(problem, graph.placement(pick(graph, graph.shares())))


def pick(graph: SubareaGraph, shares: Floats) -> Integers:
    choices = graph.choices
    chances = (
        csr_matrix(
            (shares, (choices.robots, choices.locations)),
            shape=(len(graph.robots), len(choices.positions)),
        )
        @ choices.strengths
    )
    # A floor on the chance of a miss lets a robot's factor be taken out of the product again.
    log_misses = np.log(np.maximum(1.0 - chances.data, 1e-12))
    log_open = np.bincount(chances.indices, log_misses, len(graph.weights)).astype(float)
    weights = graph.weights.copy()
    picks = choices.nearest()
    for robot in range(len(picks)):
        own = slice(*chances.indptr[robot : robot + 2])
        log_open[chances.indices[own]] -= log_misses[own]
        subareas = choices.strengths[choices.locations[choices.of_robot(robot)]]
        picks[robot] += np.argmax(subareas @ (weights * np.exp(log_open)))
        weights[choices.points_of(picks[robot])] = 0.0
    return picks
