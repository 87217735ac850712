"""Algorithm 4 of Liang, Shen and Chen (2021): the best colour of an edge colouring.

With H the square of the number of points, a choice becomes its linear share times H parallel
edges, rounded up. Each robot's edges get different colours, so a colour is a placement. The best
covers about 1/Δ of the optimum, where at most Δ robots share in one point.
"""

from __future__ import annotations

import numpy as np

from sweep_coverage.model.geometry import Floats, Integers
from sweep_coverage.planning.place.subareas import SubareaGraph, solution_of
from sweep_coverage.planning.problem import Problem, Solution

FEWEST_COLOURS = 10_000


def solve(problem: Problem) -> Solution:
    graph = SubareaGraph.of(problem)
    return solution_of(problem, graph.placement(pick(graph, graph.shares())))


def pick(graph: SubareaGraph, shares: Floats) -> Integers:
    """Colour greedily, so that a choice's edges have a run of colours and need not be listed.

    Rounding up can give a robot more than H edges, and those get further colours.
    """
    choices = graph.choices
    used = np.flatnonzero(shares)
    edges = np.ceil(shares[used] * max(len(graph.weights) ** 2, FEWEST_COLOURS) - 1e-6).clip(1)
    owners = choices.robots[used]
    before = np.cumsum(edges) - edges
    first_colours = before - before[np.searchsorted(owners, owners)]

    def placement(colour: float) -> Integers:
        picks = choices.nearest()
        holds = (first_colours <= colour) & (colour < first_colours + edges)
        picks[owners[holds]] = used[holds]
        return picks

    placements = map(placement, np.unique(first_colours))
    return max(placements, key=lambda picks: graph.weights[choices.covered(picks)].sum())
