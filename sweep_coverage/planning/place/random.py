"""Algorithm 2 of Liang, Shen and Chen (2021): each robot draws a subarea by its linear share.

The expected weight is at least 1 - 1/e of the best.
"""

from __future__ import annotations

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.place.subareas import SubareaGraph, solution_of
from sweep_coverage.planning.problem import Problem, Solution

MOST_DRAWS = 10
"""How often a robot draws while it gets subareas that others have taken."""


def solve(problem: Problem) -> Solution:
    graph = SubareaGraph.of(problem)
    return solution_of(problem, graph.placement(pick(graph, graph.shares())))


def pick(graph: SubareaGraph, shares: Floats) -> Integers:
    choices = graph.choices
    random = np.random.default_rng(graph.problem.seed)
    picks = choices.nearest()
    taken: set[bytes] = set()
    for robot in range(len(picks)):
        own = shares[choices.of_robot(robot)]
        for choice in picks[robot] + random.choice(len(own), MOST_DRAWS, p=own):
            subarea = choices.points_of(choice).tobytes()
            if subarea not in taken:
                taken.add(subarea)
                picks[robot] = choice
                break
    return picks
