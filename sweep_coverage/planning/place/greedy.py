"""Algorithm 1 of Liang, Shen and Chen (2021): each robot in turn adds the most weight it can.

It covers at least half of the best weight.
"""

from __future__ import annotations

from sweep_coverage.model.geometry import Integers
from sweep_coverage.planning.covering.stages import greedy_picks
from sweep_coverage.planning.place.subareas import SubareaGraph, solution_of
from sweep_coverage.planning.problem import Problem, Solution


def solve(problem: Problem) -> Solution:
    graph = SubareaGraph.of(problem)
    return solution_of(problem, graph.placement(pick(graph)))


def pick(graph: SubareaGraph) -> Integers:
    return greedy_picks(graph.choices, graph.weights)
